"""The selections file, in which the actuary's choices are named by origin and by age."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from os import PathLike
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    model_serializer,
    model_validator,
)

from reserving.options.benchmarks import Average
from reserving.options.selecting import Recentre
from reserving.options.values import is_percentage, parse_share
from reserving.selection.faults import Path, describe_faults
from reserving.support.errors import InputError
from reserving.support.frozen import Strict
from reserving.tables.text import read_toml

Curve = Literal["exponential", "inverse-power", "weibull"]
CURVES: tuple[Curve, ...] = get_args(Curve)
MEASURES: tuple[Literal["paid", "incurred"], ...] = ("paid", "incurred")
TECHNIQUES = ("chain-ladder", "bornhuetter-ferguson", "cape-cod", "benktander", "average-cost")
METHODS = (
    *(f"{measure}-{technique}" for measure in MEASURES for technique in TECHNIQUES),
    "loss-ratio",
    "model",
)

_HIGHEST_LOSS_RATIO = 5
_WEIGHTS_ROUNDING = 1.001e-3
"""Thirds may be written 0.333. Weights this close to one are scaled to add up to it."""
_OLDEST_MONTHS = 1800
_NOTE_KEYS = ("reason", "by", "on")


def _label(given: Any) -> Any:
    return str(given).strip() if type(given) in (int, str, date) else given


def _share(given: Any) -> Any:
    return parse_share(given) if is_percentage(given) else given


def _loss_ratio(given: Any) -> Any:
    if type(given) in (int, float) and given > _HIGHEST_LOSS_RATIO:
        raise ValueError(
            f'is {given:g}, a loss ratio of {given:,.0%}. Write {given / 100:g} or "{given:g}%"'
        )
    return _share(given)


def _known_method(name: str) -> str:
    if name not in METHODS:
        raise ValueError(f"is not a method. Choose from {', '.join(METHODS)}")
    return name


def _step_age(given: Any) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,3}", str(given)):
        raise ValueError("is not an age. Name a step by the months at which it starts, such as 12")
    return int(given)


def _as_table(given: Any) -> Any:
    """Take a bare number as short for `{ value = number }`."""
    return given if isinstance(given, Mapping | Strict) else {"value": given}


Number = Annotated[float, Field(strict=True, gt=-1e18, lt=1e18)]
Factor = Annotated[float, Field(strict=True, gt=0, lt=1e5)]
Count = Annotated[int, Field(strict=True, ge=1)]
Months = Annotated[Count, Field(le=_OLDEST_MONTHS)]
Flag = Annotated[bool, Field(strict=True)]
Label = Annotated[str, BeforeValidator(_label)]
Weight = Annotated[Number, Field(ge=0), BeforeValidator(_share)]


class Entry(Strict):
    """Any entry may say why it was made, by whom, and when."""

    reason: str | None = None
    by: str | None = None
    on: Label | None = None


class Averaging(Entry):
    """An average of link ratios. What a step leaves unsaid, it takes from its section."""

    average: Average | None = None
    last: Count | None = None
    drop_high_low: Flag | None = None

    @property
    def averages(self) -> bool:
        return (self.average, self.last, self.drop_high_low) != (None, None, None)


class StepEntry(Averaging):
    """One step's own average, or its typed factor."""

    value: Factor | None = None

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if self.value is not None and self.averages:
            raise ValueError("has both a value and an average. Keep one")
        return self


class DropEntry(Entry):
    """A link ratio that is kept out of every average. `age` is where its step starts."""

    origin: Label
    age: Months


class TailEntry(Entry):
    """A curve fitted to the steps from `from_age`, or a factor from there. It ends at `to_age`."""

    curve: Curve | None = None
    value: Factor | None = None
    from_age: Months | None = None
    to_age: Months | None = None

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if (self.curve is None) == (self.value is None):
            raise ValueError('needs either a curve, such as "exponential", or a value, as 1.02')
        if self.value and self.from_age and self.to_age and self.to_age <= self.from_age:
            raise ValueError("ends before it starts. Give a to_age above from_age")
        return self


class AdjustmentEntry(Entry):
    """Berquist and Sherman's adjustment. That of incurred needs the yearly `trend` in severity."""

    trend: Annotated[float, Field(strict=True, gt=-0.5, lt=1), BeforeValidator(_share)] | None = (
        None
    )


class DevelopmentChoices(Averaging):
    """`[paid]` or `[incurred]` says how those amounts develop."""

    factors: dict[
        Annotated[int, BeforeValidator(_step_age)],
        Annotated[StepEntry, BeforeValidator(_as_table)],
    ] = Field(default_factory=dict)
    drop: tuple[DropEntry, ...] = ()
    tail: TailEntry | None = None
    berquist_sherman: AdjustmentEntry | None = None


class LossRatioEntry(Entry):
    """An expected loss ratio."""

    value: Annotated[Factor, BeforeValidator(_loss_ratio)]

    @model_serializer(mode="wrap")
    def _bare(self, serialize: Any) -> Any:
        written = serialize(self)
        return written["value"] if len(written) == 1 else written


