"""The reference engine: the same Stan files, compiled by CmdStan."""

import hashlib
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from reserving.engines.base import (
    REFRESH,
    STATISTICS,
    Data,
    Engine,
    Names,
    Report,
    Samples,
    Sampling,
    stan_file,
    unreported,
)
from reserving.engines.processes import run_commands
from reserving.support.arrays import Floats
from reserving.support.cores import cancelled_by, threads
from reserving.support.errors import EngineError, InputError
from reserving.support.progress import Progress, silent

_INSTALL = (
    "Install it with `pip install cmdstanpy`, then `install_cmdstan`, which needs the internet "
    "and a C++ compiler; or set CMDSTAN to the folder of an existing one; or install conda-forge's "
    "`cmdstan` and activate its environment. The default, --engine embedded, needs none of this."
)
_ACTIVATE = (
    "This CmdStan is conda's, which fails to link unless its environment is active. Run "
    '`conda activate "{prefix}"` first, or start the command with `micromamba run -p "{prefix}"`.'
)
# cmdstanpy cannot stop a compiler that it has started, so it compiles in a process that we can end.
_COMPILE = """
import os, sys, cmdstanpy
try:
    folder = os.path.dirname(sys.argv[1])
    cmdstanpy.compile_stan_file(sys.argv[1], stanc_options={"include-paths": [folder]})
except (ValueError, RuntimeError) as error:
    sys.exit(str(error))
"""
_ITERATION = re.compile(rb"Iteration: *(\d+) /")
_LOG_LINES = 15


class CmdStan(Engine):
    name = "cmdstan"

    def __init__(self) -> None:
        try:
            import cmdstanpy

            self._home = Path(cmdstanpy.cmdstan_path())
        except (ImportError, ValueError):
            raise InputError(f"--engine cmdstan: CmdStan is not installed. {_INSTALL}") from None
        cmdstanpy.utils.get_logger().setLevel(logging.ERROR)

    @property
    def version(self) -> str:
        import cmdstanpy

        release = ".".join(map(str, cmdstanpy.cmdstan_version() or ("unknown",)))
        return f"CmdStan {release}, cmdstanpy {cmdstanpy.__version__}"

    def prepare(self, program: str, progress: Progress = silent) -> None:
        executable = self._executable(program)
        if not executable.exists():
            progress(f"Compiling {program}.stan with CmdStan, which is needed only once")
            with cancelled_by(progress):
                self._compile(program, executable)

    def sample(
        self,
        program: str,
        data: Data,
        variables: Names,
        sampling: Sampling,
        report: Report = unreported,
    ) -> Samples:
        arguments = [
            f"init={sampling.init_radius}",
            "method=sample",
            f"num_samples={sampling.draws}",
            f"num_warmup={sampling.warmup}",
            *("algorithm=hmc", "engine=nuts", f"max_depth={sampling.max_depth}"),
            *("adapt", "engaged=1", f"delta={sampling.adapt_delta}"),
        ]
        draws_of = self._run(program, data, sampling.seed, sampling.chains, arguments, report)
        return Samples(
            {name: draws_of(name) for name in variables},
            {ours: draws_of(theirs) for theirs, ours in STATISTICS.items()},
        )

    def simulate(
        self,
        program: str,
        data: Data,
        variables: Names,
        iterations: int,
        seed: int,
        report: Report = unreported,
    ) -> dict[str, Floats]:
        arguments = ["method=sample", f"num_samples={iterations}", "algorithm=fixed_param"]
        draws_of = self._run(program, data, seed, 1, arguments, report)
        return {name: draws_of(name)[0] for name in variables}

    def _run(
        self, program: str, data: Data, seed: int, chains: int, arguments: list[str], report: Report
    ) -> Callable[[str], Floats]:
        """Run the chains, and return a function that gives a variable by (chain, draw, ...).

        The chains are started here, since cmdstanpy can neither count nor stop its own for us.
        """
        import cmdstanpy
        import stanio

        self.prepare(program)
        # On Windows, making the model also puts CmdStan's libraries on the PATH.
        model = cmdstanpy.CmdStanModel(exe_file=self._executable(program))
        with tempfile.TemporaryDirectory() as folder:
            data_file = Path(folder, "data.json")
            cmdstanpy.write_stan_json(str(data_file), dict(data))
            outputs = [Path(folder, f"chain-{chain + 1}.csv") for chain in range(chains)]
            commands = {
                output.with_suffix(".log"): [
                    str(model.exe_file),
                    f"id={chain}",
                    *("random", f"seed={seed}"),
                    *("data", f"file={data_file}"),
                    *("output", f"file={output}", f"refresh={REFRESH}", "sig_figs=12"),
                    *arguments,
                ]
                for chain, output in enumerate(outputs, 1)
            }
            failed = run_commands(
                commands, threads(), lambda: report(sum(map(_iterations, commands)))
            )
            if failed:
                raise EngineError(f"CmdStan stopped in {program}.stan: {_last_lines(failed)}")
            header, rows = stanio.read_csv(list(map(str, outputs)))
        columns = stanio.parse_header(header)
        rows = np.reshape(rows, (chains, -1, rows.shape[-1]))
        return lambda name: columns[name].extract_reshape(rows)

    def _executable(self, program: str) -> Path:
        """Name the program's executable. It is in the user's cache: ours may be read-only."""
        sources = map(Path.read_bytes, _sources(program))
        digest = hashlib.sha256(b"".join([bytes(self._home), *sources]))
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(root or Path.home() / ".cache") / "reserving" / digest.hexdigest()[:16]
        return folder / (program + (".exe" if os.name == "nt" else ""))

    def _compile(self, program: str, executable: Path) -> None:
        # It is built apart and then renamed, so that workers compiling at once do not collide.
        with tempfile.TemporaryDirectory() as build:
            for source in _sources(program):
                shutil.copyfile(source, Path(build, source.name))
            command = [sys.executable, "-P", "-c", _COMPILE, str(Path(build, f"{program}.stan"))]
            if failed := run_commands({Path(build, "compile.log"): command}, with_children=True):
                raise InputError(
                    f"CmdStan in {self._home} cannot compile {program}.stan:\n"
                    f"{_last_lines(failed)}\n{self._cure()}"
                )
            executable.parent.mkdir(parents=True, exist_ok=True)
            staged = executable.with_name(Path(build).name)
            try:
                shutil.copy(Path(build, executable.name), staged)
                os.replace(staged, executable)
            finally:
                staged.unlink(missing_ok=True)

    def _cure(self) -> str:
        """Say what to do about a program that does not compile."""
        active = os.environ.get("CONDA_PREFIX")
        # conda puts CmdStan in bin/cmdstan, or in Library/bin/cmdstan on Windows.
        for prefix in self._home.resolve().parents[:3]:
            if (prefix / "conda-meta").is_dir():
                is_active = active and Path(active).resolve() == prefix
                return _INSTALL if is_active else _ACTIVATE.format(prefix=prefix)
        return _INSTALL


def _sources(program: str) -> list[Path]:
    """List the Stan files beside a program, since it may include any of them."""
    return sorted(stan_file(program).parent.glob("*.stan"))


def _iterations(log: Path) -> int:
    """Read from a chain's log how many iterations it has done."""
    counts = _ITERATION.findall(log.read_bytes()) if log.exists() else []
    return int(counts[-1]) if counts else 0


def _last_lines(log: Path) -> str:
    return "\n".join(log.read_text(errors="replace").strip().splitlines()[-_LOG_LINES:])
