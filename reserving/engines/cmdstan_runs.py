"""Run a program that CmdStan has compiled.

Its processes are started here, since cmdstanpy can neither count nor stop its own for us.
"""

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from reserving.engines.base import MODE_RADIUS, REFRESH, Data, Density, Mode, Report, unreported
from reserving.engines.processes import last_lines, run_commands
from reserving.support.arrays import Floats
from reserving.support.cores import threads
from reserving.support.errors import EngineError

_ITERATION = re.compile(rb"Iteration: *(\d+) /")


class BoundProgram(Density):
    """This is an executable with its data, and a temporary folder for the files of its runs."""

    def __init__(self, program: str, executable: Path, data: Data) -> None:
        self._program, self._executable = program, executable
        self._folder = tempfile.TemporaryDirectory()
        self._data_file = self.write("data", data)

    def close(self) -> None:
        self._folder.cleanup()

    def write(self, name: str, content: Data) -> str:
        """Write one of CmdStan's input files, and return its path."""
        import cmdstanpy

        path = str(Path(self._folder.name, f"{name}.json"))
        cmdstanpy.write_stan_json(path, dict(content))
        return path

    def chains(
        self, runs: Sequence[Sequence[str]], seed: int, report: Report = unreported
    ) -> Callable[[str], Floats]:
        """Run a chain for each list of arguments.

        The function that is returned gives a variable by (chain, draw, ...).
        """
        import stanio

        header, rows = self._run(runs, seed, report)
        columns = stanio.parse_header(header)
        return lambda name: columns[name].extract_reshape(rows)

    def mode(self, seed: int) -> Mode | None:
        try:
            found = self.chains([[f"init={MODE_RADIUS}", "method=optimize"]], seed)
        except EngineError:
            return None
        return Mode(found("free").ravel(), float(found("lp__").item()))

    def gradients(self, points: Floats) -> Floats:
        file = self.write("points", {"params_r": points})
        try:
            _, rows = self._run([["method=log_prob", f"unconstrained_params={file}"]], seed=1)
        except EngineError:
            # CmdStan stops at the first point that it rejects, so look for that one by halves.
            if len(points) == 1:
                return np.full(points.shape, np.nan)
            return np.vstack([self.gradients(half) for half in np.array_split(points, 2)])
        # The first column is the log density.
        return rows[0, :, 1:]

    def _run(
        self, runs: Sequence[Sequence[str]], seed: int, report: Report = unreported
    ) -> tuple[str, Floats]:
        """Return the output's header, and its rows by (run, row, column)."""
        import stanio

        outputs = [Path(self._folder.name, f"chain-{n + 1}.csv") for n in range(len(runs))]
        commands = {
            output.with_suffix(".log"): [
                str(self._executable),
                f"id={chain}",
                *("random", f"seed={seed}"),
                *("data", f"file={self._data_file}"),
                *("output", f"file={output}", f"refresh={REFRESH}", "sig_figs=12"),
                *arguments,
            ]
            for chain, (output, arguments) in enumerate(zip(outputs, runs, strict=True), 1)
        }
        failed = run_commands(commands, threads(), lambda: report(sum(map(_iterations, commands))))
        if failed:
            raise EngineError(f"CmdStan stopped in {self._program}.stan: {last_lines(failed)}")
        header, rows = stanio.read_csv(list(map(str, outputs)))
        return header, np.reshape(rows, (len(runs), -1, rows.shape[-1]))


def _iterations(log: Path) -> int:
    """Read from a chain's log how many iterations it has done."""
    counts = _ITERATION.findall(log.read_bytes()) if log.exists() else []
    return int(counts[-1]) if counts else 0
