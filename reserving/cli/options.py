"""The options, in the groups that commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reserving.errors import InputError

if TYPE_CHECKING:
    from reserving.fitting.job import Job
    from reserving.triangles import Tail, Triangle


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, rich_help_panel=panel, metavar=metavar, show_default=False
    )


def _reading(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, panel="Reading the file", metavar=metavar)


def _fitting(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, panel="The fit", metavar=metavar)


def _valuing(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, panel="Discounting and capital", metavar=metavar)


def _shaping(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, panel="Grain and tail", metavar=metavar)


Json = Annotated[bool, option("Print one JSON object, and nothing else.", "--json")]
Out = Annotated[Path | None, option("A folder to write the results to.", metavar="DIR")]
Override = Annotated[
    str | None,
    _fitting("Go on after a failed gate. The reason shows in every output.", metavar="REASON"),
]
Workers = Annotated[int | None, option("Local processes. Default: one per core.")]
Scheduler = Annotated[str | None, option("Run on this Dask cluster.", metavar="ADDRESS")]
Scenarios = Annotated[int | None, _valuing("Simulated diagonals for the one-year view.")]


def given(**options: Any) -> dict[str, Any]:
    """The options that were typed. The library has the defaults."""
    return {name: value for name, value in options.items() if value is not None}


@dataclass(frozen=True)
class Source:
    triangle: Annotated[
        Path | None,
        typer.Argument(help="A CSV, TSV or Excel file.", metavar="TRIANGLE", show_default=False),
    ] = None
    example: Annotated[
        str | None,
        option("A bundled line, with its priors, in place of a file.", metavar="lob-a|lob-b"),
    ] = None
    premium: Annotated[Path | None, _reading("Premium by origin.", metavar="FILE")] = None
    sheet: Annotated[str | None, _reading("The workbook's sheet.", metavar="NAME")] = None
    cell_range: Annotated[
        str | None, _reading("Where the table is.", "--range", metavar="B3:L13")
    ] = None
    layout: Annotated[str | None, _reading("The table's layout.", metavar="wide|long")] = None
    incremental: Annotated[
        bool | None, _reading("What the amounts are.", "--incremental/--cumulative")
    ] = None
    decimal: Annotated[str | None, _reading("The decimal mark.", metavar=".|,")] = None
    encoding: Annotated[str | None, _reading("The text's encoding.", metavar="NAME")] = None
    date_order: Annotated[str | None, _reading("How dates are written.", metavar="dmy|mdy")] = None
    year_end: Annotated[
        int | None, _reading("The financial year's last month.", metavar="1-12")
    ] = None
    development_months: Annotated[
        int | None, _reading("Months between developments.", metavar="1|3|6|12")
    ] = None
    column: Annotated[str | None, _reading("Which amounts of a long table.", metavar="NAME")] = None
    exclude: Annotated[
        list[str] | None,
        _reading(
            "Leave out of the fit: 2015:3, 2015 or diagonal:2018. Repeatable.", metavar="CELLS"
        ),
    ] = None
    earned: Annotated[float | None, _reading("The earned share of the latest origin.")] = None
    valuation_date: Annotated[
        str | None,
        option("Picks the regime, and cuts off a list of payments.", metavar="YYYY-MM-DD"),
    ] = None

    def read(self) -> "Triangle":
        from reserving.dates import as_date
        from reserving.triangles import read_triangle

        options: dict[str, Any] = dict(vars(self), valuation_date=as_date(self.valuation_date))
        file, example = options.pop("triangle"), options.pop("example")
        if (file is None) == (example is None):
            raise InputError("Give a triangle file or --example lob-a: one, and not both.")
        if example is not None:
            from reserving.examples import load_example

            file = load_example(example).triangle
        return read_triangle(file, **given(**options))

    def read_beside(self, file: Path) -> "Triangle":
        """A second triangle, written in the same conventions as the first."""
        return Source(
            file,
            incremental=self.incremental,
            decimal=self.decimal,
            encoding=self.encoding,
            date_order=self.date_order,
            year_end=self.year_end,
            development_months=self.development_months,
            valuation_date=self.valuation_date,
        ).read()


@dataclass(frozen=True)
class Shape:
    grain: Annotated[
        str, _shaping("Model by years (default), or as in the file.", metavar="annual|native")
    ] = "annual"
    tail: Annotated[
        str | None, _shaping("A factor beyond the last development.", metavar="FACTOR|fit")
    ] = None
    tail_se: Annotated[float | None, _shaping("The tail factor's standard error.")] = None
    tail_sigma: Annotated[float | None, _shaping("Mack's sigma for the tail.")] = None
    tail_years: Annotated[int | None, _shaping("The years over which the tail is paid.")] = None

    def apply(self, triangle: "Triangle") -> tuple["Triangle", "Tail | None"]:
        from reserving.classical.shape import at_grain, chosen_tail

        triangle = at_grain(triangle, self.grain)
        parts = given(se=self.tail_se, sigma=self.tail_sigma, years=self.tail_years)
        return triangle, chosen_tail(triangle, self.tail, **parts)


@dataclass(frozen=True)
class Fitting:
    model: Annotated[str, _fitting("ccl (default), lcl, csr, ccl-csr or link.", metavar="NAME")] = (
        "ccl"
    )
    priors: Annotated[
        str | None,
        _fitting("A TOML file of priors. Default: weak, or the example's.", metavar="FILE|weak"),
    ] = None
    value: Annotated[str | None, _fitting("The kind of amounts.", metavar="paid|incurred")] = None
    engine: Annotated[str | None, _fitting("What runs Stan.", metavar="embedded|cmdstan")] = None
    seed: Annotated[int | None, _fitting("Default: a fixed one.")] = None
    draws: Annotated[int | None, _fitting("Draws per chain. Default: chosen for you.")] = None
    limit: Annotated[
        list[str] | None,
        _fitting("Set a limit of the gate, as r_hat=1.005. Repeatable.", metavar="NAME=N"),
    ] = None

    def keywords(self) -> dict[str, Any]:
        options = dict(vars(self), priors=None if self.priors == "weak" else self.priors)
        limits = dict(limit.partition("=")[::2] for limit in options.pop("limit") or ())
        return given(**options, limits=limits)


@dataclass(frozen=True)
class Valuing:
    rates: Annotated[
        str | None,
        _valuing("A spot curve, or a flat 0.03 or 3%. Default: none.", metavar="FILE|RATE"),
    ] = None
    timing: Annotated[
        str | None, _valuing("When in the period claims are paid. Default: mid.", metavar="mid|end")
    ] = None
    paid: Annotated[
        Path | None, _valuing("The paid triangle of an incurred one.", metavar="FILE")
    ] = None
    pattern: Annotated[
        Path | None, _valuing("The payment pattern of an incurred triangle.", metavar="FILE")
    ] = None
    scenarios: Scenarios = None
    levels: Annotated[
        list[float] | None,
        _valuing("Also give VaR and TVaR here. Repeatable.", "--level", metavar="0.99"),
    ] = None
    regime: Annotated[str | None, _valuing("The risk margin's rules.", metavar="2016|2027")] = None
    segment: Annotated[
        str | None, _valuing("The standard formula's segment.", metavar="NUMBER|NAME")
    ] = None
    margin: Annotated[
        str | None,
        _valuing(
            "full (default), mean-path, lognormal, proportional, duration or percentage.",
            metavar="METHOD",
        ),
    ] = None
    joint: Annotated[bool, _valuing("Add Planchet's joint SCR and margin.", "--joint")] = False
    regulation: Annotated[
        Path | None, _valuing("Your own regulatory parameters.", metavar="FILE")
    ] = None


def prepare_job(
    source: Source, shape: Shape, fitting: Fitting, valuing: Valuing, override: str | None
) -> "Job":
    triangle, tail = shape.apply(source.read())

    from reserving.examples import example_priors
    from reserving.fitting.job import Job

    options = fitting.keywords() | given(**vars(valuing))
    warnings: list[str] = []
    if source.example is not None and fitting.priors is None:
        options["priors"], warnings = example_priors(source.example, fitting.model)
    if valuing.paid is not None:
        options["paid"] = source.read_beside(valuing.paid)
    job = Job.prepare(
        triangle,
        override=override,
        grain=shape.grain,
        tail=tail,
        valuation_date=source.valuation_date,
        **options,
    )
    job.model.warnings += warnings
    return job
