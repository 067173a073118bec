"""The pack's tables by name, under the column names that `Pack.table` gives them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from pydantic import BaseModel

from diagnostics import Gate
from reserving.classical.exhibits import benchmark_table
from reserving.documents.document import Row, Table
from reserving.validation.result import Evidence, Validation
from reserving.validation.side_fits import Case
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.model_choice import ModelScore
from reserving.validation.studies.predictive_checks import PredictiveCheck
from reserving.validation.studies.prior_conflict import PriorAndPosterior, quantity_name
from reserving.valuation.exhibits import (
    SCR_METHODS,
    basis_of,
    headline_table,
    net_table,
    origin_table,
)
from reserving.valuation.result import Origin, Result

Record = BaseModel | dict[str, Any]


def pack_tables(validation: Validation) -> dict[str, Table]:
    """Give every table that a validation has, by its name. The document gives each its title."""
    studies, evidence = validation.studies, validation.evidence or Evidence()
    held, estimates = studies.hold_out, studies.best_estimates
    basis = basis_of(validation).headings()
    tables = {
        "headlines": replace(headline_table(validation), headings=["Figure", "Amount"]),
        "net": net_table(validation),
        "ledger": origin_table(validation),
        "benchmarks": _benchmarks(validation),
        "booked": _booked(validation),
        "basis": _table("heading", ({"heading": k, "stated": v} for k, v in basis.items())),
        "reconciliation": _reconciliation(validation, evidence),
        "selections": _table("step", studies.selections),
        "cash_flows": _cash_flows(validation, evidence),
        "findings": _table("check", (finding.model_dump() for finding in validation.findings)),
        **{name: Table("", "", kept.headings, kept.rows) for name, kept in evidence.tables.items()},
        "gate": _gate(validation),
        "convergence": _table("quantity", studies.convergence),
        "residuals": _table("origin", studies.residuals),
        "predictive_checks": _predictive_checks(studies.predictive_checks),
        "hold_out": _held_out(held),
        "incurred_hold_out": _held_out(held.incurred if held else None),
        "models": _model_scores(studies.models),
        "model_figures": _model_figures(studies.models, validation.gate),
        "priors": _priors(studies.priors),
        "prior_pulls": _table("quantity", studies.prior_pulls),
        "sensitivity": _table("fit", _cases(studies.sensitivity, "fit", validation.gate))
        if len(studies.sensitivity) > 1
        else None,
        "stability": _table("fit", _cases(studies.stability, "fit", validation.gate)),
        "uncertainty": _table("origin", studies.uncertainty),
        "best_estimates": _pairs(
            ("measured_from", "reserve"),
            {
                "the real latest diagonal": estimates.from_observed,
                "the fitted latest diagonal": estimates.from_fitted,
            },
        ),
        "distributions": _distributions(validation),
        "levels": _table("level", validation.one_year.levels if validation.one_year else ()),
        "origins": _origins(validation),
        "run_off": _run_off(validation),
        "scr_by_method": _scr_by_method(validation),
        "risk_margin": _margins(validation),
        "attempts": _attempts(validation),
        "record": _record(validation),
    }
    return {name: replace(table, key=name) for name, table in tables.items() if table}


def _table(first: str, records: Iterable[Record]) -> Table | None:
    """Make a column of each key that some record fills, starting with the key `first`."""
    rows = [dict(record) for record in records]
    if not rows:
        return None
    headings = list(dict.fromkeys([first, *(key for row in rows for key in row)]))
    cells = [[row.get(key) for key in headings] for row in rows]
    return Table("", "", headings, cells).without_empty_columns()


def _pairs(headings: tuple[str, str], entries: dict[str, Any]) -> Table | None:
    return Table("", "", headings, list(entries.items())) if entries else None


def _benchmarks(result: Result) -> Table | None:
    if result.benchmarks is None:
        return None
    ours = ("This model", [origin.ultimate.mean for origin in result.origins])
    table = benchmark_table(result.benchmarks, basis_of(result).label("Reserve"), ours)
    # The bootstrap's errors stand in another table, where a shut gate withholds those of one year.
    without_bootstrap = result.benchmarks.model_copy(update={"odp": None})
    table = replace(table, note=benchmark_table(without_bootstrap).note)
    if not (result.booked and result.booked.origins and table.total):
        return table
    booked = zip(table.rows, result.booked.origins, strict=True)
    return replace(
        table,
        headings=[*table.headings, "Booked"],
        rows=[[*row, origin.amount] for row, origin in booked],
        total=[*table.total, result.booked.amount],
    )


def _booked(result: Result) -> Table | None:
    if result.booked is None:
        return None
    total = {"origin": "total"} | result.booked.model_dump(include={"amount", "percentile"})
    return _table("origin", (*result.booked.origins, total))


def _reconciliation(result: Result, evidence: Evidence) -> Table | None:
    """Go from the amounts in the file to the best estimate. The blanks are for the preparer."""
    reserve, is_discounted = result.ultimate.mean, result.discounting != "undiscounted"
    to_date = "incurred" if basis_of(result).ibnr_only else "paid"
    amounts = {
        "Paid to date": result.paid,
        "Case reserves": result.case_reserve,
        "Incurred to date": evidence.incurred_to_date,
        "IBNR": result.ibnr,
        "Ultimate": result.ultimate_amount,
        f"Reserve: the ultimate less {to_date} to date": reserve,
        "The same, from the cash flows": sum(result.cash_flows),
        "Discounting": result.best_estimate - reserve if is_discounted else None,
        "Best estimate": result.best_estimate,
        "Premium, earned or not": evidence.premium,
    }
    rows: list[Row] = [
        [item, amount, "", ""] for item, amount in amounts.items() if amount is not None
    ]
    return Table("", "", ["item", "amount", "in_your_records", "difference"], rows)


def _cash_flows(result: Result, evidence: Evidence) -> Table:
    columns = {"cash_flow": result.cash_flows}
    if evidence.present_values:
        columns["present_value"] = evidence.present_values
    rows = [[year, *row] for year, row in enumerate(zip_longest(*columns.values()), 1)]
    return Table("", "", ["year", *columns], rows, total=["Total", *map(sum, columns.values())])


def _gate(result: Result) -> Table | None:
    rows = (
        {"check": check.title, "value": check.value, "rule": check.rule, "limit": check.limit}
        | {"worst": check.worst, "outcome": "passed" if check.passed else "FAILED"}
        for check in result.gate.checks
    )
    return _table("check", rows)


def _attempts(result: Result) -> Table | None:
    rows = (
        {"try": number, **attempt.sampling.model_dump(exclude={"init_radius"})}
        | {"gate": attempt.gate.failures or "passed"}
        for number, attempt in enumerate(result.record.attempts, 1)
    )
    return _table("try", rows)


def _predictive_checks(checks: Sequence[PredictiveCheck]) -> Table | None:
    rows = (
        {"check": check.name, "statistic": check.statistic, "by": check.by}
        | {"furthest": check.worst, "p_value": check.p_value}
        for check in checks
    )
    return _table("check", rows)


def _held_out(held: HoldOut | None) -> Table | None:
    return _table("origin", (*held.origins, held.total)) if held else None


def _cases(cases: Sequence[Case], first: str, gate: Gate) -> list[dict[str, Any]]:
    """Give each fit's figures. If any fit had a problem, each also has its outcome.

    The first case is the main fit, whose gate is `gate`.
    """
    rows = [{first: case.name, **dict(case.figures or ())} for case in cases]
    if any(case.problem for case in cases):
        for row, case in zip(rows, cases, strict=True):
            row["outcome"] = _outcome(case)
        if gate.override:
            rows[0]["outcome"] = "gate overridden"
    return rows


def _outcome(case: Case) -> str:
    if case.problem is None:
        return "passed its gate"
    return "not fitted" if case.figures is None else "failed its gate"


def _model_scores(models: Sequence[ModelScore]) -> Table | None:
    scores = ("cells", "dic", "elpd_loo", "gain", "gain_se", "unreliable_cells", "rank")

    def note(model: ModelScore) -> str | None:
        if model.problem or model.comparable:
            return model.problem
        return "The main fit has no score." if models[0].problem else "Fitted to other cells."

    rows = (
        {"model": model.name, **{key: getattr(model, key) for key in scores}, "note": note(model)}
        for model in models
    )
    return _table("model", rows)


def _model_figures(models: Sequence[ModelScore], gate: Gate) -> Table | None:
    rows = _cases(models, "model", gate)
    if len({model.priors for model in models}) > 1:
        for row, model in zip(rows, models, strict=True):
            sections = ", ".join(model.priors).replace("_", " ")
            row["priors"] = sections or ("weak" if model.figures else "")
    return _table("model", rows)


def _priors(parameters: Sequence[PriorAndPosterior]) -> Table:
    names = [f"{side}_{at}" for side in ("prior", "posterior") for at in ("low", "median", "high")]
    rows: list[Row] = [
        [quantity_name(p.variable, p.label), *p.prior, *p.posterior] for p in parameters
    ]
    return Table("", "", ["parameter", *names], rows)


def _distributions(result: Result) -> Table | None:
    laws = {"This model, at ultimate": result.ultimate, "This model, at one year": result.one_year}
    rows: list[dict[str, Any]] = [
        {"view": name} | law.model_dump(include={"mean", "sd", "median", "q995"})
        for name, law in laws.items()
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
    return _table("view", rows)


def _origins(result: Result) -> Table | None:
    def row(name: str, part: Origin | Result) -> dict[str, Any]:
        year, classical = part.one_year, part.classical
        return {
            "origin": name,
            "latest": part.latest,
            "best_estimate": part.best_estimate,
            "ultimate_sd": part.ultimate.sd,
            "one_year_sd": year.sd if year else None,
            "scr": year.scr if year else None,
            "chain_ladder": classical.reserve if classical else None,
            "mack_se": classical.mack_se if classical else None,
        }

    rows = [row(origin.origin, origin) for origin in result.origins]
    return _table("origin", [*rows, row("total", result)])


def _run_off(result: Result) -> Table | None:
    if result.run_off is None:
        return None
    paths = dict(result.run_off)
    if result.classical:
        paths["merz_wuthrich_se"] = result.classical.cdr_se_by_year
    rows = [[year, *row] for year, row in enumerate(zip_longest(*paths.values()))]
    return Table("", "", ["year", *paths], rows)


def _scr_by_method(result: Result) -> Table | None:
    methods = {SCR_METHODS.get(k, k): scr for k, scr in (result.scr_by_method or {}).items()}
    if result.joint:
        methods["Joint with the margin"] = result.joint.scr
    return _pairs(("method", "scr"), methods)


def _margins(result: Result) -> Table | None:
    methods = dict(result.risk_margin.by_method) if result.risk_margin else {}
    if result.joint:
        methods["joint with the SCR"] = result.joint.margin
    return _pairs(("method", "risk_margin"), methods)


def _record(result: Result) -> Table | None:
    record = result.record.model_dump(mode="json", exclude={"attempts"})
    record["priors"] = record["priors"] or "weak"
    record["assumptions"]["curve"] = result.discounting
    record["override"] = result.gate.override
    return _pairs(("item", "value"), dict(_flattened(record)))


def _flattened(content: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in content.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None and value != []:
            yield prefix + key, value if isinstance(value, str) else json.dumps(value)
