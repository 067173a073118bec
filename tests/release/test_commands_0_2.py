"""Each command still gives what release 0.2.0 gave. Never edit the pins in `format_2`.

Select one command with `-k NAME`. A fresh fit has other draws than the release's, so a sampled
figure is held to its Monte Carlo error, and the stored fits are what pin it tightly.
"""

import json
import math
import re
from contextlib import chdir

import pandas as pd
import pytest

import reserving
from tests.release import pins
from tests.release.pins import CASES, PINS, differences, read_json

pytestmark = pytest.mark.slow

CORRECTED_KEYS = {
    r"(terms|assumptions)\.regulation": "A hash of the regulation, which has gained parameters.",
    r"holdings\.\w+\.judgement": "A hash that holds the package's version.",
    r"regulation\.sources\.column\.date": "Regulation 2023/894 repealed the one that was cited.",
    r"scr_by_method\.undertaking-specific": "Annex XVII D takes net amounts, and no tail.",
    r"standard_formula\.(default|basic)": "Reinsurance's relief counts premium risk (Article 196).",
    r"total\.net\.run_off\.default": "The relief is on an SCR that holds the expense shock.",
    r"holdings\.Motor\.net\.parts": "A quota share's origins were left empty.",
    r"entities\.France\.experience": "An entity's actual against expected was left empty.",
    r"(total|Spain)\.standard_formula\.(life|operational)": "Annuities take the expense shock.",
}
"""The ends of the keys whose pinned figures were wrong, each with the reason."""
CORRECTED_ROWS = {
    r"S\.17\.01: (Risk margin|Net claims provisions with)": "The margin on our model is not filed.",
    r"S\.19\.01: (N-([6-9]|1\d)|Total) ": "Rows older than the triangle held large claims alone.",
    r"summary\.html, at '(The cost of holding|Net claims provision)": "Only `filed` is shown.",
}
"""The rows of the reports that showed wrong figures, each with the reason."""


def corrected(old, new, path=""):
    """Give the release's result with today's values at the corrected keys, and the old figures."""
    if any(re.search(rf"(^|\.){key}$", path) for key in CORRECTED_KEYS):
        return new, [old] if isinstance(old, float) else []
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return old, []
    found = {
        k: corrected(v, new[k], f"{path}.{k}") if k in new else (v, []) for k, v in old.items()
    }
    return {k: v for k, (v, _) in found.items()}, [x for _, wrong in found.values() for x in wrong]


def part(content, path):
    # The cases speak of a validation's `result`, whose keys stand at the top of its JSON.
    for key in filter(None, path.removeprefix("result").split(".")):
        content = content[key]
    return content


def tolerance():
    """An optimiser stops at a slightly different point where the arithmetic differs."""
    return 1e-6 if pins.same_arithmetic() else 1e-4


def missing_keys(old, new, path=""):
    for key, value in old.items():
        if key not in new:
            yield f"{path}{key} is missing"
        elif isinstance(value, dict) and isinstance(new[key], dict):
            yield from missing_keys(value, new[key], f"{path}{key}.")


def beyond_sampling_error(old, new):
    """Name the headline figures of a fit that moved by over five standard errors.

    The 200 draws are counted as 50 independent ones. Both fits have an error, hence the root of 2.
    """
    of_mean = old["ultimate"]["sd"] / math.sqrt(50)
    errors = dict.fromkeys(["best_estimate", "ultimate.mean", "ultimate.median"], of_mean)
    errors["one_year.scr"] = max(old["one_year"]["scr_mcse"], new["one_year"]["scr_mcse"])
    for path, error in errors.items():
        if abs(part(new, path) - part(old, path)) > 5 * math.sqrt(2) * error:
            yield f"{path} is {part(new, path)}, not {part(old, path)} with an error of {error}"


