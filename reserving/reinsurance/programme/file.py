"""Read a programme file, and check all of it before anything is simulated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from reserving.capital.discounting.rates import read_curve
from reserving.capital.regulation_file import read_regulation
from reserving.options.values import File
from reserving.reinsurance import keys
from reserving.reinsurance.command import AsIf, ValuationKeys
from reserving.reinsurance.keys import Amount, Growth, Name, Positive, ProgrammeKeys, Share
from reserving.reinsurance.losses.as_if import Years, read_years
from reserving.reinsurance.losses.sources import Source
from reserving.reinsurance.losses.years import Profile
from reserving.reinsurance.pricing.credibility import MarketRate, market_rate
from reserving.reinsurance.pricing.exposure import ExposureRating
from reserving.reinsurance.programme.options import ProgrammeOption, Setting, read_options
from reserving.reinsurance.programme.profile import read_profile
from reserving.reinsurance.programme.sources import read_source
from reserving.reinsurance.programme.structure import check_stabilised
from reserving.reinsurance.programme.valuation import (
    ProgrammeValuation,
    read_valuation,
    reported_by_age,
)
from reserving.support.errors import InputError, together
from reserving.support.messages import Message, as_messages
from reserving.tables import read_columns
from reserving.tables.paths import within
from reserving.tables.text import read_toml

_SOURCE_FLAG = re.compile(
    r"""--(where|decimal|encoding|date-order) ("[^"]*"|'[^']*'|(?!one\b)\S*[^\s.,])"""
)


class Top(ProgrammeKeys):
    source: Any = None
    treaty: Any = None
    valuation: Any = Field(default_factory=dict)
    profile: Any = None
    reinsurers: list[Any] = Field(default_factory=list)
    premium: Positive | None = None
    expenses: Share = 0.0
    investment_income: Share = 0.0
    years: Any = None
    target_year: int | None = None
    first_year: int | None = None
    last_year: int | None = None
    superimposed_inflation: Growth = 0.0
    scenarios: int | None = None
    seed: int | None = None


class ReinsurerKeys(ProgrammeKeys):
    name: Name
    share: Share = 1.0
    credit_step: Annotated[int, Field(ge=0, le=6)]
    collateral: Amount = 0.0


@dataclass(frozen=True)
class Programme:
    file: str
    top: Top
    premium: float | None
    years: Years
    sources: list[Source]
    options: list[ProgrammeOption]
    profile: Profile | None
    exposure: ExposureRating | None
    markets: dict[str, MarketRate]
    """By treaty."""
    reinsurers: list[ReinsurerKeys]
    valuation: ProgrammeValuation
    hashes: dict[str, str]
    warnings: list[str]


def read_programme(given: File | Mapping[str, Any], options: ValuationKeys) -> Programme:
    """Read a TOML file, or its content. `options` replace keys of `[valuation]`."""
    # What the caller names is relative to the caller, and not to the programme file.
    if isinstance(options.rates, str | PathLike):
        options = replace(options, rates=read_curve(options.rates))
    if isinstance(options.regulation, str | PathLike):
        options = replace(options, regulation=read_regulation(options.regulation))
    if isinstance(given, Mapping):
        with within(Path()) as hashes:
            return _read(dict(given), "The programme", hashes, options)
    with within(Path()) as own:
        content = read_toml(given)
    with within(Path(given).parent) as hashes:
        hashes[Path(given).name] = own[str(given)]
        return _read(content, str(given), hashes, options)


def _read(
    content: dict[str, Any], file: str, hashes: dict[str, str], options: ValuationKeys
) -> Programme:
    top, warnings = keys.checked(Top, content, file), list[str]()
    for name in ("source", "treaty"):
        if not (isinstance(content.get(name), list) and content[name]):
            raise InputError(f"{file}: give each {name} under [[{name}]], in double brackets.")
    if isinstance(top.years, int | list):
        raise InputError(f"{file}: years names a table. For years to simulate, give scenarios.")
    years = read_years(AsIf.of(dict(top)))
    years = replace(years, premium=top.premium, reporting=reported_by_age(top.valuation, file))
    premium = top.premium
    if premium is None and "premium" in years.columns:
        premium = float(years.at("premium", [top.target_year or max(years.listed)])[0])
    if premium is None and (top.expenses or top.investment_income):
        raise InputError(f"{file}: expenses and investment_income are shares of premium. Give it.")

    def source(number: int) -> Source:
        table, place = keys.named(top.source[number], "source", number, file)
        try:
            return read_source(table, years, place, warnings)
        except InputError as error:
            raise InputError(*map(_in_keys, error.messages)) from None

    def bands() -> tuple[Profile | None, ExposureRating | None]:
        place = f"{file}, [profile]"
        return (None, None) if top.profile is None else read_profile(top.profile, place, warnings)

    (profile, exposure), reinsurers, *sources = together(
        bands,
        lambda: _reinsurers(top.reinsurers, f"{file}, reinsurers"),
        *(lambda number=number: source(number) for number in range(len(top.source))),
    )
    names = [each.name for each in sources]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{file}: two sources are named {twice[0]!r}. Rename one.")
    setting = Setting(file, sources, years, premium is not None, profile is not None)
    grid, valuation = together(
        lambda: read_options(top.treaty, setting, warnings),
        lambda: read_valuation(top.valuation, setting, options),
    )
    paid = [each.history.payments for each in sources if each.history and each.history.payments]
    for option, payments in product(grid, [valuation.payments, *paid]):
        check_stabilised(option.treaties, payments, file)
    markets = {}
    for treaty in grid[0].treaties:
        if treaty.market is not None:
            table = read_columns(treaty.market)
            markets[treaty.name] = market_rate(table, str(treaty.cedant))
            warnings += table.warnings
    warnings += [*years.warnings, *valuation.terms.warnings_for()]
    return Programme(
        file=file,
        top=top,
        premium=premium,
        years=years,
        sources=sources,
        options=grid,
        profile=profile,
        exposure=exposure,
        markets=markets,
        reinsurers=reinsurers,
        valuation=valuation,
        hashes=hashes,
        warnings=[_in_keys(each) for each in as_messages(warnings, "warning")],
    )


def _in_keys(message: Message) -> Message:
    """Write a cure such as `--where line=fire` as the key of a source, which is where it goes."""

    def as_key(flag: re.Match[str]) -> str:
        value = flag[2].strip("'\"")
        return f'{flag[1].replace("-", "_")} = "{value}" in the source'

    worded = Message(_SOURCE_FLAG.sub(as_key, message), **vars(message))
    return worded.worded({"--policy-limit": "policy_limit", "--maximum": "maximum"})


def _reinsurers(tables: list[Any], place: str) -> list[ReinsurerKeys]:
    found = [keys.checked(ReinsurerKeys, table, place) for table in tables]
    if len({each.name for each in found}) < len(found):
        raise InputError(f"{place}: list each reinsurer once.")
    if found and abs((total := sum(each.share for each in found)) - 1) > 1e-3:
        raise InputError(f"{place}: the shares add up to {total:g}. Make it 1.")
    return found
