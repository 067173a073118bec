"""A table from the experience alone: Kaplan-Meier, Cox, Aalen or Weibull."""

from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.experience import estimators
from reserving.annuities.experience.estimators import Estimate, NoFit, Spells
from reserving.annuities.experience.result import Band
from reserving.annuities.life_table import ANY, SEX_NAMES, LifeTable, Survivors
from reserving.annuities.reading.experience import LifeExperience
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError

ENOUGH = 10
"""With fewer lives at risk than this, one exit moves the curve by over a tenth."""
LAST_AGE = 120
_STILL_IN_CLAIM = 0.05


class FittedTable(NamedTuple):
    """An estimated table, with what its result reports."""

    table: LifeTable
    parameters: dict[str, Any]
    curves: list[Band]
    warnings: list[str]
    notes: list[str]


class _Profile(NamedTuple):
    """The lives and the covariates for which one curve of the table stands."""

    sex: str
    group: int
    lives: Flags
    z: Floats


def fit_table(
    lives: LifeExperience,
    model: str,
    start: int | None,
    end: int | None,
    reference: LifeTable | None,
) -> FittedTable:
    """Estimate a table from `start` to `end`. A `reference` gives the rates outside the data."""
    z = np.array(list(lives.covariates.values())).reshape(-1, len(lives.entry)).T
    spells = Spells(lives.entry, lives.exit, lives.event, z)
    profiles = _profiles(lives, z, model == "kaplan-meier" or "male" in lives.covariates)
    whole = np.arange(int(lives.entry.min()), int(lives.exit.max()) + 1.0)
    at_risk = {p.sex: _among(spells, p.lives).at_risk(whole + 1e-9) for p in profiles}
    notes, stop = _profile_notes(lives, model), np.ceil(lives.exit.max())
    warnings: list[str] = []
    if model == "weibull":
        start = whole[0] if start is None else start
        stop = end or (LAST_AGE if lives.clock == "age" else stop)
    elif start is None:
        start = whole[np.argmax(np.min(list(at_risk.values()), axis=0) >= ENOUGH)]
        if start > whole[0]:
            who = "lives of each sex" if len(at_risk) > 1 else "lives"
            notes.append(
                f"The table starts at {lives.clock} {start:g}, the first at which {ENOUGH} {who} "
                "are at risk. --from-age sets another."
            )
    grid = np.arange(start, stop + 1.0)
    try:
        hazard, sd, parameters = _estimate(model, lives, spells, grid, profiles, warnings)
    except NoFit:
        raise InputError(
            f"{lives.source}: the {model} model has no fit with the covariates "
            f"{', '.join(lives.covariates) or '(none)'}. One may repeat others, or a group may "
            "have no exit. Name fewer with --covariate, or give another --model."
        ) from None

    if model == "aalen" and (falls := np.maximum.accumulate(hazard, axis=1) - hazard > 1e-12).any():
        warnings.append(
            f"The additive hazard is negative near {lives.clock} {grid[falls.any(axis=0)][0]:g}. "
            "The table holds its survival level until the hazard has made that up."
        )
        hazard = np.maximum.accumulate(hazard, axis=1)
    curves, bands = {}, []
    # Of the entry ages, only the middle one is drawn.
    shown = profiles[len(profiles) // len(at_risk) // 2].group
    for profile, own, spread in zip(profiles, hazard, sd, strict=True):
        name, counts = SEX_NAMES[profile.sex], at_risk[profile.sex]
        last = grid[-1] if model == "weibull" else np.ceil(lives.exit[profile.lives].max())
        if reference and model != "weibull" and (counts >= ENOUGH).any():
            last = whole[counts >= ENOUGH][-1] + 1
        kept = grid <= max(last, grid[0])
        error = float(np.count_nonzero(lives.event & profile.lives) ** -0.5)
        curve = Survivors.from_lx(int(grid[0]), np.exp(-own[kept]), error)
        # A regression's baseline rests on all the lives, and Kaplan-Meier's on its own sex.
        behind = _among(spells, profile.lives) if model == "kaplan-meier" else spells
        if model != "weibull" and not reference:
            curve = _without_gaps(curve, behind, lives)
        thin = np.full(len(curve.qx), False)
        if model != "weibull":
            thin = _most_at_risk(behind, curve) < ENOUGH
        curves[profile.sex, profile.group] = _closed(curve, thin, reference, profile)
        if profile.group == shown:
            label = name if shown == ANY else f"{name}, entry age {shown}"
            bands.append(Band.of_survival(label, grid[kept], own[kept], spread[kept]))
            warnings += _curve_warnings(name, curve, lives, profile, closed=bool(reference))
    if reference:
        notes.append(f"Where the experience is thin, the rates are those of {reference.source}.")
    per_year = 12 if lives.clock == "month" else 1
    table = LifeTable("period" if lives.clock == "age" else "continuance", curves, per_year)
    return FittedTable(table, parameters, bands, warnings, notes)


def _among(spells: Spells, lives: Flags) -> Spells:
    return Spells._make(part[lives] for part in spells)


def _profiles(lives: LifeExperience, z: Floats, by_sex: bool) -> list[_Profile]:
    names, groups = list(lives.covariates), [ANY]
    if "entry_age" in names and lives.clock != "age" and lives.group is not None:
        groups = list(range(lives.group.min(), lives.group.max() + 1))
    sexes, profiles = np.unique(lives.sex).tolist(), []
    for sex in sexes if by_sex or len(sexes) == 1 else [""]:
        own = (lives.sex == sex) | (sex == "")
        if not (lives.event & own).any():
            raise InputError(
                f"{lives.source} has no exit among {SEX_NAMES[sex]} lives, so no rate can be "
                "estimated. Widen the ages, or leave them out with --where."
            )
        for group in groups:
            mean = z[own].mean(axis=0)
            if group != ANY:
                mean[names.index("entry_age")] = group
            profiles.append(_Profile(sex, group, own, mean))
    return profiles


def _profile_notes(lives: LifeExperience, model: str) -> list[str]:
    notes = []
    if others := [name for name in lives.covariates if name not in ("male", "entry_age")]:
        notes.append(
            f"The table is for a life with the mean of {', '.join(others)}. For one group's own "
            "table, use --by."
        )
    if model == "kaplan-meier" and lives.clock != "age" and lives.group is not None:
        notes.append("All entry ages share one curve. --model cox gives one for each.")
    return notes


def _estimate(
    model: str,
    lives: LifeExperience,
    spells: Spells,
    grid: Floats,
    profiles: list[_Profile],
    warnings: list[str],
) -> tuple[Floats, Floats, dict[str, Any]]:
    """Give each profile's cumulative hazard on the grid, its SD, and the parameters to store."""
    names, z = list(lives.covariates), np.array([profile.z for profile in profiles])
    span = {"from": int(grid[0]), "to": int(grid[-1])}

    def by_point(values: Floats, last: float = np.inf) -> dict[str, float]:
        return {f"{x:g}": float(y) for x, y in zip(grid, values, strict=True) if x < last + 1}

    if model == "kaplan-meier":
        later = spells._replace(entry=np.maximum(spells.entry, grid[0]))
        kept = later.entry < later.exit
        fits = [estimators.kaplan_meier(_among(later, p.lives & kept), grid) for p in profiles]
        hazard, sd = np.swapaxes(fits, 0, 1)
        survival = {
            SEX_NAMES[p.sex]: by_point(np.exp(-h), lives.exit[p.lives].max())
            for p, h in zip(profiles, hazard, strict=True)
        }
        return hazard, sd, span | {"survival": survival}
    if model == "aalen":
        fit, skipped = estimators.aalen(spells, grid, z)
        if skipped:
            warnings.append(
                f"{skipped} of the exits are skipped: too few lives were at risk to tell the "
                "covariates apart."
            )
        cumulative, errors = (
            dict(zip(["base", *names], map(by_point, each.T), strict=True))
            for each in (fit.coefficients, fit.errors)
        )
        return fit.hazard, fit.sd, span | {"cumulative": cumulative, "standard_errors": errors}
    if model == "cox" and not names:
        raise InputError(
            f"Cox's model needs a covariate, such as sex, and {lives.source} gives none. Add one, "
            "or give --model kaplan-meier."
        )
    if model == "cox":
        fit = estimators.cox(spells, grid, z)
        return fit.hazard, fit.sd, _named(fit, names)
    fit = estimators.weibull(spells, grid, z)
    found = _named(fit, ["shape", "scale", *names])
    law = {name: found["coefficients"].pop(name) for name in ("shape", "scale")}
    return fit.hazard, fit.sd, law | found


def _named(fit: Estimate, names: list[str]) -> dict[str, Any]:
    return {
        "coefficients": dict(zip(names, fit.coefficients.tolist(), strict=True)),
        "standard_errors": dict(zip(names, fit.errors.tolist(), strict=True)),
        "log_likelihood": float(fit.log_likelihood or 0),
    }


def _most_at_risk(spells: Spells, curve: Survivors) -> Ints:
    """Count the lives that are at risk at some time within each of a curve's rows."""
    rows = np.arange(curve.first, curve.last)
    entered = np.searchsorted(np.sort(spells.entry), rows + 1)
    return entered - np.searchsorted(np.sort(spells.exit), rows, side="right")


def _without_gaps(curve: Survivors, spells: Spells, lives: LifeExperience) -> Survivors:
    """End a curve where nobody is at risk, and refuse it if much of the experience lies beyond."""
    counts = _most_at_risk(spells, curve)
    gaps = np.flatnonzero((counts == 0) & (counts.cumsum() > 0))
    if not len(gaps):
        return curve
    if counts[gaps[0] :].max() >= ENOUGH:
        resumes = curve.first + gaps[0] + np.argmax(counts[gaps[0] :] >= ENOUGH)
        raise InputError(
            f"{lives.source} has nobody at risk at {lives.clock} {curve.first + gaps[0]}, so the "
            "table would have no exits there. Give --reference to fill the gap, or "
            f"--from-age {resumes} to start after it."
        )
    return curve._replace(lx=curve.lx[: gaps[0] + 1])


def _closed(
    curve: Survivors, thin: Flags, reference: LifeTable | None, profile: _Profile
) -> Survivors:
    """Take the reference's rates before a curve's first row, after its last, and where `thin`."""
    if reference is None:
        return curve
    number = reference.curve_numbers(np.array([profile.sex]), np.array([profile.group]))[0]
    other = list(reference.curves.values())[number]
    if number < 0 or other.last < curve.first or other.first > curve.last:
        raise InputError(
            f"{reference.source} cannot close this table: it needs a curve that meets each of the "
            "table's, by the same sexes and with no birth year. Give another --reference, or none."
        )
    before, after = (
        other.qx[: max(curve.first - other.first, 0)],
        other.qx[curve.last - other.first :],
    )
    rows, qx = np.arange(curve.first, curve.last), curve.qx
    filled = thin & (other.first <= rows) & (rows < other.last)
    qx[filled] = other.qx[rows[filled] - other.first]
    return Survivors.from_qx(curve.first - len(before), np.r_[before, qx, after], curve.error)


def _curve_warnings(
    name: str, curve: Survivors, lives: LifeExperience, profile: _Profile, closed: bool
) -> list[str]:
    if curve.lx[-1] == 0 and curve.last + 1 < lives.exit[profile.lives].max():
        return [
            f"Survival of {name} lives falls to zero by {lives.clock} {curve.last}, where the few "
            "at risk all left, though others lived on. Give a later --from-age."
        ]
    if curve.first + 1 < (youngest := lives.entry[profile.lives].min()):
        return [
            f"No {name} life is at risk before {lives.clock} {youngest:.0f}, so the table's rates "
            "there rest on no data of theirs. Give a later --from-age."
        ]
    if curve.lx[-1] > 0.01 and lives.clock == "age" and not closed:
        return [
            f"The table of {name} lives ends at age {curve.last} with {curve.lx[-1]:.0%} still "
            "alive, so it would undervalue a life annuity. Close it with --reference."
        ]
    if curve.lx[-1] > _STILL_IN_CLAIM and lives.clock != "age" and not closed:
        return [
            f"The table of {name} lives ends at {lives.clock} {curve.last} with "
            f"{curve.lx[-1]:.0%} still in claim, so it would undervalue a claim that runs on. "
            "Close it with --reference, or give --model weibull and --to-age."
        ]
    return []
