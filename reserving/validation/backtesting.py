"""Score a model against known outcomes."""

from collections.abc import Sequence
from concurrent.futures import Executor
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from reserving.engines import get_engine
from reserving.fitting.binding import PriorsSource, as_priors
from reserving.fitting.settings import FitSettings
from reserving.models import Value, get_model
from reserving.options.fitting import Fitting
from reserving.options.reading import Spelling
from reserving.options.shape import Shape
from reserving.support.errors import GateError, InputError
from reserving.support.frozen import Frozen
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.support.storage import FORMAT
from reserving.support.workers import completed, open_executor
from reserving.validation.scores import Calibration, Score, score_mack, score_model, score_odp
from reserving.validation.squares import Square, read_squares
from reserving.valuation.command import RunOptions

if TYPE_CHECKING:
    import pandas as pd

BASELINES = ("mack", "odp")
SCENARIOS = 4000
_FEWEST_SCENARIOS = 200


class Problem(Frozen):
    id: str
    gate_failed: bool
    reason: str


class Backtest(Frozen):
    """`triangles` counts the squares scored; the other two counts, those that were not."""

    format: int = FORMAT
    model: str
    value: Value | None
    seed: int
    warnings: tuple[str, ...]
    triangles: int
    gate_failed: int
    skipped: int
    ultimate: Calibration | None
    one_year: Calibration | None
    next_year_payments: Calibration | None
    crps_per_mille: float | None
    """The mean of CRPS over total premium, times 1,000."""
    rows: tuple[Score, ...]
    problems: tuple[Problem, ...]

    def summary(self) -> "pd.DataFrame":
        """One row for each square that was scored."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["rows"], columns=list(Score.model_fields)).set_index(
            "id"
        )


@takes(Fitting.declared("engine", "seed", "draws", "limits"), Shape.declared("grain"), Spelling)
def backtest(
    squares: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    model: str = Fitting.model,
    value: Value | None = None,
    priors: PriorsSource = None,
    scenarios: int = SCENARIOS,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Backtest:
    """Hide each square's lower triangle, fit the rest, and see where the outcomes fall.

    `model="mack"` scores the classical lognormal, and `"odp"` the bootstrap. A model of paid and
    incurred is scored on `value`. The squares run on `executor`, or else on the Dask cluster at
    `scheduler`, or else on `workers` local processes: by default, one per core.
    """
    priors = as_priors(priors)
    settings = FitSettings.of(RunOptions.of(options | {"model": model, "value": value}))
    if scenarios < _FEWEST_SCENARIOS:
        raise InputError(f"--scenarios is {scenarios}. Give {_FEWEST_SCENARIOS} or more.")
    if model not in BASELINES:
        get_model(model).require_usable(priors)
        get_engine(settings.engine)
    elif priors.given:
        raise InputError(f"{priors.source}: the model {model} takes no priors. Leave them out.")
    paired = model not in BASELINES and get_model(model).paired
    found = read_squares(squares, value, paired, **Spelling.given(options))
    settings = settings.model_copy(update={"value": found.value})
    tasks = {square.id: (square, priors, settings, scenarios) for square in found.good}

    outcomes: dict[str, Score | Exception] = {}
    with open_executor(len(tasks), workers, scheduler, executor) as running:
        for name, outcome in completed(running, _score, tasks):
            outcomes[name] = outcome
            progress(f"Square {len(outcomes)} of {len(tasks)}: {name}")

    ordered = {name: outcomes[name] for name in tasks}
    ordered |= {name: InputError(reason) for name, reason in found.bad.items()}
    rows = [outcome for outcome in ordered.values() if isinstance(outcome, Score)]
    problems = [
        Problem(id=name, gate_failed=isinstance(error, GateError), reason=str(error) or repr(error))
        for name, error in ordered.items()
        if not isinstance(error, Score)
    ]
    failed = sum(problem.gate_failed for problem in problems)
    if not rows and not failed:
        raise InputError(f"No square could be scored. The first: {problems[0].reason}")
    relative = [row.crps / row.premium for row in rows if row.premium and row.premium > 0]

    def calibration(percentiles: list[float]) -> Calibration | None:
        return Calibration.of(percentiles) if rows else None

    return Backtest(
        model=model,
        value=found.value,
        seed=settings.seed,
        warnings=(*found.warnings, *(f"Square {p.id} is not scored. {p.reason}" for p in problems)),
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


def _score(square: Square, priors: Any, settings: FitSettings, scenarios: int) -> Score:
    if settings.model == "mack":
        return score_mack(square)
    if settings.model == "odp":
        return score_odp(square, scenarios, settings.seed)
    return score_model(square, priors, settings, scenarios)
