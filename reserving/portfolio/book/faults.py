"""Gather what is wrong with a portfolio file, so that one run lists it all."""

from collections.abc import Callable
from typing import Any, TypeVar

from reserving.portfolio.line_kinds import with_keys
from reserving.support.errors import InputError

Outcome = TypeVar("Outcome")


class Faults:
    """The faults of one portfolio file, each with the places where it was met."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._places: dict[str, list[str]] = {}

    def add(self, place: str, message: str) -> None:
        """Note a fault. One that several lines share is listed once."""
        places = self._places.setdefault(message, [])
        if place not in places:
            places.append(place)

    def attempt(self, place: str, work: Callable[..., Outcome], *arguments: Any) -> Outcome | None:
        """Give what `work` returns. If it refuses its input, note why and give None."""
        try:
            return work(*arguments)
        except InputError as error:
            for fault in error.messages:
                self.add(place, with_keys(fault))
            return None

    def require_none(self) -> None:
        """Raise one error that lists every fault, if there is any."""
        if not self._places:
            return
        count = len(self._places)
        counted = "1 fault" if count == 1 else f"{count} faults"
        lines = [f"{self._source} has {counted}, and nothing was fitted."]
        lines += [f"- {', '.join(places)}: {message}" for message, places in self._places.items()]
        raise InputError("\n".join(lines))
