"""The pack's section on the checks: what each looks for, and what it found."""

from collections.abc import Callable
from dataclasses import replace

from reserving.documents.document import Block, Heading, Outlet, Row, Section, Table, Text, present
from reserving.validation.exhibits.parts import PackParts, percent
from reserving.validation.findings import LEVEL
from reserving.validation.side_fits import ERRORS
from reserving.validation.studies import stability
from reserving.validation.studies.predictive_checks import REPLICATES

_WORST_ROWS = 8


def checks_section(parts: PackParts) -> Section:
    opening = Text(
        "Only the gate blocks the capital figures. A flag asks for an explanation. Each "
        f"statistical check is set to flag a true model about {percent(LEVEL)} of the time or less."
    )
    studies = (_convergence, _fit, _priors, _stability, _uncertainty)
    blocks = [block for study in studies for block in study(parts)]
    return Section("5 Checks", [opening, *blocks], sheet="Checks", shown_in=Outlet.FILES)


def _worst_rows(table: Table | None, title: str, rank: Callable[[Row], float]) -> list[Block]:
    """Show the whole of a long table in the workbook, and only its worst rows on the page."""
    if table is None:
        return []
    rows = sorted(table.rows, key=rank)[:_WORST_ROWS]
    worst = replace(table, key=f"worst_{table.key}", title=title, rows=rows, shown_in=Outlet.PAGE)
    return [worst, replace(table, shown_in=Outlet.WORKBOOK)]


def _convergence(parts: PackParts) -> list[Block]:
    ess = {row.quantity: row.ess_bulk or 0 for row in parts.validation.studies.convergence}
    return present(
        Heading("5.1 Convergence"),
        Text(
            "The figures are averages over random draws, and hold only if the sampler explored the "
            "whole posterior. R-hat near 1 says that the chains agree. ESS is the number of "
            "independent draws that they are worth. A low E-BFMI, or any divergence, says that "
            "some region was missed."
        ),
        parts.findings("convergence"),
        parts.table("gate", "The gate. Each value is the worst over all quantities or chains."),
        *_worst_rows(
            parts.table("convergence", "How each quantity mixes."),
            "The quantities with the fewest effective draws.",
            lambda row: ess[str(row[0])],
        ),
        *map(parts.picture, ("trace", "autocorrelation", "energy")),
    )


def _fit(parts: PackParts) -> list[Block]:
    by_model = "What each model gives. MC is Monte Carlo."
    if parts.model.paired:
        by_model += (
            " The others see paid alone, and so leave out the case reserves still open at the "
            "last development."
        )
    if "inflation" in parts.users_priors:
        by_model += " One that does not take the prior on inflation carries past inflation forward."
    return present(
        Heading("5.2 Fit"),
        Text(
            "Residuals should scatter around zero, mostly within 2, with no trend. The real "
            f"triangle should look like the {REPLICATES:,} that the fitted model simulates. A link "
            "ratio's score is its distance from the mean of its column, in SDs: a calendar shock "
            "lifts a whole diagonal of scores, even when the residuals have absorbed it. One point "
            "outside its band is usual; the checks allow for the number of points."
        ),
        Text(
            "A fit that has not seen the latest diagonal should predict it. No other model should "
            "predict the cells clearly better."
        ),
        parts.findings("fit"),
        *map(parts.picture, ("residuals", "incurred_residuals", "posterior_predictive")),
        parts.table("residuals", "Each fitted cell, with its residual in SDs.", Outlet.WORKBOOK),
        parts.table("predictive_checks", "The simulated triangles.", Outlet.WORKBOOK),
        parts.picture("hold_out"),
        parts.table(
            "hold_out",
            "Movements on the latest diagonal. The total covers only the origins listed.",
        ),
        parts.table("incurred_hold_out", "The same for the incurred triangle."),
        parts.table(
            "models",
            "A lower DIC and a higher LOO are better. Only models of the very same cells are "
            "scored, and ranked by LOO. Unreliable cells have a Pareto k above 0.7, or less with "
            "few draws.",
        ),
        parts.table("model_figures", by_model),
    )


def _priors(parts: PackParts) -> list[Block]:
    on_conflict = (
        "Priors are in conflict with the data if they pull a quantity far from where weak priors "
        'leave it. "Wider" and "narrower" double and halve log_sd, half_width, inflation\'s sd and '
        "the scale of the variance prior. Centres stay, and so do the limits on development and "
        "correlation. The best estimate is flagged if it moves beyond Monte Carlo error and by "
        "more than the reserve's SD."
    )
    if parts.validation.one_year:
        on_conflict += " Wider priors are meant to raise the SCR, so its move is for you to weigh."
    pulls = {row.quantity: abs(row.pull) for row in parts.validation.studies.prior_pulls}
    return present(
        Heading("5.3 Priors"),
        Text(
            "Where a posterior is much narrower than its prior, the data decide. Where the two are "
            "alike, the prior decides, and needs evidence. The triangle should be one that the "
            "priors could have produced."
        ),
        Text(on_conflict) if parts.validation.record.priors else None,
        parts.findings("priors"),
        *map(parts.picture, ("priors", "prior_predictive")),
        *_worst_rows(
            parts.table("prior_pulls", "How far the priors pull each quantity."),
            "Where the priors pull hardest. The data alone are the fit under weak priors.",
            lambda row: -pulls[str(row[0])],
        ),
        parts.table(
            "sensitivity",
            "The figures under other priors. The weak priors are for information, and are not "
            "judged.",
        ),
        parts.picture("sensitivity"),
    )


def _stability(parts: PackParts) -> list[Block]:
    return present(
        Heading("5.4 Stability"),
        Text(
            "Another seed should move the figures only by their Monte Carlo error. So should a "
            f"random change of up to {percent(stability.NOISE)} in each amount. A move is flagged "
            f"if it is over {ERRORS} errors and over {percent(stability.SEED_LIMIT)} of the figure "
            f"({percent(stability.NOISE_LIMIT)} under noise). Between seeds, a move of over "
            f"{percent(stability.IMPRECISE)} is flagged whatever its error."
        ),
        parts.findings("stability"),
        parts.table("stability", "The figures on other seeds, and under noise."),
        parts.picture("stability"),
    )


def _uncertainty(parts: PackParts) -> list[Block]:
    return present(
        Heading("5.5 Uncertainty"),
        Text(
            "Process uncertainty would remain even if every parameter were known. Parameter "
            "uncertainty is the rest: where it is most of the variance, priors and the choice of "
            "model matter most."
        ),
        Text(
            "The reserve can be measured from the real latest diagonal, as it is here, or from the "
            "fitted one. The two should be close, or no further apart than the noise on that "
            "diagonal."
        ),
        parts.findings("uncertainty"),
        parts.picture("uncertainty"),
        parts.table(
            "uncertainty", "The same as SDs, undiscounted. The squares add up across each row."
        ),
        parts.table("best_estimates", "The two best estimates, undiscounted."),
    )
