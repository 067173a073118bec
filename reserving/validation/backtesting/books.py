"""Each insurer's total at each year end, joined by the close's copula under three matrices."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from reserving.capital import Regulation, aggregation
from reserving.portfolio.book.correlation import standard_where_known
from reserving.portfolio.dependence.estimate import estimate_matrix
from reserving.portfolio.dependence.residuals import LineHistory
from reserving.portfolio.totals.joining import copula_stream
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.validation.backtesting.clustering import BreachTest, Clusters
from reserving.validation.backtesting.sources import Trial
from reserving.validation.scores import KEPT_SCORES, Calibration, Loss, Score, Scored, crps

MATRICES = {
    "estimated": "Estimated",
    "independent": "Independent",
    "standard_formula": "Standard formula",
}
_SCENARIOS = 20_000
"""That gives a percentile to about 0.4 at the median, and to 0.02 at 99.5."""
_EVEN = (np.arange(1000) + 0.5) / 1000
_LEVEL = 0.995
_SCHEDULE_P_SEGMENTS = {
    "1": "private_passenger_auto ppauto commercial_auto comauto",
    "5": "other_liability othliab products_liability prodliab medical_malpractice medmal",
    "health-3": "workers_compensation wkcomp",
}


class TotalScore(Frozen):
    """Where a book's real total fell under one matrix. The ultimate's are None if unknown."""

    one_year_percentile: float
    one_year_crps: float
    var_covar: float
    """The lines' one-year SCRs, added up by variance-covariance."""
    ultimate_percentile: float | None
    crps: float | None


class BookScore(Frozen):
    """One insurer's scored lines at one year end. A loss is the outcome less the mean forecast."""

    insurer: str
    year: str
    lines: tuple[str, ...]
    premium: float | None
    one_year_loss: float
    ultimate_loss: float | None
    matrix: tuple[tuple[float, ...], ...]
    """The matrix that was estimated from what was known at that year end."""
    estimated: TotalScore
    independent: TotalScore
    standard_formula: TotalScore | None
    """It is None if a line has no segment."""


class UnderMatrix(Frozen):
    """The calibration of the totals under one matrix."""

    ultimate: Calibration | None
    one_year: Calibration | None
    var_covar: BreachTest
    """The test of the one-year losses against the variance-covariance SCR."""

    @classmethod
    def of(cls, books: Sequence[BookScore], matrix: str) -> "UnderMatrix | None":
        if not (books := [book for book in books if getattr(book, matrix)]):
            return None
        totals: list[TotalScore] = [getattr(book, matrix) for book in books]
        clusters = Clusters.of([book.insurer for book in books], [book.year for book in books])
        premiums = [book.premium for book in books]
        breached = [b.one_year_loss > t.var_covar for b, t in zip(books, totals, strict=True)]
        return cls(
            ultimate=Calibration.where_known(
                [t.ultimate_percentile for t in totals],
                clusters,
                [t.crps for t in totals],
                premiums,
            ),
            one_year=Calibration.where_known(
                [t.one_year_percentile for t in totals],
                clusters,
                [t.one_year_crps for t in totals],
                premiums,
            ),
            var_covar=BreachTest.of(np.array(breached), clusters, 1 - _LEVEL),
        )


class Books(Frozen):
    """The totals of every insurer that has two or more scored lines at a year end."""

    count: int
    estimated: UnderMatrix | None
    independent: UnderMatrix | None
    standard_formula: UnderMatrix | None
    rows: tuple[BookScore, ...]
    problems: tuple[str, ...] = ()
    """Why any other book could not be joined."""

    @classmethod
    def of(cls, rows: Sequence[BookScore], problems: Sequence[str] = ()) -> "Books":
        under = {matrix: UnderMatrix.of(rows, matrix) for matrix in MATRICES}
        return cls(count=len(rows), rows=tuple(rows), problems=tuple(problems), **under)


class Joining(NamedTuple):
    """How the lines of every book are joined."""

    segments: Mapping[str, str]
    regulation: Regulation
    degrees_of_freedom: float | None
    seed: int


