"""One small triangle, and ways of saving it."""

import numpy as np

PAID = [[520, 910, 1130, 1190], [560, 1010, 1220], [610, 1050], [640]]
INCURRED = [[900, 1150, 1210, 1220], [980, 1240, 1330], [1020, 1310], [1100]]
RATIOS = [[1.75, 1.242, 1.053], [1.804, 1.208], [1.721]]
INCREMENTS = [np.diff(row, prepend=0).tolist() for row in PAID]


def rows_of(triangle):
    return [[x for x in row if x == x] for row in triangle.amounts.tolist()]


def wide(rows=PAID, header="origin,1,2,3,4", origin=lambda i: 2021 + i, future=""):
    lines = [[origin(i), *row, *[future] * (4 - len(row))] for i, row in enumerate(rows)]
    return (header and header + "\n") + "".join(",".join(map(str, x)) + "\n" for x in lines)


def turned(corner, side, top="2021,2022,2023,2024"):
    lines = [[name, *(row[j] for row in PAID if j < len(row))] for j, name in enumerate(side)]
    return f"{corner},{top}\n" + "".join(",".join(map(str, x)) + "\n" for x in lines)


def long(header, line, rows=PAID):
    """`line` makes the text of a year, a development from 0, and an amount."""
    lines = (line(2021 + i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row))
    return "\n".join([header, *lines]) + "\n"


def side_by_side(left, right):
    return "".join(f"{a},,{b}\n" for a, b in zip(left.split(), right.split(), strict=True))
