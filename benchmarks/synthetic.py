"""Synthetic paid triangles and books, for benchmarks."""

from pathlib import Path

import numpy as np


def write_triangle(path: Path, origins: int, seed: int, months: int = 12) -> Path:
    """A square-shaped wide CSV with premium. Increments are gamma, on a decaying pattern."""
    rng = np.random.default_rng(seed)
    share = np.diff(1 - np.exp(-((np.arange(origins + 1) / origins * 3.5) ** 1.2)))
    premium = 1e6 * 1.03 ** (np.arange(origins) * months / 12)
    expected = (premium * rng.lognormal(-0.35, 0.08, origins))[:, None] * share
    amounts = rng.gamma(expected / 1500, 1500).cumsum(axis=1)
    lines = [",".join(["origin", *map(str, range(1, origins + 1)), "premium"])]
    for row in range(origins):
        year, part = divmod((row - origins) * months, 12)
        label = f"{2027 + year}" + (f"Q{part // 3 + 1}" if months == 3 else "")
        cells = [f"{amount:.0f}" for amount in amounts[row, : origins - row]] + [""] * row
        lines.append(",".join([label, *cells, f"{premium[row]:.0f}"]))
    path.write_text("\n".join(lines) + "\n")
    return path


def write_book(folder: Path, lines: int) -> Path:
    parts = ["valuation_date = 2026-12-31", "rates = 0.03"]
    for line in range(lines):
        triangle = write_triangle(folder / f"line_{line}.csv", origins=10, seed=line)
        parts.append(
            f'[[line]]\nname = "Line {line + 1}"\ntriangle = "{triangle.name}"\n'
            f'segment = {line % 12 + 1}\nentity = "Entity {line % 3 + 1}"\n'
            # A failed gate must not stop the timing.
            'override = "benchmark"'
        )
    book = folder / "book.toml"
    book.write_text("\n".join(parts) + "\n")
    return book
