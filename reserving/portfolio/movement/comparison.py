"""What moved between two saved results, and which inputs changed."""

import math
from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import Field

from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.ceded import slid_quota_share
from reserving.portfolio.movement.development import PriorYearDevelopment
from reserving.portfolio.movement.experience import (
    ClaimsExperience,
    Saved,
    experience,
    months_between,
    place,
    with_payments,
)
from reserving.portfolio.movement.moves import FigureMove, line_moves, total_moves
from reserving.portfolio.movement.outcome import UnplacedError
from reserving.portfolio.movement.payment_dates import sliding_payments
from reserving.portfolio.movement.selections import SelectionMove, selection_of
from reserving.portfolio.movement.walk import Restated, Step, Walk, months_by_line
from reserving.portfolio.result import Close, load_close
from reserving.portfolio.running.folder import CLOSE_FILE, LINES
from reserving.portfolio.running.line_store import key_of_fit, key_of_record
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import read_stored
from reserving.valuation.fit import Fit, load_fit
from reserving.valuation.result import RESULT_FILE, Result, load_result

if TYPE_CHECKING:
    import pandas as pd

Source = Close | Result | str | PathLike[str]
_NO_EXPERIENCE = "there is no actual against expected"
_UNSHOWN = (
    "limits",
    "pattern",
    "paid",
    "regulation",
    "incurred",
    "cover",
    "benchmarks",
    "booked",
    "selections",
    "counts",
)


class OtherLine(NamedTuple):
    """A line that is not a triangle."""

    result: LineLiability

    @property
    def inputs(self) -> dict[str, tuple[Any, Any]]:
        line, curve = self.result, dict(self.result.curve)
        return {
            "data": ((line.data, line.date), line.date),
            "settings": (line.judgement, ""),
            "rates": (curve | {"description": ""}, curve["description"]),
        }


class Change(Frozen):
    input: str
    old: str | None = None
    new: str | None = None
    """The old and new values are both None for an input that is too large to show."""


class Compared(Frozen):
    """What moved in one line, in an entity or in the group."""

    presence: Literal["both", "added", "removed"] = "both"
    moves: dict[str, FigureMove]
    changes: tuple[Change, ...] = ()
    experience: ClaimsExperience | None = None


class Comparison(JobResult):
    """What `reserving compare` gives. Two runs compare as one line, with no total."""

    kind: Literal["compare"] = "compare"
    old: str
    new: str
    lines: dict[str, Compared]
    entities: dict[str, Compared]
    total: Compared | None
    opening: Step | None = None
    steps: tuple[Step, ...] | None = None
    """The walk between two closes. They add up to the change in the total."""
    closing: Step | None = None
    development: PriorYearDevelopment | None = None
    """Actual against expected payments and the change in ultimates, on OLD's accidents."""
    selections: dict[str, SelectionMove] = Field(default_factory=dict)

    def document(self) -> Document:
        from reserving.portfolio.exhibits.comparison import comparison_document

        return comparison_document(self)

    def summary(self) -> "pd.DataFrame":
        """Give a row for each figure of each line, with its old and new amounts."""
        import pandas as pd

        rows = [
            {"line": name, "figure": figure, **move.model_dump()}
            for name, line in self.lines.items()
            for figure, move in line.moves.items()
        ]
        return pd.DataFrame(rows).set_index(["line", "figure"])

    @property
    def walk(self) -> Walk | None:
        if self.opening is None or self.steps is None or self.closing is None:
            return None
        return Walk(
            since=None,
            opening=self.opening,
            steps=self.steps,
            closing=self.closing,
            notes=self.notes,
            development=self.development,
            selections=self.selections,
        )


class OpenedResult(NamedTuple):
    """One of the two results, with the name that reports give it and its lines."""

    title: str
    result: Close | Result
    lines: dict[str, Saved | OtherLine]


def open_result(source: Source, title: str) -> OpenedResult:
    """Open a folder or a JSON file. A result that is given as it is goes by `title`."""
    if isinstance(source, Close | Result):
        return OpenedResult(title, *_open(source))
    if isinstance(source, JobResult):
        raise InputError(f"{title} is a result of `{source.kind}`. Give two closes or two runs.")
    return OpenedResult(str(source), *_open(source))


