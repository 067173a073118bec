"""The validation pack: every plot and table by name, and the page that holds them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TypeVar

import pandas as pd
from matplotlib.figure import Figure

from diagnostics import plots as sampler_plots
from reserving.report import pages, summaries
from reserving.report.pack import check_plots, data_plots, fan_plots, result_plots, signing, tables
from reserving.report.pack.page import page
from reserving.support import storage
from reserving.support.errors import GateError, InputError
from reserving.validation.outcome import Validation
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.prior_conflict import WEAK

PAGE_FILE, FIGURES_FILE = "validation.html", "validation.json"
_CAPITAL = {"one_year", "levels", "run_off", "scr_by_method", "risk_margin"}
_TRACED = 6

Exhibit = TypeVar("Exhibit")


class Pack:
    """`Pack(validation).plot("residuals")`, `.table("models")` or `.save("pack")`."""

    def __init__(self, validation: Validation, images: Mapping[str, str] | None = None) -> None:
        """`images` are plots that `draw` has already made."""
        self.validation, self._images = validation, images or {}
        self._plots = _plots(validation)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return _tables(self.validation)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names of the plots that this validation has."""
        return tuple(name for name, make in self._plots.items() if make is not None)

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(name for name, frame in self._tables.items() if frame is not None)

    def plot(self, name: str) -> Figure:
        """A new Matplotlib figure, which pyplot does not manage."""
        return self._pick("plot", name, self._plots)()

    def table(self, name: str) -> pd.DataFrame:
        frame = self._pick("table", name, self._tables).copy()
        reason = self.validation.result.gate.override
        return frame if reason is None else frame.assign(override=reason)

    def draw(self) -> dict[str, str]:
        """Every plot, as the page embeds it."""
        return {n: self._images.get(n) or pages.embedded(self.plot(n)) for n in self.plots}

    def html(self) -> str:
        """The whole page, which needs no other file."""
        frames = {name: frame for name, frame in self._tables.items() if frame is not None}
        return page(self.validation, self.draw(), frames)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write `validation.html` and `validation.json`, and return the path of the page."""
        folder, text = storage.make_folder(folder), self.html()
        storage.write_bytes(folder / PAGE_FILE, text.encode())
        storage.write_json(folder / FIGURES_FILE, self.validation.to_dict())
        return folder / PAGE_FILE

    def __repr__(self) -> str:
        return f"Plots: {', '.join(self.plots)}\nTables: {', '.join(self.tables)}"

    def _pick(self, kind: str, name: str, known: dict[str, Exhibit | None]) -> Exhibit:
        if (found := known.get(name)) is not None:
            return found
        gate = self.validation.result.gate
        if name in known and name in _CAPITAL and not gate.open:
            raise GateError(
                f"The fit failed its gate, so there is no {kind} {name!r}: {gate.failures}."
            )
        names = ", ".join(other for other in known if known[other] is not None)
        raise InputError(f"This validation has no {kind} {name!r}. Choose one of {names}.")


def _plots(validation: Validation) -> dict[str, Callable[[], Figure] | None]:
    valuation, result, studies = validation.valuation, validation.result, validation.studies
    fit, triangle, held = valuation.fit, valuation.fit.triangle, studies.hold_out
    by_ess = sorted(studies.convergence, key=lambda row: row.ess_bulk or 0)
    by_r_hat = sorted(studies.convergence, key=lambda row: -(row.r_hat or 0))
    worst = [row.quantity for row in (by_r_hat[0], *by_ess) if row.r_hat and row.ess_bulk]
    traced = list(dict.fromkeys(["reserve", *worst]))[:_TRACED]
    before, after = (
        [check for check in studies.predictive_checks if check.source == source]
        for source in ("prior", "posterior")
    )
    # The weak priors would dwarf the others.
    scaled = [case for case in studies.sensitivity if case.name != WEAK]
    ledger = valuation.assumptions.ledger
    chosen = result.benchmarks and result.benchmarks.selected
    axis_names = {name: ", ".join(dims) for name, dims in fit.model.variables.items()}
    has_links, capital = not tables.link_ratio_table(triangle).empty, result.gate.open

    def when(condition: object, make: Callable[[], Figure]) -> Callable[[], Figure] | None:
        return make if condition else None

    return {
        "development": lambda: data_plots.development_plot(triangle),
        "link_ratios": when(
            has_links,
            lambda: data_plots.link_ratio_plot(triangle, chosen.factors if chosen else ()),
        ),
        "selections": when(
            studies.selections, lambda: data_plots.selection_plot(fit.model, studies.selections)
        ),
        "trace": lambda: sampler_plots.trace_plot(fit.data, traced),
        "autocorrelation": lambda: sampler_plots.autocorrelation_plot(fit.data, traced),
        "energy": lambda: sampler_plots.energy_plot(fit.data),
        "residuals": lambda: check_plots.residual_plot(triangle, studies.residuals),
        "incurred_residuals": when(
            studies.incurred_residuals,
            lambda: check_plots.residual_plot(triangle, studies.incurred_residuals),
        ),
        "posterior_predictive": when(after, lambda: check_plots.predictive_plot(after)),
        "hold_out": None if held is None else lambda: check_plots.hold_out_plot(held),
        "priors": lambda: check_plots.prior_plot(studies.priors, axis_names),
        "prior_predictive": when(before, lambda: check_plots.predictive_plot(before)),
        "sensitivity": when(scaled[1:], lambda: check_plots.case_plot(scaled)),
        "stability": when(studies.stability, lambda: check_plots.case_plot(studies.stability)),
        "uncertainty": lambda: check_plots.uncertainty_plot(studies.uncertainty),
        "ultimate": lambda: result_plots.ultimate_plot(valuation, result),
        "one_year": when(capital, lambda: result_plots.one_year_plot(valuation)),
        "fan": lambda: fan_plots.fan_plot(valuation),
        "paid_over_incurred": when(
            ledger.paid and ledger.incurred, lambda: fan_plots.paid_over_incurred_plot(valuation)
        ),
        "benchmarks": when(
            result.benchmarks, lambda: result_plots.benchmark_plot(valuation, result)
        ),
        "run_off": when(capital, lambda: result_plots.run_off_plot(result)),
        "scr_by_method": when(capital, lambda: result_plots.method_plot(result)),
    }


def _tables(validation: Validation) -> dict[str, pd.DataFrame | None]:
    result, studies = validation.result, validation.studies
    triangle, held = validation.valuation.fit.triangle, studies.hold_out
    links = tables.link_ratio_table(triangle)
    estimates = (
        {"measured_from": f"the {name} latest diagonal", "reserve": reserve}
        for name, reserve in (
            ("real", studies.best_estimates.from_observed),
            ("fitted", studies.best_estimates.from_fitted),
        )
    )
    valuation, basis = validation.valuation, validation.valuation.assumptions.basis_stated()
    ledger = valuation.assumptions.ledger
    other = ledger.paid if ledger.amounts == "incurred" else ledger.incurred
    headings = ({"heading": name, "stated": words} for name, words in basis.headings().items())

    def held_out(found: HoldOut | None) -> pd.DataFrame | None:
        return tables.records((*found.origins, found.total) if found else (), "origin")

    return {
        "headlines": tables.from_rows(
            [["Figure", "Amount"], *summaries.headline_rows(result, basis)]
        ),
        "net": tables.from_rows(summaries.net_rows(result, basis)),
        "ledger": tables.ledger_table(result, basis),
        "benchmarks": tables.benchmark_table(result, basis.label("Reserve")),
        "booked": tables.booked_table(result),
        "basis": tables.records(headings, "heading"),
        "reconciliation": signing.reconciliation_table(validation),
        "other_triangle": other and other.to_frame(),
        "judgements": signing.judgement_table(validation),
        "selections": tables.records(studies.selections, "step"),
        "cash_flows": signing.cash_flow_table(valuation),
        "curve": signing.curve_table(valuation),
        "findings": tables.records((f.model_dump() for f in validation.findings), "check"),
        "triangle": triangle.to_frame(),
        "exclusions": tables.exclusion_table(triangle),
        "link_ratios": None if links.empty else links,
        "gate": tables.gate_table(result),
        "convergence": tables.records(studies.convergence, "quantity"),
        "residuals": tables.records(studies.residuals, "origin"),
        "predictive_checks": tables.predictive_table(studies.predictive_checks),
        "hold_out": held_out(held),
        "incurred_hold_out": held_out(held and held.incurred),
        "models": tables.model_table(studies.models),
        "model_figures": tables.model_figure_table(studies.models),
        "priors": tables.prior_table(studies.priors),
        "prior_pulls": tables.records(studies.prior_pulls, "quantity"),
        "sensitivity": tables.case_table(studies.sensitivity) if studies.sensitivity[1:] else None,
        "stability": tables.case_table(studies.stability),
        "uncertainty": tables.records(studies.uncertainty, "origin"),
        "best_estimates": tables.records(estimates, "measured_from"),
        "distributions": tables.distribution_table(result),
        "levels": tables.level_table(result),
        "origins": tables.origin_table(result),
        "run_off": tables.run_off_table(result),
        "scr_by_method": tables.scr_table(result),
        "risk_margin": tables.margin_table(result),
        "attempts": tables.attempt_table(result),
        "record": tables.record_table(result),
    }
