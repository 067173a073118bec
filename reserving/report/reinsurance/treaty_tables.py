"""The tables of `treaty`."""

from itertools import zip_longest
from pathlib import Path
from typing import Any

from reserving.reinsurance.result import Study
from reserving.report.reinsurance.tables import Contents, Table, figure, filled, or_infinite, term
from reserving.report.text import decimals_for

_SHOWN_OPTIONS = 15


def of_study(study: Study) -> Contents:
    gross, net, ceded, value = study.gross, study.net, study.ceded, study.isovalue
    prices: list[list[Any]] = [
        ["Treaty", "Recovery", "SD", "By", "Error", "Pure premium", "Commercial", "On line"]
    ]
    others: list[list[Any]] = [
        ["Recovery by", "Model", "Burning cost", "Exposure", "Credibility", "Market price"]
    ]
    accounts: list[list[Any]] = [
        [
            "Treaty",
            "Premium",
            "Rate",
            "Payback",
            "Reinstatements",
            "Commissions",
            "Simulated",
            "Distorted",
        ]
    ]
    for name, p in study.treaties.items():
        r = p.recovery
        error = figure(".2%", r.mcse / r.mean) if r.method == "simulation" and r.mean else None
        paid = [p.pure_premium, p.commercial_premium, figure(".2%", p.rate_on_line)]
        prices.append([name, r.mean, or_infinite(r.sd), r.method, error, *paid])
        blends = [each and each.price for each in (p.credibility, p.market)]
        others.append([name, r.mean, p.burning_cost, p.exposure_price, *blends])
        rates = [figure(".2%", p.rate), figure(".1f", p.payback)]
        flows = [p.reinstatement_premiums, p.commissions, r.simulated, p.distorted_recovery]
        accounts.append([name, p.premium, *rates, *flows])
    given = [{"kind": p.kind} | p.terms for p in study.treaties.values()]
    keys = dict.fromkeys(key for each in given for key in each)
    terms = [["Term", *study.treaties], *([k, *(term(t.get(k, "")) for t in given)] for k in keys)]
    capital: list[list[Any]] = [
        ["The year", "Gross", "Ceded", "Net"],
        ["Mean loss", gross.mean, ceded.recoveries, gross.mean - ceded.recoveries],
    ]
    if premiums := ceded.reinstatement_premiums:
        capital.append(["Reinstatement premiums", None, -premiums, premiums])
        capital.append(["Mean with those premiums", gross.mean, ceded.mean, net.mean])
    capital += [
        ["SD", or_infinite(gross.sd), None, or_infinite(net.sd)],
        ["Capital (99.5% loss)", gross.q995, ceded.capital, net.q995],
        ["  its simulation error", gross.q995_mcse, None, net.q995_mcse],
        ["TVaR 99.5%", gross.tvar995, gross.tvar995 - net.tvar995, net.tvar995],
        ["Best estimate", gross.best_estimate, ceded.best_estimate, net.best_estimate],
        ["SCR, to ultimate", gross.scr, ceded.scr, net.scr],
        ["Risk margin", gross.risk_margin, ceded.risk_margin, net.risk_margin],
    ]
    worth: list[list[Any]] = [
        ["The programme", ""],
        ["Premiums less commissions", value.cost],
        ["Isovalue min", value.min],
        ["Isovalue max", or_infinite(value.max)],
        ["Value created", value.value_created],
    ]
    if risk := study.default:
        worth.append(["Default adjustment", risk.adjustment])
        worth += [["Default SCR", risk.scr], ["Net SCR with default", risk.combined_scr]]
    margins = [
        [m, x, x - (y := net.margin_by_method[m]), y] for m, x in gross.margin_by_method.items()
    ]
    paths = zip_longest(gross.cash_flows, net.cash_flows, gross.scr_path, net.scr_path)
    run_off: list[list[Any]] = [
        ["Year", "Gross paid", "Net paid", "Gross SCR", "Net SCR"],
        *([str(t), *row] for t, row in enumerate(paths, 1)),
    ]
    tables = [
        Table("Prices", filled(prices)),
        Table("Other prices", filled(others), len(filled(others)[0]) > 2),
        Table("Capital", capital),
        Table("Value", worth),
        *_options(study),
        Table("Terms", terms, False),
        Table("Premiums", filled(accounts), False),
        Table("Margins", [["Method", "Gross", "Ceded", "Net"], *margins], False),
        Table("Run-off", run_off, False),
    ]
    if burnt := {n: p.past_recoveries for n, p in study.treaties.items() if p.past_recoveries}:
        rows = zip(map(str, study.past_years), *burnt.values(), strict=True)
        tables.append(Table("As-if recoveries", [["Year", *burnt], *map(list, rows)], False))
    smallest = min((p.pure_premium for p in study.treaties.values() if p.pure_premium), default=0)
    decimals = decimals_for(max(min(smallest, gross.mean), gross.mean / 100))
    remarks = []
    if len(study.options) > 1:
        remarks.append(
            "Option 1 is today's: the first value of each list. All the other tables are of it."
        )
    sources = {f"Source {name}": said for name, said in study.sources.items()}
    return Contents(Path(study.source).name, sources | study.basis, tables, remarks, decimals)


def _cell(value: Any) -> Any:
    return figure(",.10g", value) if type(value) in (int, float) else term(value)


def _options(study: Study) -> list[Table]:
    if len(study.options) == 1:
        only = study.options[0]
        return [
            Table("Result", [["Mean result", "Economic value"], [only.result, only.value]], False)
        ]
    varied = [(name, key) for name, terms in study.options[0].terms.items() for key in terms]
    header = [
        "Option",
        *map(" ".join, varied),
        "Result",
        "Capital",
        "Value",
        "Efficient",
        "Shortlist",
    ]
    rows: list[list[Any]] = [
        [
            str(number),
            *(_cell(each.terms[name][key]) for name, key in varied),
            *(each.result, each.capital, each.value),
            *("yes" if flag else "" for flag in (each.efficient, each.shortlisted)),
        ]
        for number, each in enumerate(study.options, 1)
    ]
    if len(rows) <= _SHOWN_OPTIONS:
        return [Table("Options", [header, *rows])]
    best = sorted((row for row in rows[1:] if row[-2]), key=lambda row: -float(row[-3]))
    few = [[f"Best of {len(rows)}", *header[1:]], rows[0], *best[: _SHOWN_OPTIONS - 1]]
    return [Table("Efficient, by value", few), Table("Options", [header, *rows], False)]
