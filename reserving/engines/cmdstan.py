"""The reference engine: the same Stan files, compiled by CmdStan."""

import hashlib
import logging
import os
import shutil
import sys
import tempfile
from pathlib import Path

from reserving.engines.base import (
    STATISTICS,
    Data,
    Density,
    Engine,
    Names,
    Report,
    Samples,
    Sampling,
    Start,
    stan_file,
    unreported,
)
from reserving.engines.cmdstan_runs import BoundProgram
from reserving.engines.processes import last_lines, run_commands
from reserving.support.arrays import Floats
from reserving.support.cores import cancelled_by
from reserving.support.errors import InputError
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
        start: Start | None = None,
    ) -> Samples:
        with self._bound(program, data) as bound:
            method = [
                *("method=sample", f"num_samples={sampling.draws}"),
                f"num_warmup={sampling.warmup}",
                *("adapt", "engaged=1", f"delta={sampling.adapt_delta}"),
                *("algorithm=hmc", "engine=nuts", f"max_depth={sampling.max_depth}"),
            ]
            inits = [str(sampling.init_radius)] * sampling.chains
            if start is not None:
                metric = bound.write("metric", {"inv_metric": start.covariance})
                method += ["metric=dense_e", f"metric_file={metric}"]
                inits = [bound.write(f"init-{n}", {"free": x}) for n, x in enumerate(start.points)]
            runs = [[f"init={init}", *method] for init in inits]
            draws_of = bound.chains(runs, sampling.seed, report)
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
        with self._bound(program, data) as bound:
            draws_of = bound.chains([arguments], seed, report)
        return {name: draws_of(name)[0] for name in variables}

    def density(self, program: str, data: Data) -> Density:
        return self._bound(program, data)

    def _bound(self, program: str, data: Data) -> BoundProgram:
        import cmdstanpy

        self.prepare(program)
        # On Windows, making the model also puts CmdStan's libraries on the PATH.
        model = cmdstanpy.CmdStanModel(exe_file=self._executable(program))
        return BoundProgram(program, Path(model.exe_file), data)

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
                    f"{last_lines(failed)}\n{self._cure()}"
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