def segments_of(lines: Iterable[str], regulation: Regulation) -> dict[str, str]:
    """Find the segment of each line that is named for one, or for a line of Schedule P."""
    found = {}
    for line in lines:
        with suppress(InputError):
            if not line.isdigit():
                found[line] = regulation.segment(line).key
        for segment, names in _SCHEDULE_P_SEGMENTS.items():
            if line.lower().removesuffix("_pos") in names.split():
                found[line] = segment
    return found


def books_among(trials: Iterable[Trial]) -> list[list[Trial]]:
    """Group squares by insurer and year end. One line alone is no book."""
    books: dict[tuple[str, str], list[Trial]] = {}
    for trial in sorted(trials, key=lambda each: (each.square.identity, each.square.id)):
        insurer, _, year = trial.square.identity
        books.setdefault((insurer, year), []).append(trial)
    return [lines for lines in books.values() if len(lines) > 1]


def history_of(trial: Trial) -> LineHistory:
    """Give what was known of a square's scored amounts at its year end."""
    known, value = trial.square.known(), trial.settings.value or "paid"
    if known.companion and value == "incurred":
        known = known.companion
    return LineHistory({value: replace(known, companion=None)})


def score_book(lines: Sequence[Trial], scored: Sequence[Scored], joining: Joining) -> BookScore:
    """Score the total of some lines, from the distributions that their own scoring kept."""
    identities = [trial.square.identity for trial in lines]
    segments = [joining.segments.get(identity.line) for identity in identities]
    standard = standard_where_known(segments, joining.regulation)
    matrix = estimate_matrix({each.square.id: history_of(each) for each in lines}, standard).matrix
    one_year = [each.one_year for each in scored]
    ultimate = [each.ultimate for each in scored if each.ultimate]
    is_known = len(ultimate) == len(scored)

    def under(correlation: Floats) -> TotalScore:
        percentile, score = _place(one_year, correlation, joining)
        at_ultimate = _place(ultimate, correlation, joining) if is_known else (None, None)
        scrs = np.maximum([each.at(np.array([_LEVEL]))[0] for each in one_year], 0)
        return TotalScore(
            one_year_percentile=percentile,
            one_year_crps=score,
            var_covar=float(aggregation.var_covar(scrs, correlation)),
            ultimate_percentile=at_ultimate[0],
            crps=at_ultimate[1],
        )

    return BookScore(
        insurer=identities[0].insurer,
        year=identities[0].year,
        lines=tuple(identity.line for identity in identities),
        premium=_total_premium([each.score for each in scored]),
        one_year_loss=sum(each.outcome for each in one_year),
        ultimate_loss=sum(each.outcome for each in ultimate) if is_known else None,
        matrix=tuple(map(tuple, matrix.tolist())),
        estimated=under(matrix),
        independent=under(np.eye(len(lines))),
        standard_formula=None if np.isnan(standard).any() else under(standard),
    )


def _place(losses: Sequence[Loss], correlation: Floats, joining: Joining) -> tuple[float, float]:
    """Give the percentile of the real total, and its CRPS."""
    by_line = np.array([loss.at(aggregation.loss_levels(_LEVEL)) for loss in losses])
    levels = np.concatenate([_EVEN, special.ndtr(KEPT_SCORES)])
    degrees, rng = joining.degrees_of_freedom, copula_stream(joining.seed)
    joined = aggregation.copula(
        by_line, correlation, _LEVEL, degrees, rng, levels.tolist(), _SCENARIOS
    )
    even, by_score = np.split(joined.quantiles, [len(_EVEN)])
    outcome = sum(loss.outcome for loss in losses)
    score = np.interp(outcome, by_score, KEPT_SCORES)
    return 100 * float(special.ndtr(score)), crps(even, outcome)


def _total_premium(rows: Sequence[Score]) -> float | None:
    premiums = [row.premium for row in rows if row.premium is not None]
    return sum(premiums) if len(premiums) == len(rows) else None
