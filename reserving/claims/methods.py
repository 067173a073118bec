"""Either method, from a history to its scenarios."""

from collections.abc import Iterator

import numpy as np

from reserving.claims.block import ScenarioBlock
from reserving.claims.command import Developing
from reserving.claims.moves.recursion import Outlook
from reserving.claims.moves.simulation import simulate
from reserving.claims.slides import Slides

_PATTERN_SCENARIOS = 500


def blocks(outlook: Outlook, how: Developing, incurred: bool = False) -> Iterator[ScenarioBlock]:
    """Simulate the claims by the chosen method, a block of scenarios at a time.

    With `incurred`, paths are of incurred amounts. Those of `slides` are at ultimate at once.
    """
    history, cover = outlook.model.history, outlook.cover
    if how.method == "moves":
        return simulate(outlook, how.scenarios, how.seed, how.entry_sizes == "gpd", incurred)
    pattern = np.ones((cover.parts, outlook.model.years))
    if not incurred:
        # The slides say nothing of when claims are paid, so they borrow the timing of `moves`.
        paths = sum(
            b.path.sum(axis=(1, 3)) for b in simulate(outlook, _PATTERN_SCENARIOS, how.seed)
        )
        paid = paths / _PATTERN_SCENARIOS - cover.totals(history, history.paid)[..., -1:].sum(
            axis=1
        )
        np.divide(paid, paid[:, -1:], out=pattern, where=paid[:, -1:] > 1e-6 * history.threshold)
    slides = Slides.of(history, cover, how.floor or history.threshold)
    return slides.simulate(cover, pattern, how.scenarios, how.seed)
