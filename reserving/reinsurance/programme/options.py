"""The `[[treaty]]` tables of a programme file, and the grid of options that their lists make."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reserving.reinsurance import keys
from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.sources import Source
from reserving.reinsurance.programme.structure import OverlapError, check_structure, kept_by_shares
from reserving.reinsurance.treaties import KINDS, Treaty
from reserving.support.errors import InputError, together

_OWN_LISTS = ("sources", "reinstatements", "sliding_scale")
_MOST_OPTIONS = 5000
_HIGHEST_RATIO = 10


class ProgrammeOption(NamedTuple):
    terms: dict[str, dict[str, Any]]
    """The terms that vary, by treaty."""
    treaties: tuple[Treaty, ...]
    """In order of stage."""


class Setting(NamedTuple):
    """What the treaties are read against."""

    file: str
    sources: Sequence[Source]
    years: Years
    has_premium: bool
    has_profile: bool


def read_options(tables: list[Any], setting: Setting, warnings: list[str]) -> list[ProgrammeOption]:
    """Make the grid of options. Today's comes first, and takes the first value of each list."""
    choices = together(*(lambda n=n: _variants(tables, n, setting) for n in range(len(tables))))
    names = [variants[0][1].name for variants in choices]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{setting.file}: two treaties are named {twice[0]!r}. Rename one.")
    _few_enough(math.prod(map(len, choices)), setting.file)
    options: list[ProgrammeOption] = []
    overlaps = []
    for chosen in itertools.product(*choices):
        treaties = sorted((treaty for _, treaty in chosen), key=lambda treaty: treaty.stage)
        try:
            treaties = without_gaps(treaties, setting.file)
            check_structure(treaties, setting.sources, setting.file)
        except OverlapError as overlap:
            if not options:
                raise
            overlaps.append(overlap)
        else:
            options.append(
                ProgrammeOption({t.name: terms for terms, t in chosen if terms}, tuple(treaties))
            )
    if overlaps:
        warnings.append(f"{len(overlaps)} options are left out. The first: {overlaps[0]}")
    return options


def _few_enough(count: int, place: str) -> None:
    if count > _MOST_OPTIONS:
        raise InputError(f"{place}: the lists make {count:,} options. Keep to {_MOST_OPTIONS:,}.")


def _variants(
    tables: list[Any], number: int, setting: Setting
) -> list[tuple[dict[str, Any], Treaty]]:
    table, place = keys.named(tables[number], "treaty", number, setting.file)
    keys.known(table, Treaty.model_fields, place)
    kind = keys.choice(table.get("kind"), KINDS, f"{place}: kind")
    if stray := [key for key in table if key not in KINDS[kind]]:
        owners = [name for name, own in KINDS.items() if stray[0] in own]
        raise InputError(f"{place}: {stray[0]} is a term of {' or '.join(owners)}. Remove it.")
    if not isinstance(table.get("reinstatements", []), list):
        raise InputError(
            f"{place}: give reinstatements as one rate each: [1.0, 0.5] for two paid, [0] for one "
            "free, or [] for none."
        )
    others = (t.get("stage") for t in tables if isinstance(t, dict) and t.get("kind") != kind)
    last = 1 + max([1, *(each for each in others if isinstance(each, int))])
    stage = {"facultative": 0, "stop-loss": last}.get(kind, 1)
    lists = {k: v for k, v in table.items() if isinstance(v, list) and k not in _OWN_LISTS}
    for key, values in lists.items():
        if not values or key in ("name", "kind", "stage", "market", "cedant"):
            raise InputError(f"{place}: {key} is {values!r}. Give it one value.")
    _few_enough(math.prod(map(len, lists.values())), place)
    variants = []
    for picked in itertools.product(*lists.values()):
        terms = dict(zip(lists, picked, strict=True))
        treaty = keys.checked(Treaty, {"stage": stage} | table | terms, place)
        shown = {k: "unlimited" if v == math.inf else v for k, v in terms.items()}
        variants.append((shown, _settled(treaty, setting, place)))
    return variants


