"""The kinds of file that `severity` and `treaty` offer to `reserving check`."""

from dataclasses import replace
from typing import Any

from reserving.options.reading import Spelling
from reserving.reinsurance.command import AsIf, SizeFitting
from reserving.reinsurance.losses import as_if
from reserving.reinsurance.losses.history import read_history
from reserving.reinsurance.programme import profile
from reserving.reinsurance.reading import events, large_claims, year_losses
from reserving.support.errors import money
from reserving.tables import FileKind, read_columns

Findings = tuple[list[str], tuple[str, ...]]
"""These are some facts about a file, and then the warnings."""


def _large_claims(source: Any, spelling: Spelling) -> Findings:
    history = read_history(read_columns(source, spelling), as_if.Years(AsIf()), SizeFitting())
    losses, years = history.amounts, history.years
    facts = [
        f"{losses.size:,} claims from {money(losses.min())} to {money(losses.max())}, "
        f"and {money(losses.sum())} in all."
    ]
    if years[0]:
        facts.append(f"They fall in the years {years[0]} to {years[-1]}.")
    return facts, history.warnings


def _years(source: Any, spelling: Spelling) -> Findings:
    years = as_if.read_years(AsIf(years=source), spelling)
    facts = [f"{len(years.listed)} years, from {min(years.listed)} to {max(years.listed)}."]
    if "volume" in years.columns and "exposure" not in years.columns:
        facts.append("With no exposure, the indexed premium is the exposure.")
    return facts, years.warnings


def _events(source: Any, spelling: Spelling) -> Findings:
    table = read_columns(source, spelling)
    found = events.read_events(table, None)
    fact = (
        f"{found.rate.size:,} events, {found.rate.sum():.6g} a year, that cost "
        f"{money(float(found.rate @ found.mean))} a year on average."
    )
    return [fact], table.warnings


def _year_losses(source: Any, spelling: Spelling) -> Findings:
    table = read_columns(source, spelling)
    found, warnings = year_losses.read_year_losses(table, None)
    mean = money(found.amount.sum() / found.years)
    fact = f"{found.amount.size:,} losses in {found.years:,} years, or {mean} a year on average."
    return [fact], (*table.warnings, *warnings)


def _profile(source: Any, spelling: Spelling) -> Findings:
    table = read_columns(source, spelling)
    bands, _ = profile.read_bands(table)
    fact = (
        f"{bands.premiums.size} bands up to {money(bands.sums_insured.max())}, with a premium of "
        f"{money(bands.premiums.sum())}."
    )
    return [fact], table.warnings


LARGE_CLAIMS = FileKind("large-claims", "a list of large claims", large_claims.ROLES, _large_claims)
YEARS = FileKind("years", "a table of years", as_if.ROLES, _years)
EVENTS = FileKind("events", "an event loss table", events.ROLES, _events)
PROFILE = FileKind("profile", "a risk profile", profile.ROLES, _profile)
# With none required, a table that could be either is taken for large claims.
_YEAR_LOSS_ROLES = tuple(replace(role, required=False) for role in year_losses.ROLES)
YEAR_LOSSES = FileKind("year-losses", "a year loss table", _YEAR_LOSS_ROLES, _year_losses)
