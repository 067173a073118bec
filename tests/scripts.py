"""Run a Python script as a process of its own, for the tests of Ctrl-C."""

import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

# A shell starts its background jobs with Ctrl-C ignored, and their children inherit that.
HEED_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"


@contextmanager
def script(source, *arguments, **options):
    """Start the script with pipes. One that hangs is killed, so that its test fails and ends."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", HEED_CTRL_C + source, *map(str, arguments)]
    root = Path(__file__).parents[1]
    with subprocess.Popen(
        command, text=True, cwd=root, start_new_session=True, **pipes, **options
    ) as process:
        watchdog = threading.Timer(180, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()
