"""How long work says where it has got to, and how it is told to stop."""

import threading
from collections.abc import Callable

from reserving.support.errors import InputError

Listener = Callable[[str], object]
"""What a Python user gives as `progress`, such as `print`. It is told the name of each stage."""


class Cancelled(BaseException):
    """The work was cancelled. Like Ctrl-C, this passes through `except Exception`."""


class Progress:
    """The stage that a job is in, how far that stage has come, and a way to cancel.

    Work calls `progress("Fitting link", total=4000)` to start a stage, and then `advance` or
    `reach`. Each of those raises `Cancelled` once anyone has called `cancel`. A front end
    overrides `changed` to draw a bar.
    """

    def __init__(self, listener: Listener | None = None) -> None:
        self.stage = ""
        self.done = 0
        self.total: int | None = None
        self._listener = listener
        self._cancelled = False

    @classmethod
    def of(cls, listener: Listener | None) -> "Progress":
        """Wrap a user's function, unless it is a `Progress` already. `False` is taken as None."""
        if isinstance(listener, Progress):
            return listener
        if callable(listener):
            return cls(listener)
        if listener:
            raise InputError(
                f"progress must be a function, such as print, or None. It is {listener!r}."
            )
        return cls()

    def __call__(self, stage: str, total: int | None = None) -> None:
        """Start a stage of `total` steps. Without a total, its length is unknown."""
        self.raise_if_cancelled()
        self.stage, self.done, self.total = stage, 0, total
        if self._listener is not None:
            self._listener(stage)
        self.changed()

    def advance(self, steps: int = 1, finished: str | None = None) -> None:
        """Count some more steps as done. Several threads may call this at once.

        `finished` names a step that is long enough to deserve a line in a log.
        """
        with _COUNTING:
            self.reach(self.done + steps)
        if finished is not None and self._listener is not None:
            self._listener(finished)

    def reach(self, done: int) -> None:
        """Say how many of the stage's steps are done."""
        self.raise_if_cancelled()
        self.done = done
        self.changed()

    def cancel(self) -> None:
        """Ask the work to stop at its next step. Any thread may call this."""
        self._cancelled = True

    def raise_if_cancelled(self) -> None:
        if self._cancelled:
            raise Cancelled

    def changed(self) -> None:
        """Called after every change of stage or count. Here it shows nothing."""


_COUNTING = threading.Lock()

silent = Progress()
"""The progress of work that nobody watches. It is shared, so never cancel it."""
