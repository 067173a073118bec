"""Progress on standard error: a bar in a terminal, and a line for each stage in a log."""

import sys
from types import TracebackType
from typing import Self

import rich.progress as bars
from rich.console import Console

from reserving.documents.text import printable
from reserving.support.progress import Progress


class TerminalProgress(Progress):
    """Use it in a `with` block, so that the bar is gone before anything else is printed."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._bar: bars.Progress | None = None
        self._task: bars.TaskID | None = None
        self._shown: tuple[str, int | None] | None = None
        if sys.stderr.isatty() and console.is_interactive:
            self._bar = bars.Progress(
                bars.TextColumn("{task.description}", markup=False),
                bars.BarColumn(),
                bars.TaskProgressColumn(),
                bars.TimeElapsedColumn(),
                console=console,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
        super().__init__(say if self._bar is None else None)

    def changed(self) -> None:
        if self._bar is None:
            return
        if self._task is None or self._shown != (self.stage, self.total):
            if self._task is not None:
                self._bar.remove_task(self._task)
            self._task = self._bar.add_task(printable(self.stage), total=self.total)
            self._shown = (self.stage, self.total)
            self._bar.start()
        self._bar.update(self._task, completed=self.done)

    def clear(self) -> None:
        """Take the bar off the screen. The next stage brings it back."""
        if self._bar is not None and self._task is not None:
            self._bar.stop()
            self._bar.remove_task(self._task)
            self._task = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.clear()


def say(words: str) -> None:
    """Print a line on standard error, which keeps standard output for the result."""
    print(printable(words), file=sys.stderr, flush=True)
