"""The bundled example book, and a copy of it to edit."""

from os import PathLike
from pathlib import Path

from reserving.examples import FOLDER
from reserving.support import storage
from reserving.support.errors import InputError


def example_book(name: str = "book") -> Path:
    if name != "book":
        raise InputError(f"There is no example book {name!r}. Give --example book.")
    return FOLDER / "book.toml"


def copy_example_book(folder: str | PathLike[str]) -> Path:
    """Returns the portfolio file of the copy."""
    text = example_book().read_text(encoding="utf-8")
    files = [example_book(), *(f for f in sorted(FOLDER.iterdir()) if f'"{f.name}"' in text)]
    for file in files:
        if Path(folder, file.name).exists():
            raise InputError(f"{Path(folder, file.name)} exists. Copy into another folder.")
    folder = storage.make_folder(folder)
    for file in files:
        storage.write_bytes(folder / file.name, file.read_bytes())
    return folder / files[0].name
