"""Tell increments from cumulative amounts by their look."""

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.errors import InputError

_LARGE_FALL = 0.15


class FallingAmountsError(InputError):
    """The amounts fall too much to be cumulative, and nothing says that they are increments."""

    amounts: Floats


def looks_incremental(past: Floats) -> bool:
    """Say whether the rows die away as increments do.

    Incurred amounts may fall, but they settle.
    """
    rows = _rows(past)
    steps = np.concatenate([np.diff(row) for row in rows] or [np.zeros(0)])
    if len(steps) < 3 or (steps < 0).sum() < max(2, 0.35 * (steps != 0).sum()):
        return False
    mature = [row for row in rows if len(row) >= max(map(len, rows)) / 2]
    left = float(np.median([row[-1] / row.max() for row in mature]))
    unrest = np.median(np.concatenate([_relative_moves(row[-3:]) for row in mature]))
    return bool(left < 0.15 or (left < 0.65 and unrest > max(0.12, left / 3)))


def mostly_falls(past: Floats, incurred: bool) -> bool:
    """Say whether most rows fall, without settling as incurred does when reserves are released."""
    rows = _rows(past)
    steps = np.concatenate([np.diff(row) for row in rows] or [np.zeros(0)])
    falling = [row[-1] < 0.998 * row[0] and np.mean(np.diff(row) < 0) > 0.5 for row in rows]
    if len(steps) < 3 or np.mean(falling) <= 0.5 or (incurred and np.mean(steps < 0) <= 0.9):
        return False
    half = max(map(len, rows)) // 2
    moves = [_relative_moves(row) for row in rows]
    early, late = (
        np.concatenate([m[part] for m in moves]) for part in (np.s_[:half], np.s_[half:])
    )
    return len(late) < 3 or bool(np.median(late) > np.median(early) / 2)


def falls_often(past: Floats) -> float:
    """Give the share of steps that lose much of the amount, if there are several such steps."""
    rows = _rows(past)
    falls = sum(int((row[1:] < (1 - _LARGE_FALL) * row[:-1])[row[:-1] > 0].sum()) for row in rows)
    return falls / sum(len(row) - 1 for row in rows) if falls >= 3 else 0.0


def swings(past: Floats, measure: str | None) -> bool:
    """Say whether amounts rise and fall as lumpy payments or case reserves do.

    Paid to date seldom falls at all. Unnamed amounts may be incurred, so the oldest origin must
    also end well under its peak, and the rows must not settle.
    """
    if measure == "incurred" or falls_often(past) < 0.2:
        return False
    oldest = max(_rows(past), key=len)
    return measure == "paid" or (bool(0 < oldest[-1] < oldest.max() / 2) and not _settles(past))


def plainly_incremental(past: Floats, measure: str | None) -> bool:
    """Say whether so many steps fall, and so far, that the amounts cannot be totals to date.

    They must be called paid, since case reserves die away just as increments do.
    """
    return measure == "paid" and falls_often(past) >= 1 / 3


def looks_cumulative(past: Floats) -> bool:
    steps = np.concatenate([np.diff(row) for row in _rows(past)] or [np.zeros(0)])
    return len(steps) >= 10 and bool((steps >= 0).mean() > 0.8)


def _settles(past: Floats) -> bool:
    """Say whether many steps leave an amount almost as it was, as only a balance would."""
    moves = np.concatenate([_relative_moves(row)[row[:-1] != 0] for row in _rows(past)])
    return bool(np.mean(moves < 0.02) > 0.1)


def _relative_moves(row: Floats) -> Floats:
    size = np.maximum(abs(row[1:]), abs(row[:-1]))
    return np.divide(abs(np.diff(row)), size, out=np.ones(len(size)), where=size > 0)


def _rows(past: Floats) -> list[Floats]:
    # Recoveries are sometimes kept as a triangle of negative amounts.
    signed = past if np.nansum(past) >= 0 else -past
    rows = [row[~np.isnan(row)] for row in signed]
    return [row for row in rows if len(row) > 1 and row.max() > 0]
