"""The same fit on other seeds, and on a triangle with a little noise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle
from reserving.validation.findings import Finding
from reserving.validation.side_fits import Case, Refit, largest, moves, why_not
from reserving.valuation.valuation import Valuation

NOISE = 0.0005
"""Each amount moves by up to this share of itself, so that the currency does not matter."""
SEED_LIMIT, NOISE_LIMIT = 0.02, 0.05
IMPRECISE = 0.10
"""A figure that moves this much cannot be signed off, even if its error said that it might."""
_REPEATS = (1, 2)


def seed_refits(main: Valuation) -> list[Refit]:
    return [Refit.like(main, f"Other seed {number}") for number in _REPEATS]


def noise_refits(main: Valuation) -> list[Refit]:
    triangle, seed = main.fit.triangle, main.fit.settings.seed
    return [
        Refit.like(main, f"Noise {n}", triangle=shaken(triangle, generator(seed, Stream.NOISE, n)))
        for n in _REPEATS
    ]


def shaken(triangle: Triangle, rng: np.random.Generator) -> Triangle:
    noise = rng.uniform(-NOISE, NOISE, triangle.amounts.shape)
    companion = triangle.companion and shaken(triangle.companion, rng)
    return replace(triangle, amounts=triangle.amounts * (1 + noise), companion=companion)


def judge_seeds(main: Case, cases: Sequence[Case]) -> Finding:
    cure = "the stated error is too small. Raise --draws, and look at the trace plots."
    finding = _judge("Seeds", "Another seed", main, cases, SEED_LIMIT, cure)
    imprecise = [move for move in moves(main, cases) if abs(move.change) > IMPRECISE * move.size]
    if finding.flagged or not imprecise:
        return finding
    sentence = (
        f"{finding.sentence} That may be chance, but it is over {IMPRECISE:.0%} of a figure. "
        "Raise --draws and --scenarios, or give priors."
    )
    return Finding.judged("stability", finding.check, True, sentence)


def judge_noise(main: Case, cases: Sequence[Case]) -> Finding:
    cause = f"Noise of up to {NOISE:.2%} on each amount"
    cure = "the figures hang on tiny differences between amounts. Look for flat columns."
    return _judge("Noise", cause, main, cases, NOISE_LIMIT, cure)


def _judge(
    check: str, cause: str, main: Case, cases: Sequence[Case], limit: float, cure: str
) -> Finding:
    found, left_out = moves(main, cases), why_not(main, cases)
    if not found:
        return Finding.not_run("stability", check, left_out)
    unexplained = [move for move in found if move.beyond(limit * move.size)]
    if unexplained:
        sentence = f"{cause} moves {largest(unexplained)}. That is more than chance: {cure}"
    else:
        sentence = f"{cause} moves, at most, {largest(found)}."
    return Finding.judged("stability", check, bool(unexplained), f"{sentence} {left_out}".strip())
