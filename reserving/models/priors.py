"""The actuary's priors, and the TOML file that holds them."""

from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    Strict,
    ValidationError,
    model_validator,
)

from reserving.classical.part_year.ages import factors_by_name
from reserving.classical.projection import chain_ladder_ultimates
from reserving.models.by_name import by_age, by_origin_name
from reserving.models.price_index import read_index
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables.paths import within
from reserving.tables.text import read_toml
from reserving.triangles import Triangle

Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Width = Annotated[Number, Field(ge=0)]
Correlated = Annotated[Number, Field(ge=-1, le=1)]
Rate = Annotated[Number, Field(gt=-0.5, lt=1)]
Year = Annotated[str, Field(pattern=r"^[0-9]{1,4}$")]
Age = Annotated[str, Field(pattern=r"^[0-9]{1,4}$")]
_Value = TypeVar("_Value")
ByOrigin = Annotated[dict[str, _Value], Field(min_length=1)]
ByAge = Annotated[dict[Age, _Value], Field(min_length=1)]

# Above this a loss ratio was surely typed in percent.
_LARGEST_LOSS_RATIO = 20


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class LossRatio(_Section):
    """`[loss_ratio]` says what each origin's ultimate is expected to be, and how surely."""

    centre: Literal["chain-ladder", "expert"] | Positive | tuple[Positive, ...] | ByOrigin[Positive]
    log_sd: Width | tuple[Width, ...] | ByOrigin[Width]


class LevelSection(_Section):
    """`[level]` says how far each origin's log ultimate may stray from its expected one."""

    half_width: Width | tuple[Width, ...] | ByOrigin[Width]


class Development(_Section):
    """`[development]` bounds the log of the share of the ultimate that each column reaches."""

    lower: Number | tuple[Number, ...] | ByAge[Number]
    upper: Number | tuple[Number, ...] | ByAge[Number]


class Variance(_Section):
    """`[variance]` gives the beta prior of the variance that each development adds."""

    beta: tuple[Positive, Positive]
    default_for: Literal["a small triangle"] | None = None
    """This is set where the model chose the prior, and the user did not."""


