"""Programs that an engine runs as processes of their own. None outlives a cancel or Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from reserving.support.cores import stop_if_cancelled

_POLL_SECONDS = 0.02
_LOG_LINES = 15


def run_commands(
    commands: Mapping[Path, Sequence[str]],
    at_once: int = 1,
    watch: Callable[[], object] = lambda: None,
    with_children: bool = False,
) -> Path | None:
    """Run the commands, and return the log of the first that fails, or None if all succeed.

    Each command's key is the file that takes its output. `watch` is called while they run, and
    after the last has ended. `with_children` is for a command that starts processes of its own.
    """
    waiting = list(commands)
    running: dict[Path, subprocess.Popen[bytes]] = {}
    try:
        while waiting or running:
            stop_if_cancelled()
            while waiting and len(running) < at_once:
                log = waiting.pop(0)
                with log.open("wb") as output:
                    running[log] = subprocess.Popen(
                        commands[log],
                        stdin=subprocess.DEVNULL,
                        stdout=output,
                        stderr=subprocess.STDOUT,
                        start_new_session=with_children,
                    )
            time.sleep(_POLL_SECONDS)
            for log, process in list(running.items()):
                if process.poll() is not None:
                    del running[log]
                    if process.returncode != 0:
                        return log
            watch()
        return None
    finally:
        for process in running.values():
            if with_children:
                _end_with_children(process.pid)
            process.kill()
            process.wait()


def last_lines(log: Path) -> str:
    """Return the end of a command's output, to show in an error."""
    return "\n".join(log.read_text(errors="replace").strip().splitlines()[-_LOG_LINES:])


def _end_with_children(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        # Unlike SIGKILL, this lets `make` delete the file that it was writing.
        with suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGTERM)