def compare_opened(
    old: OpenedResult, new: OpenedResult, restated: Restated | None = None
) -> Comparison:
    """Compare two closes, or two runs."""
    (old_name, before, was), (new_name, after, now) = old, new
    if isinstance(before, Result):
        was = dict(zip(now, was.values(), strict=True))
    warnings: list[str] = []
    lines = {name: _line(name, was.get(name), now.get(name), warnings) for name in now | was}
    walked: dict[str, Any] = {}
    entities, total = {}, None
    if isinstance(before, Close) and isinstance(after, Close):
        for name in lines:
            if any(selection_of(close.lines.get(name)) for close in (before, after)):
                lines[name] = _as_filed(name, lines[name], before, after)
        found, reason = after.walk_from(before, restated)
        walked = {key: part for key, part in found or () if key in Comparison.model_fields}
        if reason:
            warnings.append(reason.capitalize())
        else:
            months = months_by_line(before, after)
            warnings += sliding_payments(before.holdings, after.holdings, months)
        for name, line in (found.development.lines if found and found.development else {}).items():
            if line.months and _follows_the_close(name, before, after, lines[name].experience):
                seen = with_payments(lines[name].experience, line, before.holdings[name].gross)
                lines[name] = lines[name].model_copy(update={"experience": seen})
                warnings = [
                    each for each in warnings if not each.startswith(f"{name}: {_NO_EXPERIENCE}")
                ]
        for name in (name for name in after.holdings if name in before.holdings):
            held = after.holdings[name]
            origins = [part.name for part in held.gross.parts]
            if slid := slid_quota_share(before.holdings[name], held.cover, origins):
                warnings.append(f"{name}: {slid}")
        for entity in after.entities | before.entities:
            entities[entity] = Compared(
                presence=_presence(before, after, entity),
                moves=total_moves(before, after, entity),
                experience=_total_experience(before, lines, entity),
            )
        total = Compared(
            moves=total_moves(before, after),
            changes=tuple(_book_changes(before, after)),
            experience=_total_experience(before, lines),
        )
        for name, side in ((old_name, before), (new_name, after)):
            if side.total is None:
                warnings.append(
                    f"{name} has no total: {', '.join(side.blocked)} gave no capital figure."
                )
    return Comparison(
        old=old_name,
        new=new_name,
        warnings=tuple(warnings),
        lines=lines,
        entities=entities,
        total=total,
        **walked,
    )


def _as_filed(name: str, line: Compared, old: Close, new: Close) -> Compared:
    """Move a selected line as it is filed. The model's forecast is not what its close expected."""
    moves = line_moves(old.holdings.get(name), new.holdings.get(name))
    seen = None if selection_of(old.lines.get(name)) else line.experience
    return line.model_copy(update={"moves": moves, "experience": seen})


def _follows_the_close(name: str, old: Close, new: Close, seen: ClaimsExperience | None) -> bool:
    """Say whether a line's actual and expected are the walk's, and not those of its triangles.

    The triangles serve for whole years on whole origins, where they also place the outcome.
    """
    runs = [line for close in (old, new) if isinstance(line := close.lines[name], Result)]
    if len({run.record.settings.value or "paid" for run in runs}) > 1:
        return False
    if seen is None or seen.months % 12 or seen.expected_months != seen.months:
        return True
    was, now = (close.holdings[name].gross.parts for close in (old, new))
    return bool(was[0].months) and (was[0].months != now[0].months or (was[-1].earned or 1) < 1)


def _open(source: Source) -> tuple[Close | Result, dict[str, Saved | OtherLine]]:
    folder = None
    if not isinstance(source, Close | Result):
        path = Path(source)
        folder = path if path.is_dir() else path.parent
        if path.is_dir():
            of_close = (path / CLOSE_FILE).exists() or (path / LINES).is_dir()
            if not of_close and not (path / RESULT_FILE).exists():
                raise InputError(f"{path} holds no result of `run` or `close`. Give their --out.")
        else:
            of_close = "lines" in read_stored(path)
        source = load_close(path) if of_close else load_result(path)
    if isinstance(source, Result):
        return source, {source.record.source: Saved(source, partial(_fit_of, source, folder))}
    return source, {
        name: Saved(line, partial(_fit_of, line, source.folder and source.line_folder(name)))
        if isinstance(line, Result)
        else OtherLine(source.holdings[name])
        for name, line in source.lines.items()
    }


def _fit_of(result: Result, folder: Path | None) -> Fit | None:
    """Open the fit in this folder, if it is whole and is the one behind the result."""
    try:
        fit = load_fit(folder) if folder else None
    except InputError:
        return None
    return fit if fit and key_of_fit(fit) == key_of_record(result.record) else None


def _presence(old: Close, new: Close, entity: str) -> Literal["both", "added", "removed"]:
    was, now = (any(r.entity == entity for r in c.record.lines.values()) for c in (old, new))
    if was and now:
        return "both"
    return "added" if now else "removed"


