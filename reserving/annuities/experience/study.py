"""The job of `reserving table`."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.annuities.experience.models import Fitted, fit_table
from reserving.annuities.experience.positioning import compare, position
from reserving.annuities.experience.projection import project
from reserving.annuities.experience.result import TableResult
from reserving.annuities.life_table import SEX_NAMES, LifeTable
from reserving.annuities.reading.experience import Experience, read_experience
from reserving.annuities.reading.fields import without_dates
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.population import read_population
from reserving.options.annuities import TABLE, Populations, Studying
from reserving.options.reading import Spelling
from reserving.support.errors import InputError
from reserving.support.options import options_of, takes

_REGRESSIONS = ("cox", "aalen", "weibull")


@takes(*TABLE)
def experience_table(experience: Any, **options: Any) -> TableResult:
    """Estimate a mortality or continuance table, as `reserving table` does.

    `experience` is a file or a DataFrame, and the keywords are the command's options.
    """
    given, spelling = Studying.of(options), Spelling.given(options)
    _refuse_idle(given.model, options)
    if given.model == "lee-carter":
        return project(read_population(experience, options, **spelling))
    if given.model == "position" and given.reference is None:
        raise InputError("Positioning needs a table to start from. Give its file to --reference.")
    wanted = [given.covariates] if isinstance(given.covariates, str) else given.covariates
    with without_dates():
        covariates = wanted if given.model in _REGRESSIONS else None
        lives = read_experience(experience, given.clock, covariates, **spelling)
        reference = None if given.reference is None else read_life_table(given.reference, options)
    lives = lives.between(given.from_age or 0, np.inf if given.to_age is None else given.to_age)
    if not lives.event.any():
        raise InputError(
            f"{lives.source} has no exit by the event among the lives at risk. Check the event "
            "column, --from-age and --to-age."
        )
    if reference and reference.clock != lives.clock:
        raise InputError(
            f"{reference.source} is by {reference.clock}, and {lives.source} by {lives.clock}. "
            "Give a --reference of the same kind, or another --clock."
        )
    if reference and given.model == "position":
        fitted = _positioned(lives, reference)
    else:
        fitted = fit_table(lives, given.model, given.from_age, given.to_age, reference)
    return TableResult(
        model=given.model,
        source=lives.source,
        clock=lives.clock,
        lives=len(lives.entry),
        events=lives.event.sum(),
        parameters=fitted.parameters,
        estimation_error={SEX_NAMES[sex]: c.error for (sex, _), c in fitted.table.curves.items()},
        curves=tuple(fitted.curves),
        actual_expected=compare(lives, fitted.table),
        warnings=(*lives.warnings, *(reference.warnings if reference else ()), *fitted.warnings),
        notes=tuple(fitted.notes),
        life_table=replace(fitted.table, source=f"{given.model} on {lives.source}"),
    )


def _refuse_idle(model: str, options: dict[str, Any]) -> None:
    """An option that the model would ignore is a misunderstanding."""
    declared = options_of(*TABLE)
    idle = set(options_of(Studying)) - {"model"}
    if model != "lee-carter":
        idle = set(options_of(Populations)) | (set() if model in _REGRESSIONS else {"covariates"})
    for name in sorted(idle):
        if options.get(name) not in (None, declared[name].default):
            hint = " Give --ages." if name.endswith("_age") else ""
            raise InputError(f"{declared[name].flag} does not apply to --model {model}.{hint}")


def _positioned(lives: Experience, reference: LifeTable) -> Fitted:
    table, parameters, curves = position(lives, reference)
    uncovered = lives.event.sum() - sum(each["deaths"] for each in parameters.values())
    warning = f"{uncovered:,.0f} of the exits are outside {reference.source}, and are left out."
    note = f"The hazard is that of {reference.source}, times actual over expected exits."
    return Fitted(table, parameters, curves, [warning] * bool(uncovered), [note])
