"""A programme file of `reserving claims`: the treaties, and the origins that each covers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from reserving.capital.cession import Reinsurer
from reserving.claims.ceding.cover import Cover
from reserving.claims.ceding.slots import InForce
from reserving.claims.history import ClaimHistory, OriginExposure
from reserving.reinsurance import keys
from reserving.reinsurance.losses.years import Payments
from reserving.reinsurance.programme.options import without_gaps
from reserving.reinsurance.programme.structure import check_stabilised, check_stage, kept_by_shares
from reserving.reinsurance.treaties import Treaty
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError, listed, together
from reserving.support.messages import Message
from reserving.tables.text import read_toml

_EVERY = ("name", "kind", "stage", "share", "origins", "reinsurers", "premium")
_LAYER = "limit retention up_to aad aal reinstatements per indexation base_year stabilisation"
_KINDS = {"excess": (*_EVERY, *_LAYER.split(), "franchise"), "quota-share": _EVERY}
_SOURCE = "claims"
_TREND_YEARS, _AGES = 5, 260


class _ReinsurerKeys(keys.ProgrammeKeys):
    name: keys.Name
    share: keys.Share = 1.0
    credit_step: Annotated[int, Field(ge=0, le=6)]


class _Placing(keys.ProgrammeKeys):
    """These keys of a treaty are not among those that `reserving treaty` prices."""

    origins: Annotated[list[int], Field(min_length=1)] | None = None
    premium: keys.Amount | None = None
    reinsurers: list[Any] | None = None


@dataclass(frozen=True)
class WrittenTreaty:
    treaty: Treaty
    origins: list[int] | None
    """With none, it covers every origin."""
    premium: float
    reinsurers: tuple[Reinsurer, ...]

    def covers(self, origin: int) -> bool:
        return self.origins is None or origin in self.origins

    def described(self) -> dict[str, Any]:
        """Give the terms that are not at their defaults, ready for JSON."""
        terms = self.treaty.described() | {"kind": self.treaty.kind}
        del terms["sources"]
        given = {"base_year": self.treaty.base_year, "premium": self.premium or None}
        return terms | {key: value for key, value in given.items() if value is not None}


@dataclass(frozen=True)
class ClaimsProgramme:
    file: str
    treaties: tuple[WrittenTreaty, ...]

    def __str__(self) -> str:
        names = list(dict.fromkeys(each.treaty.name for each in self.treaties))
        return f"{listed(names)}, of {Path(self.file).name}"

    @property
    def is_stabilised(self) -> bool:
        return any(each.treaty.stabilisation for each in self.treaties)

    def to_dict(self) -> list[dict[str, Any]]:
        return [
            {"name": each.treaty.name, "origins": each.origins, **each.described()}
            | {"reinsurers": [reinsurer.model_dump() for reinsurer in each.reinsurers]}
            for each in self.treaties
        ]

    def cover(self, history: ClaimHistory, exposure: OriginExposure) -> Cover:
        """Apply the treaties to each origin, and refuse those that do not fit together there."""
        for treaty in (each.treaty for each in self.treaties):
            if not exposure.is_indexed and (treaty.stabilisation or treaty.base_year):
                raise InputError(
                    f"{self.file}, treaty {treaty.name!r}: its index clause needs an index. Add a "
                    "column 'index' to --exposure, or give --inflation."
                )
        prices = _index(exposure, history.origins[:, None] + np.arange(_AGES))
        prices = prices / prices[:, :1]
        by_treaty: list[dict[int, InForce]] = [{} for _ in self.treaties]
        for place, origin in enumerate(history.origins.tolist()):
            # A claim may be paid whole in any year until the oldest claims are.
            paid = Payments(np.eye(history.ages[0] + 1), prices[place, : history.ages[0] + 1])
            for each in self._in_force(origin, exposure, paid):
                by_treaty[each.number][place] = each
        return Cover.of(by_treaty, history, prices)

    def _in_force(self, origin: int, exposure: OriginExposure, paid: Payments) -> list[InForce]:
        place = f"{self.file}, origin {origin}"
        numbers = [k for k, each in enumerate(self.treaties) if each.covers(origin)]
        numbers.sort(key=lambda number: self.treaties[number].treaty.stage)
        treaties = [_indexed(self.treaties[number].treaty, origin, exposure) for number in numbers]
        names = [treaty.name for treaty in treaties]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{place}: two treaties are named {twice[0]!r}. Rename one.")
        treaties = without_gaps(treaties, place)
        for _, stage in groupby((t for t in treaties if t.share), lambda treaty: treaty.stage):
            check_stage(list(stage), place)
        check_stabilised(treaties, paid, place)
        found = [
            InForce(k, t, kept_by_shares(treaties, t.stage, _SOURCE), self.treaties[k].premium)
            for k, t in zip(numbers, treaties, strict=True)
        ]
        found = [each for each in found if each.kept > 0 and each.treaty.share > 0]
        _check_later_layers(found, place)
        return found

    def warnings(self, history: ClaimHistory, cover: Cover) -> Iterator[str]:
        """Say which origins are kept net, and which of the treaties' origins are not valued."""
        shares = sum((slot.share for slot in cover.slots), np.zeros(len(history.origins)))
        if len(bare := history.origins[shares == 0]):
            yield Message(
                f"{self.file} has no treaty for origins {spans(bare)}, so their claims are kept "
                "net.",
                topic="kept-net",
                brief="Some years have no reinsurance, so their large claims are kept in full.",
            )
        named = {origin for each in self.treaties for origin in each.origins or ()}
        if unknown := sorted(named - set(history.origins.tolist())):
            yield f"{self.file} names origins {spans(unknown)}, which are not among those valued."