class UltimateEntry(Entry):
    """Weights on methods, or a typed ultimate, for some origins. By default it is for all."""

    origins: Annotated[tuple[Label, ...], Field(min_length=1)] | None = None
    latest: Count | None = None
    weights: dict[Annotated[str, AfterValidator(_known_method)], Weight] | None = None
    amount: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_origin(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and "origin" in given and "origins" not in given:
            given = dict(given)
            given["origins"] = [given.pop("origin")]
        return given

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if self.origins is not None and self.latest is not None:
            raise ValueError("has both origins and latest. Keep one")
        if (self.weights is None) == (self.amount is None):
            raise ValueError("needs either weights, such as { model = 1 }, or an amount")
        if self.weights is not None and abs(sum(self.weights.values()) - 1) > _WEIGHTS_ROUNDING:
            raise ValueError(
                f"has weights that add up to {sum(self.weights.values()):g}. Make them add up to 1"
            )
        return self


class LoadingEntry(Entry):
    """An amount added to an origin. With no origin, all share it as they do the reserve."""

    origin: Label | None = None
    amount: Number


class Selections(Strict):
    """The actuary's choices for one line, as the selections file holds them."""

    recentre: Recentre | None = None
    grain: Literal["annual", "half-yearly", "quarterly", "monthly"] | None = None
    """The length of the steps for which the file is written."""
    paid: DevelopmentChoices = DevelopmentChoices()
    incurred: DevelopmentChoices = DevelopmentChoices()
    loss_ratio: dict[Label, Annotated[LossRatioEntry, BeforeValidator(_as_table)]] = Field(
        default_factory=dict
    )
    """The keys are origins, and "default"."""
    ultimate: tuple[UltimateEntry, ...] = ()
    loading: tuple[LoadingEntry, ...] = ()
    source: str = Field(default="selections", exclude=True)
    """The file's name, for messages."""

    @model_validator(mode="before")
    @classmethod
    def _shared_note(cls, given: Any) -> Any:
        """Give a reason at the top of `[loss_ratio]` to each ratio that has none of its own."""
        ratios = given.get("loss_ratio") if isinstance(given, Mapping) else None
        if not isinstance(ratios, Mapping) or not any(key in ratios for key in _NOTE_KEYS):
            return given
        note = {key: ratios[key] for key in _NOTE_KEYS if key in ratios}
        each = {k: note | dict(_as_table(v)) for k, v in ratios.items() if k not in note}
        return {**given, "loss_ratio": each}

    def to_dict(self) -> dict[str, Any]:
        """Give the choices in the shape of the file, with nothing that is left unsaid."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def entries(self) -> Iterator[tuple[Path, Entry]]:
        """List each entry with the keys that lead to it, such as `("paid", "drop", 0)`.

        The methods come first, since they decide which of the other entries matter.
        """
        yield from ((("ultimate", i), entry) for i, entry in enumerate(self.ultimate))
        for measure in MEASURES:
            section: DevelopmentChoices = getattr(self, measure)
            if section.averages or section.reason or section.by or section.on:
                yield (measure,), section
            if section.berquist_sherman:
                yield (measure, "berquist_sherman"), section.berquist_sherman
            yield from (((measure, "drop", i), drop) for i, drop in enumerate(section.drop))
            for age, step in sorted(section.factors.items()):
                yield (measure, "factors", str(age)), step
            if section.tail:
                yield (measure, "tail"), section.tail
        yield from ((("loss_ratio", key), ratio) for key, ratio in self.loss_ratio.items())
        yield from ((("loading", i), entry) for i, entry in enumerate(self.loading))

    def without(self, path: Path) -> Self:
        """Give the same choices, less one of the `entries`."""
        top, *rest = path
        held = getattr(self, str(top))
        if top not in MEASURES:
            return self.model_copy(update={str(top): _less(held, rest[0])})
        change: dict[str, Any] = dict.fromkeys(Averaging.model_fields)
        if rest:
            key = str(rest[0])
            change = {key: _less(getattr(held, key), rest[1]) if rest[1:] else None}
        return self.model_copy(update={str(top): held.model_copy(update=change)})


def _less(held: Any, key: str | int) -> Any:
    if isinstance(held, dict):
        return {name: entry for name, entry in held.items() if str(name) != key}
    return tuple(entry for place, entry in enumerate(held) if place != key)


def read_selections(
    source: str | PathLike[str] | Mapping[str, Any] | Selections, name: str = "selections"
) -> Selections:
    """Read a selections file, or a mapping with its keys, which messages then call `name`."""
    if isinstance(source, Selections):
        return source
    content: Any = source
    if isinstance(source, str | PathLike):
        content, name = read_toml(source), str(source)
    if not isinstance(content, Mapping):
        raise InputError("--selections needs a TOML file, or a mapping with the same keys.")
    if "source" in content:
        raise InputError(f"{name}: source is not a key of a selections file. Remove it.")
    try:
        return Selections.model_validate({**content, "source": name})
    except ValidationError as error:
        raise InputError(*describe_faults(error, name)) from None