def json_faults(case, old, new):
    if "sampled" not in case:
        yield from differences(old, new, tolerance())
        return
    yield from missing_keys(old, new)
    for path in case["steady"]:
        yield from differences(part(old, path), part(new, path), tolerance(), path)
    for path in case["sampled"]:
        yield from beyond_sampling_error(part(old, path), part(new, path))


def report_faults(case, old, new):
    for file in old["files"]:
        if file not in new["files"]:
            yield f"--out no longer writes {file}"
    for file, sheets in old["sheets"].items():
        now = new["sheets"].get(file, [])
        if lost := [sheet for sheet in sheets if sheet not in now]:
            yield f"{file} has lost the sheets {lost}. It has {now}"
    if "sampled" not in case:
        for lost in pins.lost_figures(old["figures"], new["figures"], tolerance()):
            if not any(re.search(row, lost) for row in CORRECTED_ROWS):
                yield f"no report shows these figures of the old {lost}"


def require_none(faults):
    if faults := list(faults):
        pytest.fail("\n".join([f"{len(faults)} differences:", *faults[:150]]), pytrace=False)


@pytest.mark.parametrize("name", CASES)
def test_pin(name, tmp_path):
    case, out, stored = CASES[name], tmp_path / "out", PINS / "stored" / name
    pinned = read_json(PINS / "shown" / f"{name}.json")
    found = {}
    if not case.get("once"):
        found["--json"] = json.loads(pins.typed(name, tmp_path, "--json").stdout)
    done = pins.typed(name, tmp_path, *(["--out", "out"] if pinned["files"] else []))
    if (out / case["result"]).exists():
        found[case["result"]] = read_json(out / case["result"])

    old, wrong = corrected(read_json(stored / case["result"]), next(iter(found.values())))
    shown = pins.shown(done.stdout + done.stderr, out)
    shown["figures"]["corrected"] = [("", [f"{abs(figure):.9g}" for figure in wrong])]
    faults = list(report_faults(case, pinned, shown))
    for source, new in found.items():
        faults += [f"{source}: {fault}" for fault in json_faults(case, old, new)]
    for file in stored.glob("*.csv"):
        if (out / file.name).exists():
            was, now = (pd.read_csv(each).to_dict("list") for each in (file, out / file.name))
            faults += [f"{file.name}: {fault}" for fault in differences(was, now, tolerance())]
    require_none(faults)


def test_a_stored_fit_gives_its_stored_figures():
    with chdir(PINS / "inputs"):
        result = reserving.load_fit(PINS / "stored" / "run").result(
            incurred="incurred.csv",
            scenarios=1000,
            rates="3%",
            segment="1",
            valuation_date="2026-12-31",
            tail=1.02,
            booked=20000,
            confidence=0.8,
            levels=(0.9,),
            joint=True,
        )
    old, new = read_json(PINS / "stored" / "run" / "result.json"), result.to_dict()
    keys = "best_estimate dic gate parameters ultimate one_year origins run_off risk_margin booked"
    kept = {key: old[key] for key in [*keys.split(), "risk_adjustment", "cash_flows"]}
    require_none(differences(kept, new, tolerance()))


def test_the_comparisons_notice_a_loss():
    old = {"a": {"b": 1.0, "c": [1, 2]}, "model": "ccl", "format": 2, "d": None}
    assert not list(differences(old, old | {"format": 3, "new": 1}, 1e-6))
    assert list(
        differences(old, {"a": {"b": 1.001, "c": [1]}, "model": "csr", "format": 2}, 1e-6)
    ) == [
        "a.b is 1.001, not 1.0",
        "a.c has 1 items, not 2",
        "model is csr, not ccl",
        "d is missing (it was None)",
    ]
    was = {"terminal": list(pins.text_lines("SCR 1,235 or 7.5%, and margin 88.2"))}
    now = {"book": [("", ["1234.6", "0.07512", "88.3"])]}
    assert [lost.rpartition(": ")[2] for lost in pins.lost_figures(was, now, 1e-6)] == ["88.2"]
