"""Run a pinned command, read what it shows, and say how that differs from release 0.2.0.

`format_2/stored` holds what the release wrote, less its pictures, pages, workbooks and caches.
`format_2/shown` holds the names of all its files and sheets, and the figures in its reports.
"""

import hashlib
import html
import json
import math
import re
import shlex
import shutil
import tomllib
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
from typer.testing import CliRunner

from reserving.cli import app

PINS = Path(__file__).with_name("format_2")
CASES = tomllib.loads((PINS / "cases.toml").read_text())

MAY_CHANGE = {"format", "versions", "closed_at", "fit_key", "valuation_key", "posterior_sha256"}
"""The keys whose values depend on the release or the clock."""
SENTENCES = {"warnings", "notes", "reading"}
"""The keys that list sentences, of which there may be more or fewer."""

_NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?(?![\w]|\.\d)")
_NOT_FIGURES = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:+]+)?|\d+(?:\.\d+){2,}|\b[0-9a-f]{10,}\b")
_PROBE = """
parameters { real<lower=0> scale; vector[8] x; }
model { scale ~ lognormal(0, 0.5); x ~ student_t(4, log1p_exp(scale), scale); }
"""


def typed(name, folder, *more):
    """Run the pinned command in a folder, and give what it wrote to the two streams."""
    if not (folder / "book.toml").exists():
        shutil.copytree(PINS / "inputs", folder, dirs_exist_ok=True)
        for stored, copy in {"earlier": "earlier", "close": "later"}.items():
            if (PINS / "stored" / stored).exists():
                shutil.copytree(PINS / "stored" / stored, folder / copy)
        # The release had only normal noise, which is no longer the default.
        book = folder / "book.toml"
        book.write_text(book.read_text().replace('"link"\n', '"link"\nnoise = "normal"\n'))
    with chdir(folder):
        words = [*shlex.split(CASES[name]["words"]), *more]
        done = CliRunner().invoke(app, words, catch_exceptions=False, env={"COLUMNS": "200"})
    assert done.exit_code == 0, done.stderr
    return done


def fingerprint():
    """Hash a short run of the sampler and some array arithmetic, using none of our own code."""
    import scipy.special
    import stanli

    model = stanli.Model(mir=stanli.stan_to_mir(_PROBE), data={}, seed=1)
    fit = model.sample(seed=1, chains=2, warmup=150, samples=20, refresh=0, parallel_chains=2)
    x = np.random.default_rng(1).normal(size=(200, 12))
    square = x.T @ x
    parts = [fit.draws("x"), np.exp(x), np.log(abs(x)), scipy.special.ndtr(x), square]
    parts += [np.linalg.cholesky(square), np.linalg.lstsq(x, x[:, 0] ** 2, rcond=None)[0]]
    return hashlib.sha256(b"".join(np.asarray(part).tobytes() for part in parts)).hexdigest()


@cache
def same_arithmetic():
    """Say whether this machine rounds as the one that made the pins, and so draws the same."""
    return fingerprint() == (PINS / "fingerprint.txt").read_text().strip()


def differences(old, new, tolerance, path="", exact=False):
    """Name each key of `old` that `new` lacks, or holds with another value.

    Sentences may be reworded, unless `exact` is set.
    """
    key = path.rpartition(".")[2]
    if key == "format" or (key in MAY_CHANGE and not exact):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            inner = f"{path}.{name}".lstrip(".")
            if name in new:
                yield from differences(value, new[name], tolerance, inner, exact)
            else:
                yield f"{inner} is missing (it was {str(value)[:60]})"
    elif isinstance(old, list) and isinstance(new, list):
        if key in SENTENCES and not exact and all(isinstance(item, str) for item in old + new):
            if old and not new:
                yield f"{path} is empty (it was {str(old)[:200]})"
        elif len(old) != len(new):
            yield f"{path} has {len(new)} items, not {len(old)}"
        else:
            for index, (was, now) in enumerate(zip(old, new, strict=True)):
                yield from differences(was, now, tolerance, f"{path}[{index}]", exact)
    elif not _same(old, new, tolerance, exact):
        yield f"{path} is {str(new)[:80]}, not {str(old)[:80]}"


def _same(old, new, tolerance, exact):
    if type(old) in (int, float) and type(new) in (int, float):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance / 10)
    if isinstance(old, str) and isinstance(new, str) and not exact and len(old.split()) > 3:
        return bool(new)
    return old == new


def text_lines(text):
    """Give each line that shows a figure, as its words and its figures as they are printed."""
    for line in text.splitlines():
        line = _NOT_FIGURES.sub(" ", line)
        if figures := _NUMBER.findall(line):
            yield " ".join(line.split())[:50], figures


def page_lines(file):
    page = file.read_text(encoding="utf-8")
    page = re.sub(r"<(style|script|svg)\b.*?</\1>", "", page, flags=re.DOTALL)
    page = re.sub(r"</(tr|p|li|h\d|dd|div|figcaption|caption)>", "\n", " ".join(page.split()))
    return text_lines(html.unescape(re.sub(r"<[^>]*>", " ", page)))


def workbook_lines(book):
    for sheet in book:
        for row in sheet.iter_rows(values_only=True):
            words = " ".join(cell for cell in row if isinstance(cell, str))
            figures = [f"{abs(cell):.7g}" for cell in row if type(cell) in (int, float)]
            figures += [figure for _, found in text_lines(words) for figure in found]
            if figures:
                yield f"{sheet.title}: {_NOT_FIGURES.sub('', words)}"[:50], figures


def shown(terminal, out):
    """Gather the names of the files and sheets in a folder, and the figures of each report."""
    files = sorted(file for file in out.rglob("*") if file.is_file() and file.name != ".lock")
    names = {file: file.relative_to(out).as_posix() for file in files}
    sheets, figures = {}, {"terminal": list(text_lines(terminal))}
    for file, name in names.items():
        if file.suffix == ".html":
            figures[name] = list(page_lines(file))
        elif file.suffix == ".xlsx":
            book = openpyxl.load_workbook(file, data_only=True)
            sheets[name], figures[name] = book.sheetnames, list(workbook_lines(book))
    return {"files": list(names.values()), "sheets": sheets, "figures": figures}


def lost_figures(old, new, tolerance):
    """Name each old figure to which no figure of any new report rounds. Signs are not compared."""
    values = [_value(each) for lines in new.values() for _, found in lines for each in found]
    # A page prints as 7.5% what a workbook holds as 0.075.
    known = np.sort([math.inf, *values, *(100 * value for value in values)])
    for report, lines in old.items():
        for words, figures in lines:
            lost = [figure for figure in figures if not _among(figure, known, tolerance)]
            if lost:
                yield f"{report}, at {words!r}: {' '.join(lost)}"


def _value(figure):
    return float(figure.replace(",", ""))


def _among(figure, known, tolerance):
    digits, _, power = figure.partition("e")
    last_place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    value = _value(figure)
    margin = 0.5 * last_place + tolerance * (value + 0.1)
    return known[np.searchsorted(known, value - margin)] <= value + margin


def read_json(file):
    return json.loads(file.read_text(encoding="utf-8"))
