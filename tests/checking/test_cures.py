"""Every flag that an error offers is followed, and must give a result or a different error."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from tests.checking.sound_files import SOUND, with_column
from tests.triangles.saved import INCREMENTS, INCURRED, PAID, long, turned, wide


class Stop(NamedTuple):
    """A command that stops at `bad.csv`, with a value for each flag that its error leaves open."""

    file: object
    command: str = "check bad.csv"
    values: str = ""


def checked(kind, header, cells):
    return Stop(with_column(kind, header, cells), f"check bad.csv --kind {kind}")


_TWO_LINES = "line,AY,dev,paid,incurred\n" + "".join(
    f"{line},{row},9999\n"
    for line in ("Motor", "Home")
    for row in long("", lambda y, j, x: f"{y},{j},{x}").split()
)
_LEDGER = "accident date,payment date,amount\n02/03/2020,04/05/2020,7\n03/04/2021,05/06/2021,9\n"
_VALUE = "annuities lives.csv --rates 0.02 --valuation-date 2025-12-31 --scenarios 1000"
_STEPS = """id,sex,birth_date,amount,start_date,end_age
A,M,1930-01-01,9,,
A,M,1930-01-01,5,2026-06-30,98"""
_BY_SEX = pd.concat(SOUND["population"].assign(sex=sex) for sex in "MF")
_DATED = "birth_date,entry_date,exit_date,event\n" + "".join(
    f"1950-01-2{day},2015-01-20,{exit}\n" for day, exit in enumerate(["2018-03-20,1", ",0"] * 3)
)

STOPS = {
    "lines and kinds": Stop(_TWO_LINES),
    "two blocks": Stop(wide() + "\n" + wide(INCURRED)),
    "titled blocks": Stop("Incurred\n" + wide(INCURRED) + "\nPaid\n" + wide()),
    "two sheets": Stop({"Motor": wide(), "Home": wide(INCURRED)}, "check bad.xlsx"),
    "case reserves": Stop("Sinistres à payer\n" + wide(INCREMENTS)),
    "increments": Stop(wide(INCREMENTS)),
    "unnamed premium": Stop(wide(PAID, "origin,Zorp,1,2,3,4", lambda i: f"{2021 + i},{1500 + i}")),
    "currencies across": Stop(
        wide(PAID, "Unit,origin,1,2,3,4", lambda i: f"{['CZK', 'HUF'][i // 2]},{2021 + i}")
    ),
    "rival": Stop(long("AY,dev,amount,Zorp", lambda y, j, x: f"{y},{j},{x},{2 * x}")),
    "reserves beside": Stop(
        long("AY,dev,settled,case estimates", lambda y, j, x: f"{y},{j},{x},{1500 - x}"),
        "check bad.csv --column incurred",
    ),
    "decimal mark": Stop(wide().replace("910", "1.234")),
    "day or month": Stop(_LEDGER),
    "two origins": Stop(long("AY,UW year,dev,paid", lambda y, j, x: f"{y},{y - 1},{j},{x}")),
    "unknown headers": Stop(
        long("Zorp,Blip,Quux", lambda y, j, x: f"{y},{j + 1},{x}"),
        "check bad.csv --kind triangle",
        "--origin Zorp --development Blip",
    ),
    "years from N": Stop(
        turned("development", "1234", "N-3,N-2,N-1,N"), values="--valuation-date 2024-12-31"
    ),
    "loss ratios": Stop(
        "Paid loss ratios\n" + wide([[x / 2000 for x in row] for row in PAID]),
        "check bad.csv --kind triangle",
        "--premium premium.csv",
    ),
    "premium by place": Stop(
        "origin,Zorp\n2021,9\n2022,9\n2023,9\n2024,9\n", "check paid.csv --premium bad.csv"
    ),
    "part of a year": Stop(
        "origin,1,2\n2023,500,900\n2024,380,\n", "check bad.csv --valuation-date 2024-09-30"
    ),
    "a financial year": Stop(wide(origin=lambda i: f"FY2021 Q{i + 1}"), values="--year-end 6"),
    "finer development": Stop(
        "origin,1,2,3,4,5,6\n2022,1,2,3,4,5,6\n2023,1,2,3,4,5,6\n2024,1,2,3,,,\n",
        values="--development-months 3",
    ),
    "another encodinganother encoding": Stop(
        "Payé\n" + wide(), "check bad.csv --encoding ascii", "--encoding utf-8"
    ),
    "curve in two currencies": checked("curve", "ccy", ["EUR", "USD"]),
    "premium in two units": checked("premium", "unit", ["EUR", "EUR 000"]),
    "claims in two currencies": checked("large-claims", "Monnaie", ["EUR", "CHF"]),
    "claims that are void": checked("large-claims", "status", ["open", "void"]),
    "a share of each claim": checked("large-claims", "our share", [0.5, 1]),
    "claims at two dates": checked("large-claims", "As at", [2024, 2025]),
    "two perspectives": checked("events", "perspective", ["GU", "GR"]),
    "weighted years": checked("year-losses", "weight", [0.1, 0.3]),
    "samples": checked("year-losses", "sample", [1, 2]),
    "a listing of two lines": checked("listing", "line", ["Motor", "Home"]),
    "a listing's two origins": Stop(
        with_column("listing", "UW year", [2023]).rename(columns={"origin": "AY"}),
        "check bad.csv --kind listing",
    ),
    "no threshold": Stop(SOUND["listing"], "claims bad.csv --scenarios 1000", "--threshold 900"),
    "an index and inflation": Stop(
        "origin,exposure\n2023,1\n2024,1\n2025,1\n",
        "claims listing.csv --threshold 900 --exposure bad.csv --scenarios 1000 --inflation lots",
        "--inflation 0.02",
    ),
    "lives with terms": checked("lives", "product", ["uprated annuity"]),
    "a death": checked("lives", "notes", ["", "died in May"]),
    "rows that overlap": Stop(_STEPS, _VALUE.replace("lives", "bad") + " --table life-table.csv"),
    "no table": Stop("", _VALUE, "--table life-table.csv"),
    "a table by years": Stop(
        "age,2000,2001\n" + "".join(f"{age},0.1,0.11\n" for age in range(60, 101)),
        f"{_VALUE} --table bad.csv",
    ),
    "a table of men": Stop(
        SOUND["life-table"].assign(sex="M", age=[60, 61, 62, 63, 64, 65]),
        f"{_VALUE} --table bad.csv",
        "--female-table life-table.csv",
    ),
    "weighted lives": checked("experience", "weight", [1, 3]),
    "a length of time": Stop(
        "entry_age,duration,event\n60,1.5,1\n61,2.5,0\n62,3,1\n", "table bad.csv"
    ),
    "open claims": Stop(_DATED, "table bad.csv", "--study-end 2020-12-31"),
    "a population by sex": Stop(_BY_SEX, "table bad.csv --model lee-carter"),
    "no exposures": Stop(
        SOUND["population"].drop(columns="exposure"),
        "table bad.csv --model lee-carter",
        "--exposures population.csv",
    ),
    "too few ages": Stop(
        SOUND["population"],
        "table bad.csv --model lee-carter --ages 60-60",
        "--ages 60-65",
    ),
}
_VALUE_SHOWN = r""""[^"]*"|'[^']*'|[^\s,]*[^\s,.:]"""
_OFFER = re.compile(rf"(?<![\w-])(--[a-z][a-z-]*[a-z])(?: ({_VALUE_SHOWN})(?: or (\w[\w-]*))?)?")
_PICKED = re.compile(r"(?<!--premium )\bbad\.csv#[^\s,]*[^\s,.]")
_READERS = (
    "tables", "checking", "capital/discounting", "triangles/finding", "triangles/reading",
    "annuities/reading", "claims/reading", "reinsurance/reading",
)  # fmt: skip
_NOT_FOLLOWED = {"--paid", "--invalidity-table"}
"""Only a warning offers the first, and the second only asks for another file in its place."""
_SWITCHES = {"--incremental", "--cumulative", "--cover-ends-with-table"}


