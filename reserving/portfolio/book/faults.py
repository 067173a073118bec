"""Gather what is wrong with a portfolio file, so that one run lists it all."""

from collections.abc import Callable
from typing import Any, TypeVar

from reserving.support.errors import InputError

Outcome = TypeVar("Outcome")

_OPTIONS_AS_KEYS = (
    'In this file an option is a key: --date-order dmy is date_order = "dmy", and --cumulative '
    "is incremental = false."
)


class Faults:
    def __init__(self, source: str) -> None:
        self._source = source
        self._places: dict[str, list[str]] = {}

    def add(self, place: str, message: str) -> None:
        """A fault that several lines share is listed once."""
        places = self._places.setdefault(message, [])
        if place not in places:
            places.append(place)

    def attempt(
        self, place: str, work: Callable[..., Outcome], *arguments: Any, **options: Any
    ) -> Outcome | None:
        """What `work` returns, or None if it refuses its input."""
        try:
            return work(*arguments, **options)
        except InputError as error:
            for fault in error.args:
                self.add(place, fault)
            return None

    def require_none(self) -> None:
        if not self._places:
            return
        count = len(self._places)
        lines = [f"{self._source} has {count} fault{'s' * (count > 1)}, and nothing was fitted."]
        lines += [f"- {', '.join(places)}: {message}" for message, places in self._places.items()]
        if any("--" in message for message in self._places):
            lines.append(_OPTIONS_AS_KEYS)
        raise InputError("\n".join(lines))
