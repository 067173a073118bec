"""CmdStan's compiling, with a script in the place of `make`, so that no compiler is needed."""

import sys
import threading
import time

import psutil
import pytest

from reserving.engines import get_engine
from reserving.support.errors import InputError
from reserving.support.progress import Cancelled, Progress

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script"),
]


@pytest.fixture
def conda_cmdstan(tmp_path, monkeypatch):
    """Make an engine laid out as conda's, whose environment is not active, from `make`'s script."""
    pytest.importorskip("cmdstanpy")
    home = tmp_path / "env" / "bin" / "cmdstan"
    (home / "bin").mkdir(parents=True)
    (home / "bin" / "stanc").touch()
    (home / "makefile").write_text("CMDSTAN_VERSION := 2.39.0\n")
    (tmp_path / "env" / "conda-meta").mkdir()
    make = tmp_path / "make"
    for name, path in {"CMDSTAN": home, "MAKE": make, "XDG_CACHE_HOME": tmp_path / "cache"}.items():
        monkeypatch.setenv(name, str(path))
    monkeypatch.delenv("CONDA_PREFIX", raising=False)

    def engine(commands):
        make.write_text(f"#!/bin/sh\n{commands}\n")
        make.chmod(0o755)
        return get_engine("cmdstan")

    return engine


def test_compiling_is_a_stage_and_happens_once(conda_cmdstan):
    engine, stages = conda_cmdstan('for target; do :; done; echo built > "$target"'), []
    for _ in range(2):
        engine.prepare("link", Progress(stages.append))
    assert len(stages) == 1 and stages[0].startswith("Compiling link.stan")


def test_a_failure_to_link_says_to_activate_the_environment(conda_cmdstan, tmp_path, monkeypatch):
    engine = conda_cmdstan("echo 'ld: undefined reference'; exit 2")
    with pytest.raises(InputError, match="unless its environment is active") as inactive:
        engine.prepare("link")
    assert "undefined reference" in str(inactive.value)
    assert f'micromamba run -p "{(tmp_path / "env").resolve()}"' in str(inactive.value)

    monkeypatch.setenv("CONDA_PREFIX", str(tmp_path / "env"))
    with pytest.raises(InputError, match="cannot compile") as active:
        engine.prepare("link")
    assert "unless its environment is active" not in str(active.value)


def test_a_cancel_ends_the_compiler_and_caches_nothing(conda_cmdstan, tmp_path):
    pid_file, progress, compilers = tmp_path / "pid", Progress(), []
    engine = conda_cmdstan(f'sleep 600 & echo $! > "{pid_file}"; wait')

    def cancel_once_it_runs():
        while not (pid_file.exists() and pid_file.read_text()):
            time.sleep(0.01)
        compilers.append(psutil.Process(int(pid_file.read_text())))
        progress.cancel()

    threading.Thread(target=cancel_once_it_runs, daemon=True).start()
    with pytest.raises(Cancelled):
        engine.prepare("link", progress)
    # In a container, nothing may collect an orphan that has ended.
    _, alive = psutil.wait_procs(compilers, timeout=3)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert not (tmp_path / "cache").exists()
