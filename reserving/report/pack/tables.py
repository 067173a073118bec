"""The validation pack's tables, as DataFrames. One that does not apply is None."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from reserving.classical.benchmarks.selection import link_ratios
from reserving.report.classical_summary import benchmark_rows
from reserving.report.pack.result_plots import METHODS
from reserving.report.summaries import origin_rows
from reserving.support.statement import Statement
from reserving.triangles import Triangle
from reserving.validation.side_fits import Case
from reserving.validation.studies.model_choice import ModelScore
from reserving.validation.studies.predictive_checks import PredictiveCheck
from reserving.validation.studies.prior_conflict import PriorAndPosterior, quantity_name
from reserving.valuation.result import Result


def records(rows: Iterable[BaseModel | dict[str, Any]], index: str) -> pd.DataFrame | None:
    """Columns that are empty throughout are dropped."""
    frame = pd.DataFrame([dict(row) for row in rows])
    return None if frame.empty else frame.set_index(index).dropna(axis=1, how="all")


def from_rows(rows: list[list[Any]]) -> pd.DataFrame | None:
    """From the rows that the terminal shows, the header first."""
    if len(rows) < 2:
        return None
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    return frame.set_index(rows[0][0]).dropna(axis=1, how="all")


def ledger_table(result: Result, basis: Statement) -> pd.DataFrame | None:
    frame = from_rows(origin_rows(result, basis))
    if frame is not None and "Loss ratio" in frame:
        frame["Loss ratio"] = [*(origin.loss_ratio for origin in result.origins), result.loss_ratio]
    return frame


def link_ratio_table(triangle: Triangle) -> pd.DataFrame:
    steps = [f"{start} to {stop}" for start, stop in pairwise(triangle.developments)]
    frame = pd.DataFrame(link_ratios(triangle), pd.Index(triangle.origins, name="origin"), steps)
    return frame.dropna(how="all")


def exclusion_table(triangle: Triangle) -> pd.DataFrame | None:
    """Known amounts that the fit does not use."""
    rows = (
        {
            "origin": triangle.origins[i],
            "development": triangle.developments[j],
            "amount": triangle.amounts[i, j],
            "reason": "excluded by the user" if triangle.excluded[i, j] else "zero or less",
        }
        for i, j in np.argwhere(np.isfinite(triangle.amounts) & ~triangle.usable)
    )
    return records(rows, "origin")


def gate_table(result: Result) -> pd.DataFrame | None:
    rows = (
        {"check": c.title, "value": c.value, "rule": c.rule, "limit": c.limit}
        | {"worst": c.worst, "outcome": "passed" if c.passed else "FAILED"}
        for c in result.gate.checks
    )
    return records(rows, "check")


def attempt_table(result: Result) -> pd.DataFrame | None:
    rows = (
        {"try": number, **attempt.sampling.model_dump(exclude={"init_radius"})}
        | {"gate": attempt.gate.failures or "passed"}
        for number, attempt in enumerate(result.record.attempts, 1)
    )
    return records(rows, "try")


def predictive_table(checks: Sequence[PredictiveCheck]) -> pd.DataFrame | None:
    rows = (
        {"check": c.name, "statistic": c.statistic, "by": c.by}
        | {"furthest": c.worst, "p_value": c.p_value}
        for c in checks
    )
    return records(rows, "check")


def case_table(cases: Sequence[Case], index: str = "fit") -> pd.DataFrame | None:
    rows = (
        {index: case.name, **dict(case.figures or ())}
        | {"outcome": _outcome(case) if any(other.problem for other in cases) else None}
        for case in cases
    )
    frame = records(rows, index)
    if frame is None or "outcome" not in frame:
        return frame
    return frame[[*frame.columns.drop("outcome"), "outcome"]]


def _outcome(case: Case) -> str:
    if case.problem is None:
        return "passed its gate"
    return "not fitted" if case.figures is None else "failed its gate"


def model_table(models: Sequence[ModelScore]) -> pd.DataFrame | None:
    scores = ("cells", "dic", "elpd_loo", "gain", "gain_se", "unreliable_cells", "rank")

    def note(model: ModelScore) -> str | None:
        if model.problem or model.comparable:
            return model.problem
        return "The main fit has no score." if models[0].problem else "Fitted to other cells."

    rows = (
        {"model": model.name, **{key: getattr(model, key) for key in scores}, "note": note(model)}
        for model in models
    )
    return records(rows, "model")


def model_figure_table(models: Sequence[ModelScore]) -> pd.DataFrame | None:
    frame = case_table(models, "model")
    if frame is not None and len({model.priors for model in models}) > 1:
        frame["priors"] = [
            ", ".join(model.priors).replace("_", " ") or ("weak" if model.figures else "")
            for model in models
        ]
    return frame


def prior_table(rows: Sequence[PriorAndPosterior]) -> pd.DataFrame | None:
    names = [f"{side}_{at}" for side in ("prior", "posterior") for at in ("low", "median", "high")]
    return records(
        (
            {"parameter": quantity_name(row.variable, row.label)}
            | dict(zip(names, (*row.prior, *row.posterior), strict=True))
            for row in rows
        ),
        "parameter",
    )


def distribution_table(result: Result) -> pd.DataFrame | None:
    rows: list[dict[str, Any]] = [
        {"view": name} | law.model_dump(include={"mean", "sd", "median", "q995"})
        for name, law in (
            ("This model, at ultimate", result.ultimate),
            ("This model, at one year", result.one_year),
        )
        if law
    ]
    if classical := result.classical:
        rows.append({"view": "Mack", "mean": classical.reserve, "sd": classical.mack_se})
    if classical and result.one_year:
        rows.append(
            {"view": "Merz-Wüthrich", "mean": classical.reserve, "sd": classical.one_year_se}
        )
    if odp := result.benchmarks and result.benchmarks.odp:
        rows.append({"view": "ODP bootstrap", "mean": odp.mean, "sd": odp.sd, "q995": odp.q995})
        if result.one_year:
            year = {"sd": odp.one_year_sd, "q995": odp.one_year_q995}
            rows.append({"view": "ODP bootstrap, at one year", "mean": odp.mean, **year})
    return records(rows, "view")


def benchmark_table(result: Result, heading: str) -> pd.DataFrame | None:
    if result.benchmarks is None:
        return None
    ours = ("This model", [origin.ultimate.mean for origin in result.origins])
    rows = benchmark_rows(result.benchmarks, heading, ours)
    if (booked := result.booked) and booked.origins:
        column = ["Booked", *(origin.amount for origin in booked.origins), booked.amount]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=True)]
    return from_rows(rows)


def booked_table(result: Result) -> pd.DataFrame | None:
    if result.booked is None:
        return None
    total = {"origin": "total"} | result.booked.model_dump(include={"amount", "percentile"})
    return records((*result.booked.origins, total), "origin")


def origin_table(result: Result) -> pd.DataFrame:
    frame = result.summary().drop(columns=["override", "basis"], errors="ignore")
    if result.classical:
        parts = [*(origin.classical for origin in result.origins), result.classical]
        frame["chain_ladder"] = [part and part.reserve for part in parts]
        frame["mack_se"] = [part and part.mack_se for part in parts]
    return frame


def run_off_table(result: Result) -> pd.DataFrame | None:
    if result.run_off is None:
        return None
    paths = {name: pd.Series(path) for name, path in result.run_off}
    if result.classical:
        paths["merz_wuthrich_se"] = pd.Series(result.classical.cdr_se_by_year)
    return pd.DataFrame(paths).rename_axis("year")


def scr_table(result: Result) -> pd.DataFrame | None:
    methods = {METHODS.get(name, name): scr for name, scr in (result.scr_by_method or {}).items()}
    if result.joint:
        methods["Joint with the margin"] = result.joint.scr
    return records(({"method": name, "scr": scr} for name, scr in methods.items()), "method")


def level_table(result: Result) -> pd.DataFrame | None:
    return records(result.one_year.levels if result.one_year else (), "level")


def margin_table(result: Result) -> pd.DataFrame | None:
    methods = dict(result.risk_margin.by_method) if result.risk_margin else {}
    if result.joint:
        methods["joint with the SCR"] = result.joint.margin
    return records(({"method": k, "risk_margin": value} for k, value in methods.items()), "method")


def record_table(result: Result) -> pd.DataFrame | None:
    record = result.record.model_dump(mode="json", exclude={"attempts"})
    record["priors"] = record["priors"] or "weak"
    record["assumptions"]["curve"] = result.discounting
    record["override"] = result.gate.override
    return records(({"item": key, "value": text} for key, text in _flattened(record)), "item")


def _flattened(content: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in content.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None and value != []:
            yield prefix + key, value if isinstance(value, str) else json.dumps(value)
