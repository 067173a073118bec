"""What a back-test is given: tables of squares, triangles to cut, or a portfolio file."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from reserving.capital import Regulation, read_regulation
from reserving.engines import get_engine
from reserving.fitting.binding import as_priors
from reserving.fitting.settings import FitSettings, chosen_noise
from reserving.models import Priors, Value, get_model
from reserving.options.fitting import Modelling
from reserving.options.reading import Reading, Spelling
from reserving.options.valuing import Beside, Pairing
from reserving.portfolio.book.file import read_book
from reserving.portfolio.book.line import Line
from reserving.portfolio.running.work import GROSS
from reserving.support.errors import InputError
from reserving.tables.files import remembering
from reserving.triangles import Triangle, read_main
from reserving.triangles.ledger import preferred, read_ledger, with_pair_premium
from reserving.validation.backtesting.cuts import Cut, cut_back
from reserving.validation.command import BacktestOptions
from reserving.validation.squares import Square, Squares, file_stem, holds_squares, read_squares
from reserving.validation.studies.hold_out import earlier_priors
from reserving.valuation.command import RunOptions

BASELINES = ("mack", "odp")
_HINDSIGHT = (
    "The priors and the exclusions are today's, and were chosen by people who had seen the "
    "outcomes. That may flatter the model."
)
_NO_SQUARES = (
    "A table of squares would have the columns id, origin, development, amount and optionally "
    "premium, or those of the CAS Schedule P files."
)


class Trial(NamedTuple):
    """One square, with the model that is to forecast it."""

    square: Square
    priors: Priors
    settings: FitSettings


@dataclass
class Trials:
    """All that is to be scored, and what is known of how its lines are joined."""

    good: list[Trial] = field(default_factory=list)
    bad: dict[str, str] = field(default_factory=dict)
    """Why each of the others cannot be used."""
    warnings: list[str] = field(default_factory=list)
    segments: dict[str, str] = field(default_factory=dict)
    """The segment of each line, where a portfolio file gives it."""
    degrees_of_freedom: float | None = None
    regulation: Regulation = field(default_factory=read_regulation)

    def add(self, squares: Squares, priors: Priors, settings: FitSettings) -> None:
        """Add squares that one model forecasts. A cut takes the priors of its own year end."""
        self.bad |= squares.bad
        self.warnings += squares.warnings
        settings = settings.model_copy(update={"value": squares.value})
        for square in squares.good:
            if not isinstance(square, Cut):
                self.good.append(Trial(square, priors, settings))
                continue
            history = square.history
            if priors.given or history.excluded.any() or history.dropped_links is not None:
                self.warnings.append(_HINDSIGHT)
            native = settings.model_copy(update={"grain": "native"})
            self.good.append(Trial(square, _priors_then(priors, square), native))


def _priors_then(priors: Priors, cut: Cut) -> Priors:
    return earlier_priors(priors, cut.today, cut.known()) if priors.given else priors


@remembering()
def read_trials(options: BacktestOptions) -> Trials:
    given = options.squares
    sources: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if given is None or not sources:
        raise InputError("Give one or more files of squares, a triangle, or a portfolio file.")
    if any(isinstance(each, str | PathLike) and Path(each).suffix == ".toml" for each in sources):
        if len(sources) > 1:
            raise InputError("Give a portfolio file alone, with no other file.")
        return _of_portfolio(sources[0], options)
    priors, settings = as_priors(options.priors), FitSettings.of(RunOptions.of(options))
    paired, trials = _is_paired(priors, settings), Trials()
    are_squares = [holds_squares(source, Spelling.of(options)) for source in sources]
    if all(are_squares):
        _refuse(_of_a_triangle(options), "a table of squares")
        squares = read_squares(sources, options.value, paired, Spelling.of(options))
        trials.add(squares, priors, settings)
        return trials
    names = [file_stem(source) for source in sources]
    if len(set(names)) < len(names):
        raise InputError("Two triangles have one name. Give each once, or rename one.")
    if len(sources) > 1:
        of_one = {"paid", "incurred", "premium"} & _of_a_triangle(options)
        _refuse(of_one, "several triangles. A portfolio file can give each line its own")
    for source, name, is_squares in zip(sources, names, are_squares, strict=True):
        if not is_squares:
            trials.add(_cuts_of_file(source, name, options, paired), priors, settings)
    if any(are_squares):
        raise InputError(
            f"{sources[are_squares.index(True)]} holds squares, and "
            f"{sources[are_squares.index(False)]} a triangle. Back-test each kind on its own."
        )
    return trials


def _is_paired(priors: Priors, settings: FitSettings) -> bool:
    """Check that the model can run with these priors, and say whether it fits two triangles."""
    if settings.model in BASELINES:
        if priors.given:
            raise InputError(
                f"{priors.source}: the model {settings.model} takes no priors. Leave them out."
            )
        return False
    get_model(settings.model).require_usable(priors)
    get_engine(settings.engine)
    return get_model(settings.model).paired


def _of_a_triangle(options: BacktestOptions) -> set[str]:
    """Name the options given that only a triangle's file can use."""
    given = Reading.of(options).changed() | Beside.of(options).changed()
    return given.keys() - Spelling.of(options).changed().keys()