def offers(message, stop):
    """Give each cure in an error, as the words to add to the command."""
    chosen = shlex.split(stop.values)
    values = dict(zip(chosen[::2], chosen[1::2], strict=True))
    found = []
    for flag, value, other in _OFFER.findall(message):
        if flag in _SWITCHES:
            found.append([flag])
        elif flag in values:
            found.append(chosen)
        elif value == "one":  # The choices follow "one of:".
            found.append([flag, re.search(rf"{flag} one of: '?([\w-]+)", message)[1]])
        else:
            assert value, f"The error gives no value for {flag}. Give the case one."
            found += [[flag, shlex.split(each)[0]] for each in (value, other) if each]
    return list(map(list, dict.fromkeys(map(tuple, found))))


def save(folder, name, content):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    if isinstance(content, str):
        (folder / f"{name}.csv").write_text(content, encoding="utf-8")
        return
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in content.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(folder / f"{name}.xlsx")


def run(words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


@pytest.fixture
def stopped(tmp_path, monkeypatch):
    """Save a case's files, and give its command and the outcome."""
    monkeypatch.chdir(tmp_path)

    def stopped(stop):
        for file, content in (SOUND | {"paid": wide(), "bad": stop.file}).items():
            if f"{file}." in stop.command + stop.values:
                save(tmp_path, file, content)
        command = shlex.split(stop.command)
        return command, run(command)

    return stopped


def test_every_flag_that_a_reader_tells_the_user_to_give_has_a_case(stopped):
    told = set()
    for folder in _READERS:
        for file in (Path(reserving.__file__).parent / folder).rglob("*.py"):
            told |= set(re.findall(r"[Gg]ive (--[a-z-]+)", file.read_text(encoding="utf-8")))
    cures = (cure for stop in STOPS.values() for cure in offers(stopped(stop)[1].stderr, stop))
    assert told - {word for cure in cures for word in cure} == _NOT_FOLLOWED


@pytest.mark.parametrize("name", STOPS)
def test_every_cure_gives_a_result_or_another_error(stopped, name):
    stop = STOPS[name]
    command, first = stopped(stop)
    cured = [command + words for words in offers(first.stderr, stop)]
    for picked in _PICKED.findall(first.stderr):
        cured.append([picked if word == "bad.csv" else word for word in command])
    assert first.exit_code == 2 and cured, first.stderr
    for words in cured:
        again = run(words)
        assert "Usage:" not in again.stderr, words
        assert again.exit_code == 0 or again.stderr != first.stderr, words
