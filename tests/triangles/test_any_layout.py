"""A random triangle in a random layout, among distractions: itself or a refusal, never another."""

import csv

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from reserving import InputError, read_triangle

AMOUNTS = ["paid", "amount", "Montant", "cumulative", "Losses", "total", "value", "Zahlungen", "z"]
OTHERS = [
    "count", "nb sinistres", "reported claim count", "paid loss ratio", "unpaid", "case reserves",
    "payment lag", "exposure", "claims", "average cost", "IBNR", "policy id", "incurred", "status",
]  # fmt: skip
TITLES = [[], [["Motor"]], [["Paid claims, EUR"], []], [["Extracted", "2031-02-03"]]]


def pick(data, *choices):
    return data.draw(st.sampled_from(choices))


def as_long(data, rows, shown):
    others = data.draw(st.lists(st.sampled_from(OTHERS), max_size=3, unique=True))
    # A column that could be the amount must be beside one that says so too.
    amount = pick(data, *AMOUNTS[: -1 if {"claims", "incurred"} & set(others) else None])
    step, label = pick(
        data,
        ("lag", lambda i, j: j),
        ("Development", lambda i, j: 12 * j + 12),
        ("valuation date", lambda i, j: f"{2011 + i + j}-12-31"),
        ("calendar period", lambda i, j: f"{2011 + i + j}-01"),
    )
    lines = pick(data, [None], ["A"], ["A", "B"], ["EUR", "USD"])
    header = [pick(data, "origin", "Accident Year", "Anfalljahr"), step, amount, *others]
    table = [header + [pick(data, "line", "zone", "k")] * (lines != [None])]
    for line in lines:
        for i, row in enumerate(shown):
            for j, x in enumerate(row):
                noise = (7 + (i + 3 * j + k) % 5 for k in range(len(others)))
                table.append([2011 + i, label(i, j), x, *noise, *[line] * bool(line)])
    order = data.draw(st.permutations(range(len(table[0]))))
    return [[row[c] for c in order] for row in table]


def as_wide(data, rows, shown):
    width, future = len(rows[0]), pick(data, "", "NA", "XXX", "-")
    by_calendar = pick(data, False, False, True) and len(rows) == width
    body = [[future] * (i * by_calendar) + row for i, row in enumerate(shown)]
    body = [[2011 + i, *row, *[future] * (width - len(row))] for i, row in enumerate(body)]
    step = pick(
        data, str, lambda j: f"Dev {j + 1}", lambda j: f"{j} years later" if j else "End of year"
    )
    header = [
        pick(data, "", "origin", "Year"),
        *(2011 + j if by_calendar else step(j) for j in range(width)),
    ]
    table = [header, *body]
    shape = pick(data, "plain", "plain", "turned", "bare")
    if shape == "turned":
        return [list(column) for column in zip(*table, strict=True)]
    if shape == "bare":
        return shown
    table[1:1] = pick(data, [], [["Prior", *[""] * (width - 1), 999]])
    table += pick(data, [], [["Summe", *[1234] * width]])
    ratios = [[2011 + i, *np.round(np.divide(r[1:], r[:-1]), 4)] for i, r in enumerate(rows[:-1])]
    links = ["origin", *(f"{j}-{j + 1}" for j in range(1, width))]
    return table + pick(data, [], [[], ["Link ratios"], links, *ratios], [[], header, *ratios])


def test_a_triangle_comes_back_or_is_refused(tmp_path):
    outcomes = []

    @settings(max_examples=200)
    @given(st.integers(3, 7), st.integers(0, 1), st.integers(0, 999), st.data())
    def check(width, closed, seed, data):
        random, count = np.random.default_rng(seed), width + closed
        steps = (random.uniform(500, 1500, (count, width)) * 0.4 ** np.arange(width) + 1).astype(
            int
        )
        increments = [row[: count - i].tolist() for i, row in enumerate(steps)]
        rows = [np.cumsum(row).tolist() for row in increments]
        incremental = data.draw(st.booleans())
        table = pick(data, as_long, as_wide)(data, rows, increments if incremental else rows)
        if incremental and "cumulative" in table[0]:
            return
        titles = pick(data, *TITLES) + pick(data, [], [["Incremental"]]) * incremental
        with (tmp_path / "t.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=pick(data, *",;\t")).writerows(titles + table)
        try:
            triangle = read_triangle(tmp_path / "t.csv")
        except InputError:
            outcomes.append(False)
            return
        outcomes.append(True)
        assert [row[~np.isnan(row)].tolist() for row in triangle.amounts] == rows
        assert_array_equal(triangle.elapsed_months, 12 * np.arange(count, 0, -1))

    check()
    assert np.mean(outcomes) > 0.4
