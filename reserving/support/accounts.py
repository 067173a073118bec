"""Keep account of every column that a job reads, and of what each is taken for."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Account:
    """An account lists one table's headers, and what each is taken for once it is used."""

    source: str
    headers: Sequence[str]
    taken_for: dict[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    dropped: list[str] = field(default_factory=list)
    """Each sentence counts some rows that were left out, and says why."""
    unread: dict[str, str] = field(default_factory=dict)
    """This quotes some of the text in each unused column of notes or codes."""
    unread_titles: Sequence[str] = ()
    """These lines above or below the table were not understood."""


@dataclass
class _Books:
    ignore: tuple[str, ...]
    accounts: list[Account]


_books: ContextVar[_Books | None] = ContextVar("books", default=None)


@contextmanager
def accounting(
    ignore: Sequence[str] | str = (), *, on_trial: bool = False
) -> Iterator[list[Account]]:
    """Collect the account of each table that is read inside this block. `ignore` holds for all.

    An enclosing block gets the accounts too, unless the reading is only `on_trial`.
    """
    outer = _books.get()
    books = _Books(_to_ignore(ignore), [])
    token = _books.set(books)
    try:
        yield books.accounts
    finally:
        _books.reset(token)
        if outer and not on_trial:
            outer.accounts += books.accounts


def enter(account: Account) -> Account:
    """Add a table's account to those of the job that is reading it, if there is one."""
    if books := _books.get():
        books.accounts.append(account)
    return account


def ignored_among(headers: Iterable[str], ignore: Sequence[str] | str = ()) -> list[str]:
    """Give the headers that `ignore`, or the job's own `--ignore`, sets aside."""
    names = set(map(_loosely, _to_ignore(ignore)))
    return [header for header in headers if _loosely(header) in names]


def _loosely(name: str) -> str:
    return "".join(name.replace("_", " ").split()).casefold()


def _to_ignore(ignore: Sequence[str] | str) -> tuple[str, ...]:
    books = _books.get()
    own = [ignore] if isinstance(ignore, str) else map(str, ignore)
    return (*own, *(books.ignore if books else ()))