class Correlation(_Section):
    """`[correlation]` gives the prior of `rho`, which ties each origin's errors to the last's."""

    lower: Correlated = -1.0
    upper: Correlated = 1.0
    beta: tuple[Positive, Positive] = (1.0, 1.0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower > self.upper:
            raise ValueError("lower is above upper. Swap them")
        return self


class FactorsSection(_Section):
    """`[factors]` gives selected development factors, and how firmly each is held."""

    centre: tuple[Positive | Literal["data"], ...] | ByAge[Positive]
    log_sd: Width | tuple[Width | Literal["data"], ...] | ByAge[Width]


class Inflation(_Section):
    """`[inflation]` gives past and future claims inflation, and its yearly uncertainty."""

    past: Rate | Annotated[dict[Year, Positive], Field(min_length=2)] | None = None
    future: Rate | Annotated[tuple[Rate, ...], Field(min_length=1)] | None = None
    sd: Annotated[Width, Field(le=0.5)] = 0.0

    @model_validator(mode="after")
    def _both(self) -> Self:
        if (self.past is None) != (self.future is None):
            raise ValueError(
                "needs both past and future, since the triangle's own factors already carry past "
                "inflation. For inflation on top of that, give past = 0"
            )
        return self


_SECTIONS: dict[str, type[_Section]] = {
    "loss_ratio": LossRatio,
    "level": LevelSection,
    "development": Development,
    "variance": Variance,
    "correlation": Correlation,
    "factors": FactorsSection,
    "inflation": Inflation,
}
_WANTED = {
    "centre": '"chain-ladder", "expert", a loss ratio above 0 such as 0.75, or a list of them',
    "factors.centre": 'a list with one factor for each step, such as [2.1, 1.3, "data"]',
    "past": 'an index file such as "index.csv", or one yearly rate, with 3% as 0.03',
    "future": "a yearly rate, with 3% as 0.03, or a list of them",
    "sd": "a number from 0 to 0.5, with 2% as 0.02",
    "log_sd": "a number of 0 or more, or a list of them",
    "half_width": "a number of 0 or more, or a list of them",
    "beta": "two numbers above 0, as in [1, 7]",
    "development": "a number or a list of numbers",
    "correlation": "a number from -1 to 1",
}


class Priors(_Section):
    """Priors hold the actuary's judgement. A section that is left out keeps its weak default.

    Each parameter is a mapping with the keys of that section of a priors file. Where a key takes
    a list, it has a value for each origin, development or step. It may instead take a mapping by
    origin, or by age in months, which also serves at a later date. A model refuses a section that
    it cannot use.

    Parameters
    ----------
    loss_ratio : mapping, optional
        `centre` is a loss ratio such as 0.75, a list, "chain-ladder" or "expert". `log_sd` is the
        SD of its logarithm.
    level : mapping, optional
        `half_width` is how far an origin's log ultimate may stray from that centre.
    development : mapping, optional
        `lower` and `upper` bound the log of the share of the ultimate that a column reaches.
    variance : mapping, optional
        `beta` is the two shapes of the beta prior on the variance that each development adds.
    correlation : mapping, optional
        `lower` and `upper` bound the correlation parameter `rho`, and `beta` shapes it between.
    factors : mapping, optional
        `centre` lists a selected factor or "data" for each step. `log_sd` is the SD of its log.
    inflation : mapping, optional
        `past` is a yearly rate or an index by year, `future` a rate or a list of rates, and `sd`
        the SD of each future year's shock.

    See Also
    --------
    read_priors : Read the same sections from a TOML file.

    Examples
    --------
    >>> from reserving import Priors
    >>> priors = Priors.from_dict({"loss_ratio": {"centre": 0.75, "log_sd": 0.1}})
    >>> priors.loss_ratio.centre
    0.75
    >>> sorted(priors.given)
    ['loss_ratio']
    """

    loss_ratio: LossRatio | None = None
    level: LevelSection | None = None
    development: Development | None = None
    variance: Variance | None = None
    correlation: Correlation | None = None
    factors: FactorsSection | None = None
    inflation: Inflation | None = None
    _source: str = PrivateAttr("priors")

    @classmethod
    def from_dict(cls, sections: dict[str, Any], source: str = "priors") -> Self:
        """Make priors from a mapping laid out like the file. Errors call it `source`."""
        inflation = sections.get("inflation") if isinstance(sections, dict) else None
        # The index itself is kept, so that a stored fit does not depend on the file.
        if isinstance(inflation, dict) and (index := read_index(inflation.get("past"), source)):
            sections = sections | {"inflation": inflation | {"past": index}}
        try:
            priors = cls.model_validate(sections)
        except ValidationError as error:
            faults = dict.fromkeys(_describe(fault, sections) for fault in error.errors())
            raise InputError(f"{source}: " + " ".join(faults)) from None
        priors._source = source
        return priors

    def to_dict(self) -> dict[str, Any]:
        """Return the sections that were given, laid out like the file."""
        return self.model_dump(mode="json", exclude_none=True)

    @property
    def source(self) -> str:
        """The name by which messages refer to these priors, such as their file's."""
        return self._source

    @property
    def given(self) -> frozenset[str]:
        """The names of the sections that are not weak."""
        return frozenset(name for name in _SECTIONS if getattr(self, name) is not None)

    def per_origin(self, section: str, key: str, triangle: Triangle) -> Floats:
        """Return a key's value for each origin, whether it was one number, a list or a table."""
        if isinstance(table := getattr(getattr(self, section), key), dict):
            return by_origin_name(triangle, table, f"{self.source}: [{section}] {key}")
        return self._spread(section, key, len(triangle.origins), "origin")

    def per_development(self, section: str, key: str, triangle: Triangle) -> Floats:
        """Return a key's value for each development but the last, whose `beta` is 0.

        The user's list may include the last development or leave it out.
        """
        if isinstance(table := getattr(getattr(self, section), key), dict):
            return by_age(table, triangle.column_months[:-1])
        count = len(triangle.developments)
        if np.size(getattr(getattr(self, section), key)) == count - 1:
            count -= 1
        return self._spread(section, key, count, "development")[: len(triangle.developments) - 1]

    def _spread(self, section: str, key: str, count: int, unit: str) -> Floats:
        value = getattr(getattr(self, section), key)
        if isinstance(value, tuple) and len(value) != count:
            raise InputError(
                f"{self.source}: [{section}] {key} has length {len(value)}, but the triangle has "
                f"{count} {unit}s. Give one number, or a list of {count}, or a table by "
                f"{'origin' if unit == 'origin' else 'age in months'}."
            )
        return np.broadcast_to(np.asarray(value, dtype=float), count).copy()

    def selected_factors(self, triangle: Triangle) -> tuple[Floats, Floats]:
        """Return each step's centre and `log_sd` from `[factors]`, or NaN if it is left alone."""
        steps = len(triangle.developments) - 1
        selected = np.full((2, steps), np.nan)
        for row, (key, value) in zip(selected, self.factors or (), strict=False):
            if isinstance(value, dict):
                if key == "centre":
                    factors, where = np.array(list(value.values())), f"{self.source}: [factors]"
                    row[:] = factors_by_name(triangle, list(value), factors, where)
                else:
                    row[:] = by_age(value, triangle.column_months[:-1])
                continue
            values = value if isinstance(value, tuple) else (value,) * steps
            if triangle.short_months and len(values) == steps - 1:  # They are the last year end's.
                values += ("data",)
            if len(values) != steps:
                raise InputError(
                    f"{self.source}: [factors] {key} has length {len(values)}, but the triangle "
                    f'has {steps} steps. Give one for each, with "data" for those to leave alone, '
                    "and give a tail with --tail."
                )
            row[:] = [np.nan if value == "data" else value for value in values]
        # "data" for either key leaves the whole step to the data.
        selected[:, np.isnan(selected).any(axis=0)] = np.nan
        centre, log_sd = selected
        return centre, log_sd

    def prior_ultimates(self, triangle: Triangle) -> Floats:
        """Return the ultimate that `[loss_ratio]` expects of each whole origin, or NaN if nil."""
        assert self.loss_ratio is not None
        centre, where = self.loss_ratio.centre, f"{self.source}: [loss_ratio] centre"
        if centre == "chain-ladder":
            ultimates = chain_ladder_ultimates(triangle)
        elif centre == "expert":
            if triangle.expert_reserve is None:
                raise InputError(
                    f'{where} is "expert", but {triangle.source} has no expert_reserve column. '
                    "Add one, or give loss ratios."
                )
            ultimates = (triangle.latest + triangle.expert_reserve) / triangle.earned
        else:
            ratios = self.per_origin("loss_ratio", "centre", triangle)
            if ratios.max() > _LARGEST_LOSS_RATIO:
                raise InputError(f"{where} holds {ratios.max():g}. Write 75% as 0.75.")
            if triangle.premium is None:
                raise InputError(
                    f"{where} is a loss ratio, but {triangle.source} has no premium. "
                    "Add a premium column, or give --premium FILE."
                )
            ultimates = ratios * triangle.premium
        for origin in np.flatnonzero(~(ultimates > 0) & ~triangle.nil):
            raise InputError(
                f"{where} gives origin {triangle.origins[origin]} an ultimate of "
                f"{ultimates[origin]:,.0f}, and it must be above zero. Give that origin a premium, "
                "and the centre as a number or a list."
            )
        return np.where(triangle.nil, np.nan, ultimates)


def read_priors(path: str | PathLike[str]) -> Priors:
    """Read priors from a TOML file.

    Parameters
    ----------
    path : str or path
        The file, whose sections are the parameters of `Priors`. An inflation index that it names is
        looked for beside it.

    Returns
    -------
    Priors

    Raises
    ------
    InputError
        If the file cannot be read, or has an unknown key or a value out of range.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from reserving import read_priors
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "priors.toml")
    ...     _ = path.write_text("loss_ratio = { centre = 0.75, log_sd = 0.1 }")
    ...     read_priors(path).to_dict()
    {'loss_ratio': {'centre': 0.75, 'log_sd': 0.1}}
    """
    sections = read_toml(path)
    with within(Path(path).parent):
        return Priors.from_dict(sections, str(path))


def _describe(fault: Any, sections: dict[str, Any]) -> str:
    """Put one of pydantic's faults into a sentence that names the key and the cure."""
    section, key = (*fault["loc"], None)[:2]
    if section not in _SECTIONS:
        return f"unknown section or key {section!r}. The sections are {', '.join(_SECTIONS)}."
    keys = ", ".join(name for name in _SECTIONS[section].model_fields if name != "default_for")
    if key is None:
        if fault["type"] == "value_error":
            return f"[{section}] {fault['ctx']['error']}."
        return f"{section} must be a section, [{section}], with the keys {keys}."
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key!r} in [{section}]. Its keys are {keys}."
    wanted = _WANTED.get(f"{section}.{key}") or _WANTED.get(key) or _WANTED.get(section, "none")
    if key not in sections[section]:
        return f"[{section}] lacks {key}. Give {wanted}."
    return f"[{section}] {key} is {sections[section][key]!r}. Give {wanted}."
