"""Time a command as a whole process, and watch the memory of it and its children."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

import psutil

RESERVING = (sys.executable, "-m", "reserving")


class Measured(NamedTuple):
    seconds: float
    peak_mb: float
    stdout: str


def measure(command: list, cwd: object = None, **variables: str) -> Measured:
    """`variables` are added to its environment."""
    peak, ended = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not ended.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))

    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        words, start = [str(word) for word in command], time.perf_counter()
        running = subprocess.Popen(
            words, stdout=out, stderr=err, cwd=cwd, env=os.environ | variables
        )
        process = psutil.Process(running.pid)
        threading.Thread(target=watch, daemon=True).start()
        status = running.wait()
        seconds = time.perf_counter() - start
        ended.set()
        out.seek(0)
        err.seek(0)
        if status:
            sys.stderr.write(err.read()[-2000:])
            raise subprocess.CalledProcessError(status, command)
        return Measured(seconds, peak / 1e6, out.read())