def _settled(treaty: Treaty, setting: Setting, place: str) -> Treaty:
    """Give the treaty with its sources named, and its limit and retention as they apply."""
    update: dict[str, Any] = {"sources": _sources(treaty, setting, place)}
    if treaty.lines is not None:
        update["limit"] = treaty.lines * treaty.priority
    if treaty.is_layer:
        factor = treaty.indexation
        if treaty.base_year is not None:
            years = [treaty.base_year, setting.years.target(np.array([treaty.base_year]))]
            factor = float(np.divide(*setting.years.at("index", years)[::-1]))
        update |= treaty.indexed(factor)
    if treaty.kind == "stop-loss":
        stated = "of_premium" in treaty.model_fields_set
        update["of_premium"] = ratios = treaty.of_premium if stated else setting.has_premium
        if ratios and not setting.has_premium:
            raise InputError(f"{place}: of_premium needs a premium at the top of the file.")
        if ratios and treaty.priority > _HIGHEST_RATIO:
            raise InputError(
                f"{place}: a retention of {treaty.priority:,.10g} would be that many times the "
                "premium. Write 110% as 1.1, or add of_premium = false for amounts."
            )
    return treaty.model_copy(update=update)


def _sources(treaty: Treaty, setting: Setting, place: str) -> list[str]:
    def can_cover(source: Source) -> bool:
        if treaty.risk is not None:
            past = () if source.history is None else source.history.claims["risk"].to_numpy()
            return treaty.risk == source.risk or (not source.risk and treaty.risk in past)
        if treaty.is_layer:
            return source.count is not None and not (treaty.per == "risk" and source.per_event)
        return True

    names = [source.name for source in setting.sources]
    asked = [keys.choice(name, names, f"{place}: a source") for name in treaty.sources]
    covered = [s for s in setting.sources if can_cover(s) and s.name in (asked or names)]
    if not covered or len(covered) < len(set(asked)):
        raise InputError(
            f"{place}: no source has the risk {treaty.risk!r}. Give it to one as risk, or list "
            "it in a column 'risk' of the claims over the threshold."
            if treaty.risk
            else f"{place}: it cannot cover these sources. A layer does not see attritional "
            "losses, nor a layer per risk the totals of events. Change its sources."
        )
    for source in covered if treaty.by_sum_insured and not setting.has_profile else ():
        past = source.history and source.history.claims["sum_insured"].notna().all()
        if source.per_event and not source.sum_insured:
            raise InputError(
                f"{place} takes its share of the portfolio from each event of {source.name!r}. "
                "Add a [profile], or leave that source out of the treaty's sources."
            )
        if not (source.sum_insured or past):
            raise InputError(
                f"{place} needs the sums insured of {source.name!r}. Add a [profile], a "
                "sum_insured to the source or a column of that name to its claims, or leave it "
                "out of the treaty's sources."
            )
    return [source.name for source in covered]


def without_gaps(treaties: list[Treaty], file: str) -> list[Treaty]:
    """Turn each `up_to` into a limit. A named layer's retention is net of quota shares."""
    by_name = {treaty.name: treaty for treaty in treaties if treaty.is_layer}

    def filled(treaty: Treaty) -> Treaty:
        top, place = treaty.up_to, f"{file}, treaty {treaty.name!r}"
        if top is None:
            return treaty
        if isinstance(top, str):
            above = by_name[keys.choice(top, by_name, f"{place}: up_to")]
            kept = [kept_by_shares(treaties, t.stage, treaty.sources[0]) for t in (treaty, above)]
            top = above.priority * kept[0] / (kept[1] or 1)
        if top <= treaty.priority:
            raise OverlapError(
                f"{place}: up_to comes to {top:,.10g}, which is not over the retention of "
                f"{treaty.priority:,.10g}. Lower the retention."
            )
        return treaty.model_copy(update={"limit": top - treaty.priority})

    return [filled(treaty) for treaty in treaties]
