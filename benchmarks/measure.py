"""Time a command as a whole process, and watch the memory of it and its children."""

import contextlib
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import psutil

RESERVING = (sys.executable, "-m", "reserving")


class Measured(NamedTuple):
    seconds: float
    peak_mb: float
    stdout: str


def measure(command: list) -> Measured:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([str(word) for word in command], stdout=out, stderr=err)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if process.returncode:
            sys.stderr.write(err.read()[-2000:])
            raise subprocess.CalledProcessError(process.returncode, command)
        return Measured(seconds, peak / 1e6, out.read())
