"""The job of `reserving table`."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reserving.annuities.command import Populations, Studying, TableOptions
from reserving.annuities.experience.models import FittedTable, fit_table
from reserving.annuities.experience.positioning import compare, position
from reserving.annuities.experience.projection import project
from reserving.annuities.experience.result import StoredTable, TableResult
from reserving.annuities.life_table import SEX_NAMES, LifeTable
from reserving.annuities.reading.experience import LifeExperience, read_experience
from reserving.annuities.reading.fields import bundled, without_dates
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.population import Population, read_population
from reserving.examples.annuities import annuity_example
from reserving.jobs.job import Job
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent

_REGRESSIONS = ("cox", "aalen", "weibull")


@dataclass(frozen=True)
class TableJob(Job[TableResult]):
    """A book's experience, or for Lee-Carter a population, that has been read and checked."""

    data: LifeExperience | Population
    model: str
    from_age: int | None = None
    to_age: int | None = None
    reference: LifeTable | None = None

    @classmethod
    def prepare(cls, options: TableOptions) -> Self:
        options = _with_example(_with_one_reference(options))
        _refuse_idle(options)
        if options.model == "lee-carter":
            return cls(read_population(options.experience, options, options), options.model)
        if options.model == "position" and options.reference is None:
            raise InputError(
                "Positioning needs a table to start from. Give its file to --reference."
            )
        reference = None
        with without_dates():
            lives = read_experience(options.experience, options, _covariates(options), options)
            if options.reference is not None:
                reference = read_life_table(options.reference, options)
        end = np.inf if options.to_age is None else options.to_age
        lives = lives.between(options.from_age or 0, end)
        if not lives.event.any():
            raise InputError(
                f"{lives.source} has no exit by the event among the lives at risk. Check the event "
                "column, --from-age and --to-age."
            )
        if reference and reference.segments:
            raise InputError(f"{reference.source} has several groups. Pick one as FILE#group=NAME.")
        if reference and reference.clock != lives.clock:
            raise InputError(
                f"{reference.source} is by {reference.clock}, and {lives.source} by {lives.clock}. "
                "Give a --reference of the same kind, or another --clock."
            )
        return cls(lives, options.model, options.from_age, options.to_age, reference)

    def run(self, progress: Progress = silent) -> TableResult:
        progress(f"Fitting {self.model}")
        if isinstance(self.data, Population):
            return project(self.data)
        lives = self.data
        whole = self._study(lives)
        if not lives.segment[0]:
            return whole
        groups = {
            name: self._study(_group(lives, name)) for name in np.unique(lives.segment).tolist()
        }
        table = LifeTable.of_segments({name: each.table for name, each in groups.items()}, "")
        about_groups = [
            f"Group {name}: {warning}"
            for name, each in groups.items()
            for warning in each.warnings
            if warning
            not in (*lives.warnings, *(self.reference.warnings if self.reference else ()))
        ]
        note = "The table written has one for each group. The summary is that of all the lives."
        return whole.model_copy(
            update={
                "groups": {
                    name: each.model_copy(update={"survivors": None})
                    for name, each in groups.items()
                },
                "survivors": StoredTable.of(table),
                "warnings": (*whole.warnings, *about_groups),
                "notes": (*whole.notes, note),
            }
        )

    def _study(self, lives: LifeExperience) -> TableResult:
        reference = self.reference
        if reference and self.model == "position":
            fitted = _positioned(lives, reference)
        else:
            fitted = fit_table(lives, self.model, self.from_age, self.to_age, reference)
        curves = fitted.table.curves
        about_reference = reference.warnings if reference else ()
        return TableResult(
            model=self.model,
            source=lives.source,
            clock=lives.clock,
            lives=len(lives.entry),
            events=lives.event.sum(),
            parameters=fitted.parameters,
            estimation_error={SEX_NAMES[sex]: curve.error for (sex, _), curve in curves.items()},
            curves=tuple(fitted.curves),
            actual_expected=compare(lives, fitted.table),
            warnings=(*lives.warnings, *about_reference, *fitted.warnings),
            notes=tuple(fitted.notes),
            survivors=StoredTable.of(fitted.table),
        )


@takes(TableOptions)
def experience_table(options: TableOptions) -> TableResult:
    """Estimate a mortality or continuance table, as `reserving table` does.

    Returns
    -------
    TableResult
        What was estimated, and the actual exits against those expected. Its `table` is what
        `value_annuities` takes.

    Raises
    ------
    InputError
        If an input cannot be used, or the model has no fit. The message names the cure.

    Examples
    --------
    >>> import reserving
    >>> study = reserving.experience_table(example="injury", model="position")
    >>> study.table.kind, sorted(study.estimation_error)
    ('period', ['female', 'male'])
    """
    return TableJob.perform(options)


def _with_one_reference(options: TableOptions) -> TableOptions:
    if options.table is None or options.reference is not None:
        return options
    return replace(options, reference=options.table, table=None)


def _with_example(options: TableOptions) -> TableOptions:
    """Put an example's experience in place. It brings its own reference, unless one is given."""
    require_one_source(options.experience, options.example, "a file of experience", "injury")
    if options.example is None:
        return options
    example = annuity_example(options.example)
    if options.model == "lee-carter":
        return replace(options, experience=bundled(example.population))
    reference = bundled(example.table) if options.reference is None else options.reference
    return replace(options, experience=bundled(example.experience), reference=reference)


def _refuse_idle(options: TableOptions) -> None:
    """Refuse an option that the model would ignore, since it is a misunderstanding."""
    if options.model == "lee-carter":
        idle = Studying.declared(
            "reference", "from_age", "to_age", "covariates", "clock", "study_end", "by"
        )
    else:
        idle = Populations.declared("ages", "years", "population_sex", "exposures", "exclude_year")
        if options.model not in _REGRESSIONS:
            idle += Studying.declared("covariates")
    changed = options.changed()
    for each in idle:
        if each.name in changed:
            hint = " Give --ages." if each.name.endswith("_age") else ""
            raise InputError(f"{each.flag} does not apply to --model {options.model}.{hint}")


def _covariates(options: TableOptions) -> list[str] | None:
    """Give the covariates that were named, or None if the model takes none."""
    if options.model not in _REGRESSIONS:
        return None
    named = options.covariates
    return [named] if isinstance(named, str) else list(named)


def _group(lives: LifeExperience, name: str) -> LifeExperience:
    """Give one group's lives, without the covariates that are the same for them all."""
    own = lives.only(lives.segment == name)
    if not own.event.any():
        raise InputError(
            f"{lives.source} has no exit in the group {name!r}, so no rate can be estimated. Join "
            "it to another group."
        )
    varied = {covariate: z for covariate, z in own.covariates.items() if np.ptp(z)}
    return replace(own, source=f"{lives.source}, group {name}", covariates=varied)


def _positioned(lives: LifeExperience, reference: LifeTable) -> FittedTable:
    table, parameters, curves = position(lives, reference)
    warnings = []
    if uncovered := lives.event.sum() - sum(each["deaths"] for each in parameters.values()):
        warnings.append(
            f"{uncovered:,.0f} of the exits are outside {reference.source}, and are left out."
        )
    note = f"The hazard is that of {reference.source}, times actual over expected exits."
    return FittedTable(table, parameters, curves, warnings, [note])
