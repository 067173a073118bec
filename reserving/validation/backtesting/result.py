"""What a back-test reports and stores."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.models import Value
from reserving.options.fitting import Noise
from reserving.support.frozen import Frozen
from reserving.validation.backtesting.books import Books
from reserving.validation.backtesting.clustering import Clusters
from reserving.validation.scores import Calibration, Score

if TYPE_CHECKING:
    import pandas as pd


class UnscoredSquare(Frozen):
    """A square that could not be read or fitted, or whose fit failed its gate."""

    id: str
    gate_failed: bool
    reason: str
    insurer: str = ""
    year: str = ""


class Backtest(JobResult):
    """What `reserving backtest` gives: where the real outcomes fell in a model's forecasts.

    `triangles` counts the squares that were scored. `gate_failed` and `skipped` count the others.
    """

    kind: Literal["backtest"] = "backtest"
    model: str
    noise: Noise | None = "normal"
    """The noise of the fits. It is None if a book's lines differ in it."""
    value: Value | None
    seed: int
    triangles: int
    gate_failed: int
    skipped: int
    ultimate: Calibration | None
    one_year: Calibration | None
    next_year_payments: Calibration | None
    crps_per_mille: float | None
    """The mean of the ultimate's CRPS over total premium, times 1,000."""
    gate_passed: float | None = None
    """The percentage of the fitted squares that passed the gate."""
    gate_passed_error: float | None = None
    insurers: int | None = None
    years: int | None = None
    """`insurers` and `years` count the clusters among the squares that were scored."""
    settings: dict[str, Any] = Field(default_factory=dict)
    """The options of the fit that were not at their defaults."""
    books: Books | None = None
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

        rows = [row.to_dict() for row in self.rows]
        return pd.DataFrame(rows, columns=list(Score.model_fields)).set_index("id")


def measures(rows: Sequence[Score], problems: Sequence[UnscoredSquare]) -> dict[str, Any]:
    """Give every field of a `Backtest` that follows from its rows, for any choice of them."""
    failed = [problem for problem in problems if problem.gate_failed]
    clusters, premiums = _clusters(rows), [row.premium for row in rows]
    ultimate = Calibration.where_known(
        [row.ultimate_percentile for row in rows], clusters, [row.crps for row in rows], premiums
    )
    passed = np.array([100.0] * len(rows) + [0.0] * len(failed))
    return {
        "triangles": len(rows),
        "gate_failed": len(failed),
        "skipped": len(problems) - len(failed),
        "ultimate": ultimate,
        "one_year": Calibration.where_known(
            [row.one_year_percentile for row in rows],
            clusters,
            [row.one_year_crps for row in rows],
            premiums,
        ),
        "next_year_payments": Calibration.where_known(
            [row.next_year_percentile for row in rows], clusters
        ),
        "crps_per_mille": ultimate and ultimate.crps_per_mille,
        "gate_passed": float(passed.mean()) if len(passed) else None,
        "gate_passed_error": _clusters([*rows, *failed]).error(passed) if len(passed) else None,
        "insurers": len({row.insurer for row in rows}),
        "years": len({row.year for row in rows}),
        "rows": tuple(rows),
        "problems": tuple(problems),
    }


def _clusters(squares: Sequence[Score | UnscoredSquare]) -> Clusters:
    return Clusters.of([each.insurer for each in squares], [each.year for each in squares])
