import operator
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from reserving.support.cores import stop_if_cancelled
from reserving.support.progress import Cancelled, Progress
from reserving.support.workers import completed, open_executor
from tests.scripts import script

COMMAND = """
import os, time
from reserving.support.workers import open_executor

def stay():
    # As on Windows, where a dead parent's id is still reported.
    parent = os.getppid()
    os.getppid = lambda: parent
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(120)

with open_executor(2, workers=2) as pool:
    for task in [pool.submit(stay), pool.submit(stay)]:
        task.result()
"""


def test_workers_end_when_their_command_is_killed():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", COMMAND], **pipes) as command:
        workers = [psutil.Process(int(command.stdout.readline())) for _ in range(2)]
        command.kill()
        try:
            # They share its standard output, which ends only when the last of them has gone.
            assert command.communicate(timeout=30)[0] == b""
        except subprocess.TimeoutExpired:
            for worker in workers:
                worker.kill()
            raise


def wait_to_be_stopped(started):
    """Stand in for a fit, which looks for a cancel as it goes."""
    started.touch()
    while True:
        stop_if_cancelled()
        time.sleep(0.01)


def wait_for(*files):
    while not all(file.exists() for file in files):
        time.sleep(0.01)


def test_a_cancel_ends_the_wait_and_the_task_on_a_thread(tmp_path):
    progress, first, second = Progress(), tmp_path / "first", tmp_path / "second"
    threading.Thread(target=lambda: (wait_for(first), progress.cancel())).start()
    # The block cannot end until its thread has.
    with pytest.raises(Cancelled), open_executor(2, workers=1) as thread:
        list(completed(thread, wait_to_be_stopped, {1: (first,), 2: (second,)}, progress))
    assert not second.exists()


def test_an_interrupt_stops_tasks_whose_outcomes_were_never_asked_for(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    with (
        ThreadPoolExecutor(1) as own,
        pytest.raises(KeyboardInterrupt),
        open_executor(2, executor=own) as thread,
    ):
        completed(thread, wait_to_be_stopped, {1: (first,), 2: (second,)})
        wait_for(first)
        raise KeyboardInterrupt
    assert not second.exists()


def test_a_task_that_fails_stops_no_other():
    with open_executor(3, workers=1) as thread:
        outcomes = dict(completed(thread, operator.truediv, {n: (6, n) for n in (2, 0, 3)}))
    assert isinstance(outcomes.pop(0), ZeroDivisionError)
    assert outcomes == {2: 3, 3: 2}


POOL = """
import os, sys, threading, time
from reserving.support.progress import Cancelled, Progress
from reserving.support.workers import completed, open_executor

def stay():
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)

progress = Progress()
threading.Thread(target=lambda: (os.read(0, 1), progress.cancel()), daemon=True).start()
try:
    with open_executor(20, workers=2) as pool:
        list(completed(pool, stay, dict.fromkeys(range(20), ()), progress))
except (Cancelled, KeyboardInterrupt) as stop:
    print(type(stop).__name__, flush=True)
    time.sleep(600)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("stop", ["Cancelled", "KeyboardInterrupt"])
def test_a_stop_ends_busy_workers_while_their_command_lives_on(stop):
    with script(POOL) as command:
        workers = [int(command.stdout.readline()) for _ in range(2)]
        if stop == "Cancelled":
            print(file=command.stdin, flush=True)
        else:
            # A terminal sends Ctrl-C to every process of the command.
            os.killpg(command.pid, signal.SIGINT)
        assert command.stdout.readline().strip() == stop
        assert not any(map(psutil.pid_exists, workers))
        command.kill()
        assert "Traceback" not in command.communicate()[1]
