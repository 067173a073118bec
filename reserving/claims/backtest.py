"""The same method at earlier year ends, against what then happened."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving.capital.discounting.curve import Curve
from reserving.claims.block import ScenarioBlock
from reserving.claims.ceding.cover import CEDED, Cover
from reserving.claims.checks import too_few
from reserving.claims.command import Developing
from reserving.claims.history import ClaimHistory
from reserving.claims.methods import blocks
from reserving.claims.moves.model import MovesModel
from reserving.claims.moves.recursion import Outlook
from reserving.claims.result import Cut, CutForecast
from reserving.claims.scenarios import gather
from reserving.support.arrays import Floats
from reserving.support.progress import Progress

_MOST_SCENARIOS = 2_000


def backtest(
    history: ClaimHistory, cover: Cover, how: Developing, progress: Progress
) -> Iterator[Cut]:
    """Test the method at each earlier year end that has enough claims to estimate from."""
    how = replace(how, scenarios=min(how.scenarios, _MOST_SCENARIOS))
    if history.elapsed < 1 and history.whole_years:
        history = history.at(history.year - 1)  # Forecasts are of whole years.
    for year in history.years[:-1][-how.backtest_years :].tolist():
        if year < history.origins[0] or not len((then := history.at(year)).names):
            continue
        if too_few(model := MovesModel.of(then, how.tail_years), cover) is None:
            progress(f"Back-testing the end of {year}")
            yield _cut(history, model, cover, how)


def _cut(history: ClaimHistory, model: MovesModel, cover: Cover, how: Developing) -> Cut:
    then, to_date = model.history, []
    ahead, origins = min(history.year - then.year, model.years), len(then.origins)
    outcome = cover.ledger(history, history.incurred)[CEDED, :origins, -1].sum()
    cover = cover.first(origins)

    def noting(source: Iterator[ScenarioBlock]) -> Iterator[ScenarioBlock]:
        for block in source:
            to_date.append(cover.views(block.path[:, :, ahead - 1])[CEDED].sum(axis=0))
            yield block

    simulated = blocks(Outlook.of(model, cover), how, incurred=True)
    made = gather(noting(simulated), then, cover, Curve.none(), 0)
    incurred = float(cover.ledger(then, then.incurred)[CEDED, :, -1].sum())
    one_year = None
    if made.next_year is not None:
        later = Outlook.of(
            MovesModel.of(history.at(then.year + 1, then.year), how.tail_years), cover
        )
        costs = [cover.views(b.path[:, :, -1])[CEDED].sum(axis=0) for b in blocks(later, how)]
        estimate = np.concatenate(costs).mean()
        one_year = _forecast(made.next_year[CEDED].sum(axis=0) - incurred, estimate - incurred)
    whole = _forecast(np.concatenate(to_date) - incurred, outcome - incurred)
    return Cut(year=then.year, incurred=incurred, to_date=whole, one_year=one_year)


def _forecast(simulated: Floats, outcome: float) -> CutForecast:
    low, high = np.quantile(simulated, [0.05, 0.95])
    side = np.sign(outcome - simulated) * ~np.isclose(simulated, outcome, atol=1e-6)
    percentile = 50 * float(np.mean(side + 1))
    return CutForecast(
        mean=float(simulated.mean()),
        q05=low,
        q95=high,
        outcome=outcome,
        percentile=percentile,
        outside=not 5 <= percentile <= 95,
    )
