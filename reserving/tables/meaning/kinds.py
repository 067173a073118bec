"""A job describes each kind of file that it reads, so that `reserving check` can show it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from reserving.options.reading import Spelling
from reserving.tables.meaning.roles import Role


@dataclass(frozen=True)
class FileKind:
    """A kind of file is known by its roles, and checked by the job's own reader.

    Attributes:
        name: What `--kind` calls it, such as "large-claims".
        title: What a sentence calls it, such as "a list of large claims".
        roles: A table is of the kind whose required roles it has, and that explains most columns.
        read: It reads a file as the job would. It gives some facts, and then the warnings.
        has_other_layouts: Whether `read` is worth trying on a file that lacks the required roles.
    """

    name: str
    title: str
    roles: Sequence[Role]
    read: Callable[[Any, Spelling], tuple[Sequence[str], Sequence[str]]]
    has_other_layouts: bool = False
