"""The changes that one tab has made, so that each can be undone and made again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reserving.support.errors import InputError
from reserving.support.storage import fingerprint
from reserving.workbench.folder import ABSENT, Contents, Folder


class FileChange(NamedTuple):
    before: Contents
    after: Contents


@dataclass
class History:
    folder: Folder
    done: list[FileChange] = field(default_factory=list)
    undone: list[FileChange] = field(default_factory=list)

    def save(self, contents: Contents, seen: Mapping[str, str]) -> None:
        """Save some files as one change, if they are still as the tab has `seen` them."""
        before = {name: self.folder.read(name) for name in contents}
        self.folder.save(contents, seen)
        if before != contents:
            self.done.append(FileChange(before, contents))
            self.undone.clear()

    def undo(self) -> list[str]:
        """Take back the last change, and name its files."""
        if not self.done:
            raise InputError("There is nothing to undo.")
        self.folder.save(self.done[-1].before, _versions(self.done[-1].after))
        self.undone.append(self.done.pop())
        return list(self.undone[-1].after)

    def redo(self) -> list[str]:
        """Make the last undone change again, and name its files."""
        if not self.undone:
            raise InputError("There is nothing to redo.")
        self.folder.save(self.undone[-1].after, _versions(self.undone[-1].before))
        self.done.append(self.undone.pop())
        return list(self.done[-1].after)


def _versions(contents: Contents) -> dict[str, str]:
    return {name: ABSENT if held is None else fingerprint(held) for name, held in contents.items()}
