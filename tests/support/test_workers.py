import subprocess
import sys

import psutil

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
