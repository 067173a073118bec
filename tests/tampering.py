"""A property for every reader: a table that is tampered with gives the same result, or stops."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from reserving.support.errors import InputError

_NONSENSE = st.text("bfgjkqvwxz", min_size=4, max_size=9).map(lambda letters: f"Zq{letters}")


def _second_currency(frame, header, seed):
    first, second = np.random.default_rng(seed).choice(["EUR", "JPY", "USD", "£"], 2, replace=False)
    return frame.assign(**{header: np.where(np.arange(len(frame)) % 2, first, second)})


def _repeated_identifier(frame, header, seed):
    return frame.assign(**{header: [f"R{seed + row // 2}" for row in range(len(frame))]})


def _rival_amount(frame, header, seed, amount):
    rival = frame[amount] * np.random.default_rng(seed).uniform(1.1, 3, len(frame))
    return frame.assign(**{header: rival.round(2)})


def outcome(read, frame):
    """Give what `read` makes of a table, or None if it stops."""
    try:
        return read(frame)
    except InputError:
        return None


def assert_never_another_number(read, frame: pd.DataFrame, *, matter=None, amount=None, examples=4):
    """Tamper with a sound table in each way, and check that no other result comes of it.

    `read` takes a DataFrame, and gives figures that depend on every column in `matter`, which is
    all of them by default. `amount` names the column to which a rival is added. A second currency
    and a rival amount must stop the reader, since no reading of them is safe.
    """
    right = read(frame)

    @settings(max_examples=examples, deadline=None, derandomize=True, database=None)
    @given(_NONSENSE, st.integers(0, 999))
    def holds(header, seed):
        for name in frame.columns if matter is None else matter:
            found = outcome(read, frame.rename(columns={name: header}))
            if found is not None:
                np.testing.assert_equal(found, right, f"{name!r} was headed {header!r}")
        found = outcome(read, _repeated_identifier(frame, header, seed))
        if found is not None:
            np.testing.assert_equal(found, right, "an identifier was repeated")
        assert outcome(read, _second_currency(frame, header, seed)) is None, "two currencies"
        if amount is not None:
            assert outcome(read, _rival_amount(frame, header, seed, amount)) is None, "a rival"

    holds()
