"""The bundled example book, and a copy of it to edit."""

from os import PathLike
from pathlib import Path

from reserving.examples import FOLDER
from reserving.jobs.command import Answer
from reserving.options.job import require_one_source
from reserving.portfolio.command import CloseOptions
from reserving.support import storage
from reserving.support.errors import InputError


def example_book(name: str = "book") -> Path:
    if name != "book":
        raise InputError(f"There is no example book {name!r}. Give --example book.")
    return FOLDER / "book.toml"


def copy_example_book(folder: str | PathLike[str]) -> Path:
    """Copy the example with the files that it names, and give the copy's portfolio file."""
    text = example_book().read_text(encoding="utf-8")
    files = [example_book(), *(f for f in sorted(FOLDER.iterdir()) if f'"{f.name}"' in text)]
    for file in files:
        if Path(folder, file.name).exists():
            raise InputError(f"{Path(folder, file.name)} exists. Copy into another folder.")
    folder = storage.make_folder(folder)
    for file in files:
        storage.write_bytes(folder / file.name, file.read_bytes())
    return folder / files[0].name


def copy_as_asked(options: CloseOptions) -> Answer:
    """Do the errand of --copy-to."""
    assert options.copy_to is not None
    require_one_source(options.portfolio, options.example, "a portfolio file", "book")
    if options.example is None or options.out is not None:
        raise InputError("--copy-to only copies the example. Give it with --example book alone.")
    example_book(options.example)
    copy = copy_example_book(options.copy_to)
    return Answer(lambda: {"portfolio": str(copy)}, f"Edit {copy}, then close it.")
