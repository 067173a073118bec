"""Score a model against known outcomes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from reserving.documents.document import Document
from reserving.engines import get_engine
from reserving.fitting.binding import as_priors
from reserving.fitting.settings import FitSettings
from reserving.jobs.job import Job
from reserving.jobs.result import JobResult
from reserving.models import Priors, Value, get_model
from reserving.options.common import Running
from reserving.options.keywords import takes
from reserving.options.reading import Spelling
from reserving.support.errors import GateError, InputError
from reserving.support.frozen import Frozen
from reserving.support.messages import Message
from reserving.support.progress import Progress, silent
from reserving.support.workers import completed, open_executor
from reserving.validation.command import BacktestOptions
from reserving.validation.scores import Calibration, Score, score_mack, score_model, score_odp
from reserving.validation.squares import Square, Squares, read_squares
from reserving.valuation.command import RunOptions

if TYPE_CHECKING:
    import pandas as pd

BASELINES = ("mack", "odp")


class UnscoredSquare(Frozen):
    """A square that could not be read or fitted, or whose fit failed its gate."""

    id: str
    gate_failed: bool
    reason: str


class Backtest(JobResult):
    """What `reserving backtest` gives: where the real outcomes fell in a model's forecasts.

    `triangles` counts the squares that were scored. `gate_failed` and `skipped` count the others.
    """

    kind: Literal["backtest"] = "backtest"
    model: str
    value: Value | None
    seed: int
    triangles: int
    gate_failed: int
    skipped: int
    ultimate: Calibration | None
    one_year: Calibration | None
    next_year_payments: Calibration | None
    crps_per_mille: float | None
    """The mean of CRPS over total premium, times 1,000."""
    rows: tuple[Score, ...]
    problems: tuple[UnscoredSquare, ...]

    def document(self) -> Document:
        from reserving.validation.exhibits.backtest import backtest_document

        return backtest_document(self)

    @property
    def failure(self) -> str | None:
        return None if self.rows else "Every fit failed its gate. Raise --draws or leave it out."

    def summary(self) -> "pd.DataFrame":
        """Give one row for each square that was scored."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["rows"], columns=list(Score.model_fields)).set_index(
            "id"
        )


@dataclass(frozen=True)
class BacktestJob(Job[Backtest]):
    """Squares that have been read, with the model that is to forecast them."""

    squares: Squares
    priors: Priors
    settings: FitSettings
    scenarios: int
    running: Running

    @classmethod
    def prepare(cls, options: BacktestOptions) -> Self:
        if not options.squares:
            raise InputError("Give one or more files of squares.")
        model, priors = options.model, as_priors(options.priors)
        settings = FitSettings.of(RunOptions.of(options))
        if model not in BASELINES:
            get_model(model).require_usable(priors)
            get_engine(settings.engine)
        elif priors.given:
            raise InputError(f"{priors.source}: the model {model} takes no priors. Leave them out.")
        paired = model not in BASELINES and get_model(model).paired
        squares = read_squares(options.squares, options.value, paired, Spelling.of(options))
        settings = settings.model_copy(update={"value": squares.value})
        return cls(squares, priors, settings, options.scenarios, Running.of(options))

    def run(self, progress: Progress = silent) -> Backtest:
        outcomes = self._outcomes(progress)
        outcomes |= {name: InputError(reason) for name, reason in self.squares.bad.items()}
        rows = [outcome for outcome in outcomes.values() if isinstance(outcome, Score)]
        problems = [
            UnscoredSquare(
                id=name, gate_failed=isinstance(error, GateError), reason=str(error) or repr(error)
            )
            for name, error in outcomes.items()
            if not isinstance(error, Score)
        ]
        failed = sum(problem.gate_failed for problem in problems)
        if not rows and not failed:
            raise InputError(f"No square could be scored. The first: {problems[0].reason}")
        relative = [row.crps / row.premium for row in rows if row.premium and row.premium > 0]
        unscored = [
            Message(f"Square {problem.id} is not scored. {problem.reason}", topic="unscored")
            for problem in problems
        ]

        def calibration(percentiles: list[float]) -> Calibration | None:
            return Calibration.of(percentiles) if rows else None

        return Backtest(
            model=self.settings.model,
            value=self.squares.value,
            seed=self.settings.seed,
            warnings=(*self.squares.warnings, *unscored),
            triangles=len(rows),
            gate_failed=failed,
            skipped=len(problems) - failed,
            ultimate=calibration([row.ultimate_percentile for row in rows]),
            one_year=calibration([row.one_year_percentile for row in rows]),
            next_year_payments=calibration([row.next_year_percentile for row in rows]),
            crps_per_mille=1000 * float(np.mean(relative)) if relative else None,
            rows=tuple(rows),
            problems=tuple(problems),
        )

    def _outcomes(self, progress: Progress) -> dict[str, Score | Exception]:
        """Give each square's score, or its error, in the order of the files."""
        where = self.running
        tasks = {
            square.id: (square, self.priors, self.settings, self.scenarios)
            for square in self.squares.good
        }
        progress(f"Scoring {len(tasks)} squares", total=len(tasks))
        outcomes: dict[str, Score | Exception] = {}
        with open_executor(len(tasks), where.workers, where.scheduler, where.executor) as pool:
            for name, outcome in completed(pool, _score, tasks, progress):
                outcomes[name] = outcome
                progress.advance(finished=f"Square {len(outcomes)} of {len(tasks)}: {name}")
        return {name: outcomes[name] for name in tasks}


@takes(BacktestOptions)
def backtest(options: BacktestOptions) -> Backtest:
    """Hide each square's lower triangle, fit the rest, and see where the outcomes fall.

    `model="mack"` scores the classical lognormal, and `"odp"` the bootstrap. A model of paid and
    incurred is scored on `value`. The squares run on `executor`, or else on the Dask cluster at
    `scheduler`, or else on `workers` local processes. docs/evidence/back-test.md has the method.

    Returns
    -------
    Backtest
        The calibration at ultimate and over one year, and a score for each square.

    Raises
    ------
    InputError
        If a file cannot be read, or no square in it can be used.

    Examples
    --------
    >>> import reserving
    >>> square = [[50, 80, 95, 99], [55, 90, 104, 109], [48, 75, 90, 94], [60, 97, 113, 118]]
    >>> with open("squares.csv", "w") as file:
    ...     print("id,origin,development,amount", file=file)
    ...     for origin, amounts in enumerate(square, 2020):
    ...         for development, amount in enumerate(amounts, 1):
    ...             print("motor", origin, development, amount, sep=",", file=file)
    >>> reserving.backtest("squares.csv", model="mack").rows[0].outcome
    420.0
    """
    return BacktestJob.perform(options)


def _score(square: Square, priors: Priors, settings: FitSettings, scenarios: int) -> Score:
    if settings.model == "mack":
        return score_mack(square)
    if settings.model == "odp":
        return score_odp(square, scenarios, settings.seed)
    return score_model(square, priors, settings, scenarios)
