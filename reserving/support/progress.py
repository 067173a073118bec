"""How long work says where it has got to."""

from collections.abc import Callable

Progress = Callable[[str], None]


def silent(step: str) -> None:
    """The `Progress` that shows nothing."""
