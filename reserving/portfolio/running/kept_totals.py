"""The totals of a close, kept so that lines which have not changed are not joined again."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from reserving.portfolio.book.file import Book
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.running.folder import LINES
from reserving.portfolio.totals.adding import total_of
from reserving.portfolio.totals.figures import Total
from reserving.portfolio.totals.together import Rules
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.versions import installed_versions

_FILE = "totals.json"


class KeptTotals:
    """Each total goes by a hash of all that it depends on. A damaged file is simply made again."""

    def __init__(self, book: Book, folder: Path) -> None:
        self._book, self._file = book, folder / LINES / _FILE
        self._stored: dict[str, Any] = {}
        self._used: dict[str, Any] = {}
        with suppress(InputError, ValueError):
            content = storage.read_stored(self._file)
            if content == storage.signed(content):
                self._stored = content["totals"]

    def total_of(self, holdings: Mapping[str, LineLiability], rules: Rules) -> Total:
        book = self._book
        models = (*holdings.values(), rules.regulation, rules.regime, rules.dependence, book.ifrs17)
        plain = [list(holdings), rules.capital, rules.curve and rules.curve.to_dict(), book.seed]
        hashes = [storage.fingerprint(model.model_dump_json().encode()) for model in models]
        key = storage.fingerprint([hashes, plain, rules.regime_doubt, installed_versions()])
        if key in self._stored:
            self._used[key] = self._stored[key]
            return Total.model_validate(self._stored[key])
        total = total_of(holdings, rules, book.seed, book.ifrs17)
        self._used[key] = total.to_dict()
        return total

    def save(self) -> None:
        """Keep the totals that this close used, and no others."""
        if self._used.keys() != self._stored.keys():
            content = {"format": storage.FORMAT, "totals": self._used}
            storage.write_json(self._file, storage.signed(content))