def _line(
    name: str, old: Saved | OtherLine | None, new: Saved | OtherLine | None, warnings: list[str]
) -> Compared:
    moves = line_moves(old.result if old else None, new.result if new else None)
    for title, side in (("OLD", old), ("NEW", new)):
        if isinstance(side, Saved) and not side.result.gate.passed:
            warnings.append(f"{name}: in {title} the gate {side.result.gate.verdict}")
    if old is None or new is None:
        return Compared(presence="added" if old is None else "removed", moves=moves)
    if isinstance(old, OtherLine) and isinstance(new, OtherLine):
        return Compared(moves=moves, changes=tuple(_differences(old.inputs, new.inputs)))
    if isinstance(old, OtherLine) or isinstance(new, OtherLine):
        return Compared(moves=moves, changes=(Change(input="kind of line"),))
    # Copies, so that the fits they open are let go with them.
    old, new = Saved(old.result, old.open_fit), Saved(new.result, new.open_fit)
    found, months = None, months_between(old, new)
    try:
        if months is None:
            raise UnplacedError("the origins are not dated, and no saved fits give the step")
        if months < 0:
            raise UnplacedError("NEW's last diagonal is before OLD's. Give the earlier one first")
        found = experience(old.side, new.side, months) if months else None
    except UnplacedError as reason:
        warnings.append(f"{name}: {_NO_EXPERIENCE}: {reason}.")
    was, now = _inputs(old.result), _inputs(new.result)
    if old.result.format != new.result.format:
        # The packaged regulation grew, and so did the list of what is recorded.
        was, now = (
            {k: side[k] for k in was if k in now and k != "regulation"} for side in (was, now)
        )
    changes = _differences(was, now)
    return Compared(moves=moves, changes=tuple(changes), experience=found)


def _inputs(result: Result) -> dict[str, tuple[Any, Any]]:
    """Give each input of a run as a pair: what is compared, and what is shown of it."""
    record = result.record
    terms = dict(record.assumptions)
    curve, tail = dict(terms.pop("curve")), terms.pop("tail")
    described = curve.pop("description")
    plain = record.settings.model_dump(mode="json") | terms | {"override": result.gate.override}
    plain |= {f"{package} version": version for package, version in record.versions.items()}
    return {
        "triangle": (record.triangle_sha256, record.last_diagonal),
        "priors": (record.priors, ""),
        "rates": (curve, described),
        "tail": (tail, tail and f"{tail['factor']:.4f}"),
    } | {key: (value, "" if key in _UNSHOWN else value) for key, value in plain.items()}


def _differences(
    old: dict[str, tuple[Any, Any]], new: dict[str, tuple[Any, Any]]
) -> Iterator[Change]:
    for key in new | old:
        (was, before), (now, after) = old.get(key, (None, None)), new.get(key, (None, None))
        if was != now and before == after:
            yield Change(input=key)
        elif was != now:
            before, after = ("none" if shown is None else str(shown) for shown in (before, after))
            yield Change(input=key, old=before, new=after)


def _book_changes(old: Close, new: Close) -> Iterator[Change]:
    common = [name for name in new.lines if name in old.lines]

    def inputs(close: Close) -> dict[str, tuple[Any, Any]]:
        joined = close.aggregation
        return {
            "lines": (sorted(close.lines), len(close.lines)),
            "entities": ([close.record.lines[name].entity for name in common], ""),
            "correlation": (common and joined.among(common).tolist(), joined.source),
            "copula": (joined.copula_title,) * 2,
            "seed": (close.record.seed,) * 2,
        }

    return _differences(inputs(old), inputs(new))


def _total_experience(
    old: Close, lines: dict[str, Compared], entity: str | None = None
) -> ClaimsExperience | None:
    """Add up the experience of the group or an entity, if all its lines moved on by one step."""
    names = [name for name in old.lines if entity in (None, old.holdings[name].entity)]
    parts = [found for name in names if (found := lines[name].experience)]
    steps = {(part.months, part.expected_months) for part in parts}
    if len(parts) < len(names) or len(steps) != 1:
        return None
    figures: dict[str, Any] = dict(zip(("months", "expected_months"), steps.pop(), strict=True))
    kinds = {part.amounts for part in parts}
    figures["best_estimate"] = math.fsum(part.best_estimate for part in parts)
    if len(kinds) > 1:
        mixed = "Some lines are paid and others incurred, so their movements are not added up."
        figures |= {"actual": None, "expected": None, "notes": (mixed,)}
    else:
        figures["amounts"] = kinds.pop()
        for key in ("actual", "expected"):
            amounts = [getattr(part, key) for part in parts]
            figures[key] = None if None in amounts else math.fsum(amounts)
    outcomes = [part.outcome for part in parts if part.outcome is not None]
    total = old.total if entity is None else old.entities.get(entity)
    if total and len(outcomes) == len(parts):
        figures["outcome"] = outcome = math.fsum(outcomes)
        figures |= place(total.loss_percentiles, outcome - total.best_estimate)
    return ClaimsExperience(**figures)
