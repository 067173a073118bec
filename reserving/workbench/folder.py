"""The folder that was opened. The workbench reads and writes nothing outside it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PureWindowsPath

from reserving.support.errors import InputError
from reserving.support.storage import fingerprint, write_together
from reserving.tables.files import remembering
from reserving.tables.paths import confined, require_inside, split_name, within

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
ABSENT = "absent"
"""The version of a file that does not exist."""

Contents = Mapping[str, bytes | None]
"""What some files hold, by their names. None stands for a file that does not exist."""


class ConflictError(InputError):
    """A file is not as the page last saw it, so a change would overwrite somebody's work."""


@dataclass(frozen=True)
class Folder:
    """Files are named relative to `root`, which is a resolved path."""

    root: Path

    def path(self, name: str) -> Path:
        """Give a file's path, or refuse one that leads outside, even by a link."""
        return require_inside(self.root / name, self.root, name)

    def output(self, name: str) -> Path:
        """Give a folder that a job may write in. No link in it may lead outside."""
        folder = self.path(name)
        for link in filter(Path.is_symlink, folder.rglob("*")):
            self.path(link.relative_to(self.root).as_posix())
        return folder

    def read(self, name: str) -> bytes | None:
        try:
            return self.path(name).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"{name} cannot be opened: {error.strerror}.") from None

    def version(self, name: str) -> str:
        """Give a word that changes whenever the file's content does."""
        content = self.read(name)
        return ABSENT if content is None else fingerprint(content)

    def names(self, *suffixes: str) -> list[str]:
        """List the files at the top of the folder whose names end in one of these ways."""
        return sorted(
            file.name
            for file in self.root.iterdir()
            if file.name.lower().endswith(suffixes)
            and not file.name.startswith((".", "~$"))
            and file.is_file()
            and file.resolve().is_relative_to(self.root)
        )

    @contextmanager
    def reading(self) -> Iterator[dict[str, str]]:
        """Make the readers look in this folder alone. Yield the version of each file read."""
        with confined(self.root), within(self.root) as versions, remembering():
            yield versions

    def changed(self, versions: Mapping[str, str]) -> list[str]:
        """List those files that are no longer at these versions."""

        def holds(name: str) -> bool:
            try:
                return self.version(self.file_of(name)) == versions[name]
            except InputError:
                return False

        return [name for name in versions if not holds(name)]

    def file_of(self, source: str) -> str:
        """Give the file that `FILE#NAME` names."""
        with within(self.root):
            return split_name(source)[0]

    def require_unchanged(self, names: Iterable[str], seen: Mapping[str, str]) -> None:
        """Refuse to go on if one of these files is not at the version that was `seen`."""
        for name in names:
            if self.version(name) != seen.get(name, ABSENT):
                raise ConflictError(
                    f"{name} was changed on disk, or in another tab, so your change was not "
                    "saved. The page now shows the file as it is."
                )

    def save(self, contents: Contents, seen: Mapping[str, str]) -> None:
        """Replace files, each one whole, if they are all as they were `seen`."""
        self.require_unchanged(contents, seen)
        write_together({self.path(n): text for n, text in contents.items() if text is not None})
        for name, content in contents.items():
            if content is None:
                self.path(name).unlink(missing_ok=True)

    def receive(self, offered: str, content: bytes) -> str:
        """Keep a dropped file, and give its name. It takes a number if its own name is in use."""
        wanted = PureWindowsPath(offered)
        if wanted.name != offered or offered.startswith(".") or set(offered) & set(':*?"<>|\0'):
            raise InputError(f"{offered!r} is not a plain file name. Rename the file.")
        if wanted.suffix.lower() not in (*DATA_SUFFIXES, ".toml"):
            raise InputError(f"{offered} is not a table. Drop a workbook or a CSV file.")
        name, numbers = offered, count(2)
        while self.read(name) not in (None, content):
            name = f"{wanted.stem} ({next(numbers)}){wanted.suffix}"
        if self.read(name) is None:
            self.save({name: content}, {})
        return name
