import subprocess
import sys
import time

import pytest

import reserving
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running.line_store import versions_for
from reserving.portfolio.running.line_work import work_line

pytestmark = pytest.mark.slow


def test_two_processes_give_the_same_figures(desk, first):
    parallel = desk.close(workers=2)
    assert (parallel.lines, parallel.total) == (first.lines, first.total)


def test_a_worker_on_other_versions_is_refused(desk):
    work = read_book(desk.book).lines[0].work
    with pytest.raises(reserving.InputError, match="same versions on every worker"):
        work_line(work, {}, versions_for(work) | {"reserving": "0.0.1"})


class Cluster:
    """A scheduler in this process, and workers that are processes in a folder of their own."""

    def __init__(self, client, folder):
        self.client, self.folder, self.workers = client, folder, {}
        self.address = client.scheduler.address

    def start_worker(self):
        name = f"worker-{len(self.workers)}"
        words = [sys.executable, "-m", "distributed.cli.dask_worker", self.address, "--name", name]
        words += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1"]
        words += ["--dashboard-address", "127.0.0.1:0"]
        self.workers[name] = subprocess.Popen(words, cwd=self.folder, stderr=subprocess.DEVNULL)

    def kill_a_busy_worker(self):
        """Waits for one, and puts another in its place."""
        for _ in range(6000):
            tasks = self.client.processing()
            if busy := [address for address, keys in tasks.items() if keys]:
                name = self.client.scheduler_info()["workers"][busy[0]]["name"]
                self.workers[name].kill()
                self.start_worker()
                return name
            time.sleep(0.01)
        return None


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        running = Cluster(client, tmp_path_factory.mktemp("worker"))
        try:
            running.start_worker()
            client.wait_for_workers(1, timeout=120)
            yield running
        finally:
            for worker in running.workers.values():
                worker.kill()
                worker.wait()


def test_a_close_survives_a_killed_worker(cluster, desk, first, monkeypatch):
    killed = []

    def progress(step):
        if step.startswith("Line 1 of"):
            killed.append(cluster.kill_a_busy_worker())

    # Relative paths mean nothing to workers that stand elsewhere.
    monkeypatch.chdir(desk.folder)
    found = reserving.close("book.toml", "out", scheduler=cluster.address, progress=progress)
    assert killed[0] and (found.lines, found.total) == (first.lines, first.total)
    revalued = reserving.close("book.toml", "out", scheduler=cluster.address, rates=0.01)
    assert desk.statuses(revalued) == ["revalued"] * 2


def test_a_backtest_survives_a_killed_worker(cluster, desk):
    rows = [
        f"{seed},{2000 + i},{j + 1},{desk.square(seed)[i, j]},100000"
        for seed in (1, 2)
        for i in range(5)
        for j in range(5)
    ]
    squares = desk.folder / "squares.csv"
    squares.write_text("\n".join(["id,origin,development,amount,premium", *rows]))
    killed = []

    def progress(step):
        if step.startswith("Square 1 of"):
            killed.append(cluster.kill_a_busy_worker())

    options = {"scenarios": 500}
    found = reserving.backtest(squares, scheduler=cluster.address, progress=progress, **options)
    assert killed[0] and found.triangles == 2
    assert found == reserving.backtest(squares, workers=1, **options)