def read_claims_programme(given: Any) -> ClaimsProgramme:
    """Read a TOML file, or its content."""
    is_file = not isinstance(given, Mapping)
    file, content = (str(given), read_toml(given)) if is_file else ("The programme", dict(given))
    keys.known(content, ("treaty", "reinsurers"), file)
    if not (isinstance(tables := content.get("treaty"), list) and tables):
        raise InputError(f"{file}: give each treaty under [[treaty]], in double brackets.")
    usual = _reinsurers(content.get("reinsurers", []), f"{file}, reinsurers")
    treaties = together(
        *(lambda k=k: _treaty(tables[k], k, file, usual) for k in range(len(tables)))
    )
    steps: dict[str, int] = {}
    for each in (reinsurer for treaty in treaties for reinsurer in treaty.reinsurers):
        if steps.setdefault(each.name, each.credit_step) != each.credit_step:
            raise InputError(f"{file}: the reinsurer {each.name!r} has two credit steps. Give one.")
    return ClaimsProgramme(file, tuple(treaties))


def _treaty(table: Any, number: int, file: str, usual: tuple[Reinsurer, ...]) -> WrittenTreaty:
    table, place = keys.named(table, "treaty", number, file)
    keys.known(table, [*Treaty.model_fields, *_Placing.model_fields], place)
    kind = keys.choice(table.get("kind"), _KINDS, f"{place}: kind")
    if stray := [key for key in table if key not in _KINDS[kind]]:
        raise InputError(
            f"{place}: {stray[0]} is not a term that claims applies to a treaty of kind {kind}. "
            "Remove it."
        )
    own = {key: table[key] for key in _Placing.model_fields if key in table}
    placing = keys.checked(_Placing, own, place)
    terms = {key: value for key, value in table.items() if key not in own}
    treaty = keys.checked(Treaty, terms | {"sources": [_SOURCE]}, place)
    if any(treaty.reinstatements or ()) and placing.premium is None:
        raise InputError(
            f"{place}: premium is missing, and reinstatements are charged on it. Give it, or 0 if "
            "they are settled apart."
        )
    if placing.reinsurers is not None:
        usual = _reinsurers(placing.reinsurers, f"{place}, reinsurers")
    return WrittenTreaty(treaty, placing.origins, placing.premium or 0.0, usual)


def _reinsurers(tables: Any, place: str) -> tuple[Reinsurer, ...]:
    if not isinstance(tables, list):
        raise InputError(
            f'{place}: give a list, as [{{ name = "A", share = 1, credit_step = 2 }}].'
        )
    found = [keys.checked(_ReinsurerKeys, table, place) for table in tables]
    if len({each.name for each in found}) < len(found):
        raise InputError(f"{place}: list each reinsurer once.")
    if (total := sum(each.share for each in found)) > 1 + 1e-6:
        raise InputError(f"{place}: the shares add up to {total:g}. Keep them to 1.")
    return tuple(Reinsurer(**each.model_dump()) for each in found)


def _index(exposure: OriginExposure, years: Ints) -> Floats:
    """Give the index in any years. Beyond the origins, it follows the trend of the latest."""
    known, logs = exposure.origins, np.log(exposure.index)
    beyond = years - np.clip(years, known[0], known[-1])
    return np.exp(np.interp(years, known, logs) + beyond * np.log1p(trend(exposure)))


def trend(exposure: OriginExposure) -> float:
    """Give the yearly rise of the index over the latest origins."""
    years, index = exposure.origins[-_TREND_YEARS - 1 :], exposure.index[-_TREND_YEARS - 1 :]
    return float((index[-1] / index[0]) ** (1 / max(years[-1] - years[0], 1)) - 1)


def _indexed(treaty: Treaty, origin: int, exposure: OriginExposure) -> Treaty:
    if not treaty.is_layer:
        return treaty
    factor = treaty.indexation
    if treaty.base_year is not None:
        factor = float(np.divide(*_index(exposure, np.array([origin, treaty.base_year]))))
    return treaty.model_copy(update=treaty.indexed(factor))


def _check_later_layers(treaties: Sequence[InForce], place: str) -> None:
    """Refuse a layer on what another leaves, unless it lies wholly under that one's retention."""
    for earlier, later in combinations((each for each in treaties if each.treaty.is_layer), 2):
        one, other = earlier.treaty, later.treaty
        top = (other.priority + other.limit) / later.kept
        is_under = top <= one.priority / earlier.kept * (1 + 1e-9)
        rises_faster = other.stabilisation not in (None, one.stabilisation)
        if one.stage < other.stage and (rises_faster or not is_under):
            raise InputError(
                f"{place}: {other.name!r} is in a later stage than {one.name!r}, and reaches above "
                "its retention. Put the layers of a tower in one stage, with their terms on the "
                "same loss."
            )


def spans(years: Sequence[int] | Ints) -> str:
    """Write rising years in short, as "2013 to 2016, 2019"."""
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
