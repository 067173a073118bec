"""Start a job in a process of its own, follow its progress, and cancel it."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal

from reserving.jobs.command import Command
from reserving.workbench.folder import Folder
from reserving.workbench.questions import shown
from reserving.workbench.stamps import as_sent

Status = Literal["running", "done", "failed", "cancelled"]
_CRASHED = "The job stopped unexpectedly. The terminal in which the workbench runs says why."


class Task:
    """One job that was started. `title` names it on the page."""

    def __init__(
        self, folder: Folder, command: Command, given: Mapping[str, Any], title: str
    ) -> None:
        folder.output(given["out"])
        self.job, self.out, self.title = command.name, given["out"], title
        self.status: Status = "running"
        self._news: dict[str, Any] = {"stage": "Starting", "done": 0, "total": None, "errors": []}
        self._cancelled = False
        self._started = time.monotonic()
        # With -P, a Python file in the user's folder cannot stand in for a library.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "reserving.workbench.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        assert self._process.stdin is not None
        order = {"root": str(folder.root), "job": command.name, "given": as_sent(given)}
        print(json.dumps(order), file=self._process.stdin, flush=True)
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    def cancel(self) -> None:
        """End the job and its own workers now. It writes files whole, so none is left broken."""
        if self.status != "running":
            return
        self._cancelled = True
        with suppress(ProcessLookupError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._follower.join()

    def view(self) -> dict[str, Any]:
        return {
            "job": self.job,
            "out": self.out,
            "title": self.title,
            "status": self.status,
            "seconds": round(time.monotonic() - self._started),
            **self._news,
            "errors": shown(self._news["errors"], "error"),
        }

    def _follow(self) -> None:
        with self._process as process:
            assert process.stdout is not None
            for line in process.stdout:
                with suppress(ValueError):  # A cancel may cut the last line short.
                    self._news = self._news | json.loads(line)
            crashed = process.wait() != 0
        if self._cancelled:
            self.status = "cancelled"
            return
        if crashed:
            self._news["errors"] = [_CRASHED]
        self.status = "failed" if self._news["errors"] else "done"
