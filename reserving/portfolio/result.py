"""What a close reports and stores. docs/reference/close.md describes each key."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field

from reserving.capital import Curve, Regulation, read_regulation
from reserving.documents.document import Document
from reserving.jobs.loading import load_as
from reserving.jobs.result import JobResult
from reserving.portfolio import format_1
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.portfolio.filing.origin_years import EarlierClose
from reserving.portfolio.line_kinds import LineResult
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.walk import Restated, Walk, walk
from reserving.portfolio.running.folder import (
    CLOSE_FILE,
    LINES,
    RECORD_FILE,
    SUMMARY_FILE,
    line_folder,
)
from reserving.portfolio.running.line_store import key_of_fit, key_of_record
from reserving.portfolio.totals.figures import CapitalBasis, Filed, Total
from reserving.portfolio.totals.filed import doubt_about_regime, filed_figures
from reserving.portfolio.totals.together import Rules, entities_of
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import fingerprint, to_json
from reserving.valuation.fit import Fit, load_fit
from reserving.valuation.result import Result

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["refitted", "revalued", "reused"]


class LineRecord(Frozen):
    """What a close did for one line, and the files that the line read."""

    entity: str | None
    status: Status
    folder: str
    files: dict[str, str]
    fit_key: str | None
    valuation_key: str


class CloseRecord(Frozen):
    """What an auditor needs to make the same close again."""

    source: str
    closed_at: str
    seed: int
    options: dict[str, Any]
    files: dict[str, str]
    versions: dict[str, str]
    lines: dict[str, LineRecord]


class FlaggedCheck(Frozen):
    """A check that a line's validation pack flagged."""

    check: str
    sentence: str


class PackSummary(Frozen):
    """What a line's validation pack found. `link` leads to its page, from the close's folder."""

    link: str
    verdict: str
    flagged: tuple[FlaggedCheck, ...]


