import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app

FIRST_YEAR = 2022


def make_square(seed, size=7):
    """Cumulative paid amounts. Origins are from FIRST_YEAR."""
    rng = np.random.default_rng(seed)
    share = np.diff(1 - np.exp(-np.arange(size + 1) * 0.6))
    return rng.gamma(1e5 * np.tile(share, (size, 1)) / 150, 150).cumsum(axis=1).round()


def write_square(path, square, diagonals=5, width=5, first=0):
    rows = [",".join(["origin", *map(str, range(1, width + 1))])]
    for i in range(first, diagonals):
        cells = [f"{square[i, j]:.0f}" if i + j < diagonals else "" for j in range(width)]
        rows.append(",".join([str(FIRST_YEAR + i), *cells]))
    path.write_text("\n".join(rows) + "\n")
    return path


@dataclass
class Desk:
    """A folder with two triangles, a portfolio file over them, and its `out`."""

    folder: Path

    MOTOR: ClassVar = {"name": "Motor", "triangle": "motor.csv", "segment": 1, "entity": "France"}
    FIRE: ClassVar = {"name": "Fire", "triangle": "fire.csv", "segment": 4, "entity": "Spain"}
    square, write_square = staticmethod(make_square), staticmethod(write_square)

    @classmethod
    def new(cls, folder):
        write_square(folder / "motor.csv", make_square(1))
        write_square(folder / "fire.csv", make_square(2))
        desk = cls(folder)
        desk.write()
        return desk

    @property
    def book(self):
        return self.folder / "book.toml"

    @property
    def out(self):
        return self.folder / "out"

    def write(self, *lines, aggregation="", **top):
        def keys(table):
            return [f"{k} = {toml(v)}" for k, v in table.items() if v is not None]

        def toml(value):
            if isinstance(value, dict):
                return "{" + ", ".join(keys(value)) + "}"
            return (
                f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)
            )

        usual = {"valuation_date": "2026-12-31", "model": "link", "rates": 0.03, "scenarios": 2000}
        text = keys(usual | top)
        text += ["[aggregation]", aggregation] if aggregation else []
        for line in lines or (self.MOTOR, self.FIRE):
            text += ["[[line]]", *keys(line)]
        self.book.write_text("\n".join(text) + "\n", encoding="utf-8")
        return self.book

    def close(self, **options):
        return reserving.close(self.book, self.out, **{"workers": 1} | options)

    def command(self, *words):
        return CliRunner().invoke(app, [str(word) for word in words])

    def close_command(self, *words):
        return self.command("close", self.book, "--out", self.out, "--workers", 1, *words)

    @staticmethod
    def statuses(close):
        return [line.status for line in close.record.lines.values()]


@pytest.fixture
def desk(tmp_path):
    return Desk.new(tmp_path)


@pytest.fixture(scope="session")
def first(tmp_path_factory):
    """The close of a new desk. Do not write to its folder."""
    return Desk.new(tmp_path_factory.mktemp("first")).close()


@pytest.fixture
def closed(desk, first):
    """A desk whose `out` holds `first`."""
    shutil.copytree(first.folder, desk.out)
    return desk


@pytest.fixture(scope="session")
def year_on(tmp_path_factory):
    """`first` a year later, on another rate. Motor keeps its five developments; Fire has six."""
    desk = Desk.new(tmp_path_factory.mktemp("year_on"))
    write_square(desk.folder / "motor.csv", make_square(1), diagonals=6)
    write_square(desk.folder / "fire.csv", make_square(2), diagonals=6, width=6)
    return desk.close(valuation_date="2027-12-31", rates="8%")