def _refuse(names: set[str], what: str) -> None:
    if names:
        flags = ", ".join(each.flag for each in BacktestOptions.declared(*sorted(names)))
        raise InputError(f"Leave out {flags}, which cannot apply to {what}.")


def _cuts_of_file(source: Any, name: str, options: BacktestOptions, paired: bool) -> Squares:
    pairing = Pairing.of(options)
    if paired:  # There --value names what is scored, and not what the file holds.
        pairing = replace(pairing, value=None)
    read = partial(read_main, source, options)
    try:
        triangle = _paid_unless_told(read, preferred(pairing), paired)
    except InputError as error:
        raise InputError(*error.args, _NO_SQUARES) from None
    ledger = read_ledger(with_pair_premium(triangle, pairing), pairing)
    value: Value | None = None if ledger.amounts == "unknown" else ledger.amounts
    triangle = replace(ledger.triangle, companion=None, measure=value)
    if paired:
        if ledger.paid is None or ledger.incurred is None:
            raise InputError(
                f"--model {options.model} needs two triangles, and {triangle.source} gives one. "
                "Give the paid one with --incurred FILE, or one table with both.",
                *ledger.warnings,
            )
        triangle, value = _as_pair(ledger.paid, ledger.incurred, triangle), options.value or "paid"
    squares = cut_back(triangle, name, options.grain)
    return replace(squares, value=value, warnings=[*squares.warnings, *ledger.warnings])


def _paid_unless_told(read: Any, prefer: Value | None, paired: bool) -> Triangle:
    """Read a triangle. Of a file that holds both, the paid amounts are the default."""
    if prefer or paired:
        return read(prefer or "paid")
    try:
        return read(None)
    except InputError:
        paid = read("paid")
    said = "With no --value, the paid amounts are the ones scored."
    return replace(paid, warnings=(*paid.warnings, said))


def _as_pair(paid: Triangle, incurred: Triangle, main: Triangle) -> Triangle:
    companion = replace(incurred, measure="incurred", companion=None, premium=main.premium)
    return replace(paid, measure="paid", companion=companion, premium=main.premium)


def _of_portfolio(path: str | PathLike[str], options: BacktestOptions) -> Trials:
    """Cut every triangle of a book. An option of the fit that is given holds for every line."""
    given = options.changed()
    of_files = Reading.of(options).changed() | Beside.of(options).changed()
    _refuse(of_files.keys() | ({"priors"} & given.keys()), "a portfolio file, whose lines say it")
    book = read_book(path)
    trials = Trials(
        degrees_of_freedom=book.dependence.degrees_of_freedom,
        regulation=book.lines[0].work.terms.regulation,
    )
    for line in book.lines:
        if line.work.history is None:
            trials.warnings.append(f"The line {line.name!r} has no triangle, and is not scored.")
            continue
        if segment := line.work.terms.segment:
            trials.segments[line.name] = segment.key
        try:
            trials.add(*_cuts_of_line(line, options, book.valuation_date))
        except InputError as error:
            trials.bad[line.name] = str(error)
    if not trials.good and not trials.bad:
        raise InputError(f"{path} has no line with a triangle, so there is nothing to cut back.")
    return trials


def asked_settings(options: BacktestOptions) -> FitSettings:
    """Give the options' own settings. Their noise is unchecked, as a book's lines have models."""
    settings = FitSettings.of(replace(RunOptions.of(options), noise=None))
    return settings.model_copy(update={"noise": options.noise or settings.noise})


def _cuts_of_line(
    line: Line, options: BacktestOptions, valued: date | None
) -> tuple[Squares, Priors, FitSettings]:
    """A line with no fit files the chain ladder's volatility, so Mack stands for its model."""
    assert line.work.history is not None
    job, triangles = line.work.fits.get(GROSS), line.work.history.triangles
    own = job.settings if job else FitSettings.of(Modelling(model="mack"))
    asked = asked_settings(options)
    changed = options.changed().keys() & FitSettings.model_fields.keys()
    settings = own.model_copy(update={name: getattr(asked, name) for name in changed})
    noise = options.noise or (own.noise if settings.model == own.model else None)
    settings = settings.model_copy(update={"noise": chosen_noise(settings.model, noise)})
    priors = job.model.priors if job and settings.model == own.model else Priors()
    value = options.value or next(iter(triangles))
    paired = _is_paired(priors, settings)
    for kind in {"paid", "incurred"} if paired else {value}:
        if kind not in triangles:
            raise InputError(f"The line {line.name!r} has no {kind} triangle. Give it one.")
    triangle = replace(triangles[value], measure=value, companion=None)
    if paired:
        months = max(each.development_months for each in triangles.values())
        paid, incurred = (triangles[kind].summed(months) for kind in ("paid", "incurred"))
        triangle = _as_pair(paid, incurred, next(iter(triangles.values())).summed(months))
    grain = options.grain if "grain" in changed else line.keys.get("grain", "auto")
    return replace(cut_back(triangle, line.name, grain, valued), value=value), priors, settings
