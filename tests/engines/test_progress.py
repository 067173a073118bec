"""Sampling and simulation count their steps, and stop part way when they are told to."""

import os
import signal
import sys
import threading
from collections import defaultdict

import psutil
import pytest

import reserving
from reserving.support.progress import Cancelled, Progress
from tests.samples import simulated_triangle
from tests.scripts import script

pytestmark = pytest.mark.slow

# These limits spare a short run its retries. No figure is looked at here.
ONE_TRY = {"r_hat": 100, "ess_bulk": 0, "ess_tail": 0, "bfmi": 0, "divergences": 10_000}
QUICK = {"model": "link", "draws": 60, "scenarios": 20_000, "limits": ONE_TRY}
COUNTED = ("Fitting link", "Simulating next year", "Revaluing", "Simulating the run-off")


class Recorded(Progress):
    """It keeps each stage's counts, and has another thread cancel once `cancel_in` has begun."""

    def __init__(self, cancel_in=None):
        super().__init__()
        self.cancel_in, self.counts = cancel_in, defaultdict(list)

    def changed(self):
        self.counts[self.stage, self.total].append(self.done)
        if self.cancel_in and self.stage.startswith(self.cancel_in):
            other = threading.Thread(target=self.cancel)
            other.start()
            other.join()


def test_each_stage_counts_up_to_its_total_and_prints_nothing(engine, capfd):
    progress = Recorded()
    reserving.run(simulated_triangle(5), engine=engine, progress=progress, **QUICK)
    counted = {key: counts for key, counts in progress.counts.items() if key[1] is not None}
    for (_, total), counts in counted.items():
        assert counts == sorted(counts) and (counts[0], counts[-1]) == (0, total)
    for start in COUNTED:
        assert any(stage.startswith(start) for stage, _ in counted)
    (_, iterations), counts = next(iter(counted.items()))
    assert iterations == 4 * (19 + 60) and len(set(counts)) > 2
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("stage", ["Checking", *COUNTED[1:]])
def test_a_cancel_stops_the_stage_in_which_it_comes(stage):
    progress = Recorded(cancel_in=stage)
    with pytest.raises(Cancelled):
        reserving.run(simulated_triangle(5), progress=progress, **QUICK)
    assert progress.stage.startswith(stage) and progress.done == 0


def test_a_cancel_from_another_thread_stops_running_chains(engine):
    running = threading.Event()

    class Watched(Progress):
        def changed(self):
            if self.done:
                running.set()

    progress, before = Watched(), set(psutil.Process().children())
    threading.Thread(target=lambda: (running.wait(), progress.cancel()), daemon=True).start()
    with pytest.raises(Cancelled):
        # Left to finish, these chains would run for minutes.
        reserving.run(
            simulated_triangle(20), model="link", engine=engine, draws=100_000, progress=progress
        )
    assert 0 < progress.done < progress.total
    assert set(psutil.Process().children()) <= before


INTERRUPTED = f"""
import sys, psutil, reserving
from reserving.support.progress import Progress
from tests.samples import simulated_triangle

engine, stage, draws, out = sys.argv[1:]

class Announced(Progress):
    said = False

    def changed(self):
        if self.stage.startswith(stage) and self.done and not self.said:
            self.said = True
            print("under way", flush=True)

progress = Announced()
options = dict(draws=int(draws), scenarios=1_000_000, limits={ONE_TRY})
try:
    triangle = simulated_triangle(5)
    reserving.run(triangle, model="link", engine=engine, progress=progress, **options).save(out)
except KeyboardInterrupt:
    fitting = progress.stage.startswith("Fitting")
    print("fitting" if fitting else "simulating", len(psutil.Process().children()))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize(
    ("stage", "draws", "stopped"),
    [("Fitting", 100_000, "fitting"), ("Simulating next year", 200, "simulating")],
)
def test_ctrl_c_stops_the_work_and_leaves_no_process_or_file(
    engine, stage, draws, stopped, tmp_path
):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with script(INTERRUPTED, engine, stage, draws, tmp_path / "out", env=environment) as command:
        assert command.stdout.readline() == "under way\n", command.stderr.read()
        command.send_signal(signal.SIGINT)
        said, errors = command.communicate()
    assert (said, errors, command.returncode) == (f"{stopped} 0\n", "", 0)
    assert not list(tmp_path.iterdir())