class Close(JobResult):
    """What `reserving close` gives: every line of a book, each entity, and the group.

    While a line has failed its gate with no override, there is no total and no entity. The
    warnings are about the book, and each line has its own.
    """

    kind: Literal["close"] = "close"
    valuation_date: str | None
    regime: str
    lines: dict[str, LineResult]
    entities: dict[str, Total]
    total: Total | None
    aggregation: Dependence
    record: CloseRecord
    holdings: dict[str, LineLiability] = Field(default_factory=dict)
    regulation: Regulation = Field(default_factory=read_regulation)
    capital: CapitalBasis = "model"
    """Whose SCR is behind `filed`. Closes of formats 1 and 2 knew only our model's."""
    curve: dict[str, Any] | None = None
    """The curve of the accounts' currency, on which the margins are discounted."""
    ifrs17: Ifrs17Basis = Ifrs17Basis()
    history: tuple[EarlierClose, ...] = ()
    """The earlier closes of the chain, oldest first."""
    walk: Walk | None = None
    """The walk from the close that `previous` named."""
    packs: dict[str, PackSummary] = Field(default_factory=dict)
    folder: Path | None = Field(default=None, exclude=True)

    def document(self) -> Document:
        from reserving.portfolio.exhibits.close import close_document

        return close_document(self)

    @property
    def failure(self) -> str | None:
        if gated := [name for name in self.blocked if self.holdings[name].gates]:
            return (
                f"There is no total, since the gate failed for {', '.join(gated)}. Each line's "
                'warning says what may cure it. Or add override = "reason" to the line.'
            )
        if self.blocked:
            return f"There is no total: see the warnings of {', '.join(self.blocked)}."
        return None

    @property
    def rules(self) -> Rules:
        regime = self.regulation.regime(self.regime)
        curve = Curve.from_dict(self.curve) if self.curve else None
        doubt = None
        if self.total and self.total.not_filed:
            doubt = doubt_about_regime(self.holdings, self.regulation)
        return Rules(self.regulation, regime, self.aggregation, self.capital, curve, doubt)

    @property
    def blocked(self) -> list[str]:
        """The lines that hold up the total."""
        return [name for name, line in self.holdings.items() if line.withheld]

    def filed_by(self, entity: str | None) -> Filed | None:
        """Give the figures that hold an entity's margin to file, if it has one."""
        if self.total is None or not (self.total.filed or self.total.not_filed):
            return None
        stored = self.entities.get(entity or "", self.total).filed
        return stored or filed_figures(entities_of(self.holdings)[entity], self.rules)

    def walk_from(
        self, old: "Close", restated: Restated | None = None
    ) -> tuple[Walk | None, str | None]:
        """Give the walk from an earlier close, or else the reason why there is none."""
        if old.total is None or self.total is None:
            return None, "there is no walk, since one of the closes has no total."
        if found := walk(old, self, restated):
            return found, None
        return None, "there is no walk, since the close given as the earlier one is the later."

    def fingerprint(self) -> str:
        """Give a hash of all that the workbook shows, bar when the close ran."""
        left_out: Any = {"lines": True, "packs": True, "record": {"closed_at", "lines"}}
        content = self.model_dump_json(exclude=left_out)
        return fingerprint(content.encode())

    def line_folder(self, name: str) -> Path:
        """Give the folder of a line, which opens with `load`, and its fit with `load_fit`."""
        if name not in self.lines:
            raise InputError(f"There is no line {name!r}. Choose from {', '.join(self.lines)}.")
        if self.folder is None:
            raise InputError("This close was not saved, so it kept no fits. Give it an `out`.")
        return line_folder(self.folder, name)

    def fit(self, name: str) -> Fit:
        """Open the fit of a line from the close's folder."""
        folder, line = self.line_folder(name), self.lines[name]
        if not isinstance(line, Result):
            raise InputError(f"The line {name!r} is not a triangle with a model, so it has no fit.")
        if key_of_fit(fit := load_fit(folder)) != key_of_record(line.record):
            raise InputError(f"{folder} holds the fit of a later close. Load the close again.")
        return fit

    def to_dict(self) -> dict[str, Any]:
        """Give the stored form, in which each line also shows its part of its entity's margins."""
        content, total = super().to_dict(), self.total
        if total and total.net and total.margin_allocation:
            for name, line in content["lines"].items():
                line["allocated_risk_margin"] = total.margin_allocation[name]
                line["allocated_net_risk_margin"] = total.net.margin_allocation[name]
                if total.filed:
                    line["allocated_filed_risk_margin"] = total.filed.margin_allocation[name]
        return content

    def audit(self) -> dict[str, Any]:
        """Give the run record: the book's, with each line's settings, tries and gate."""
        record = self.record.model_dump(mode="json")
        for name, line in self.lines.items():
            record["lines"][name] |= line.model_dump(mode="json", include={"record"}).get(
                "record", {}
            )
            gate = self.holdings[name].gross.gate
            record["lines"][name]["gate"] = gate and gate.model_dump(mode="json")
        book = self.model_dump(mode="json", include={"format", "valuation_date", "aggregation"})
        return book | record

    def summary(self) -> "pd.DataFrame":
        """Give the main figures as a DataFrame, with a row for each line."""
        import pandas as pd

        total = self.total
        net, filed = (total.net, total.filed) if total else (None, None)
        rows = {
            name: {
                "entity": line.entity,
                "best_estimate": line.gross.best_estimate,
                "scr": line.gross.scr,
                "allocation": total.allocation[name] if total else None,
                "risk_margin": line.gross.risk_margin and line.gross.risk_margin.value,
                "gate": line.verdict,
                "status": self.record.lines[name].status,
                "net_best_estimate": line.figures(self.regulation).best_estimate,
                "net_risk_margin": net.margin_allocation[name] if net else None,
                "filed_risk_margin": filed.margin_allocation[name] if filed else None,
            }
            for name, line in self.holdings.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("line")

    def _files(self, with_workbook: bool = True) -> dict[str, bytes]:
        files = {RECORD_FILE: (to_json(self.audit()) + "\n").encode()}
        if with_workbook:
            return files | super()._files()
        from reserving.documents.page import render_page

        return files | {
            CLOSE_FILE: (to_json(self.to_dict()) + "\n").encode(),
            SUMMARY_FILE: render_page(self.document()).encode(),
        }

    @classmethod
    def _open(cls, file: Path) -> Self:
        keeps_lines = (file.parent / LINES).is_dir()
        close = cls._load(file, "close", folder=file.parent if keeps_lines else None)
        if close.format == 1:
            # Outside the stored keys, so that the close still gives back just what it held.
            vars(close).update(format_1.migrated(close.lines, close.record.model_dump()["lines"]))
        return close


def load_close(path: str | PathLike[str]) -> Close:
    """Open a saved close. `reserving.load` opens the result of any job.

    Parameters
    ----------
    path : str or PathLike
        Its JSON file, or the folder that holds it.

    Returns
    -------
    Close
        The close as it was saved. If its folder keeps the lines, `fit` opens their fits.

    Raises
    ------
    InputError
        If the close is damaged, or was interrupted and has no total yet.

    Examples
    --------
    >>> import pathlib, reserving
    >>> rows = ["origin,1,2,3,4", "1,10,15,17,18", "2,11,16,19,", "3,12,19,,", "4,13,,,"]
    >>> _ = pathlib.Path("paid.csv").write_text("\\n".join(rows))
    >>> _ = pathlib.Path("book.toml").write_text(
    ...     '[[line]]\\nname = "Motor"\\ntriangle = "paid.csv"\\nmodel = "link"'
    ... )
    >>> close = reserving.close("book.toml", "2026-q4", scenarios=500)
    >>> reserving.load_close("2026-q4").total == close.total
    True
    """
    return load_as(Close, path)
