"""What a close reports and stores. docs/close.md describes each key."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from reserving.capital import Regulation, read_regulation
from reserving.portfolio import format_1
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.folder import CLOSE_FILE, LINES, line_folder
from reserving.portfolio.holding import Holding
from reserving.portfolio.kinds import LineResult
from reserving.portfolio.line_store import key_of_fit, key_of_record
from reserving.portfolio.movement.walk import Position, Walk, walk
from reserving.portfolio.provision import Rules
from reserving.portfolio.total import Total
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import FORMAT, fingerprint
from reserving.valuation.fit import Fit, load_fit
from reserving.valuation.result import Result

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["refitted", "revalued", "reused"]


class LineRecord(Frozen):
    entity: str | None
    status: Status
    folder: str
    files: dict[str, str]
    fit_key: str | None
    valuation_key: str


class CloseRecord(Frozen):
    source: str
    closed_at: str
    seed: int
    options: dict[str, Any]
    files: dict[str, str]
    versions: dict[str, str]
    lines: dict[str, LineRecord]


class Close(Frozen):
    """While a line has failed its gate with no override, there is no total and no entity."""

    format: int = FORMAT
    valuation_date: str | None
    regime: str
    warnings: tuple[str, ...]
    """About the book. Each line has its own."""
    lines: dict[str, LineResult]
    entities: dict[str, Total]
    total: Total | None
    aggregation: Dependence
    record: CloseRecord
    holdings: dict[str, Holding] = Field(default_factory=dict)
    regulation: Regulation = Field(default_factory=read_regulation)
    walk: Walk | None = None
    """From the close that `previous` named."""
    folder: Path | None = Field(None, exclude=True)

    @property
    def rules(self) -> Rules:
        return Rules(self.regulation, self.regulation.regime(self.regime), self.aggregation)

    @property
    def blocked(self) -> list[str]:
        """The lines that hold up the total."""
        return [name for name, line in self.holdings.items() if line.withheld]

    def walk_from(self, old: "Close") -> tuple[Walk | None, str | None]:
        """The walk from an earlier close, or else why there is none."""
        if old.total is None or self.total is None:
            return None, "there is no walk, since one of the closes has no total."
        was = Position(old.holdings, old.rules, old.total, old.valuation_date)
        if found := walk(was, Position(self.holdings, self.rules, self.total, self.valuation_date)):
            return found, None
        return None, "there is no walk, since the close given as the earlier one is the later."

    def fingerprint(self) -> str:
        """Of all that its reports show, bar when it ran and what it reused."""
        content = self.model_dump_json(exclude={"lines": True, "record": {"closed_at", "lines"}})
        return fingerprint(content.encode())

    def line_folder(self, name: str) -> Path:
        """It opens with `load_fit` and `load_result`."""
        if name not in self.lines:
            raise InputError(f"There is no line {name!r}. Choose from {', '.join(self.lines)}.")
        if self.folder is None:
            raise InputError("This close was not saved, so it kept no fits. Give it an `out`.")
        return line_folder(self.folder, name)

    def fit(self, name: str) -> Fit:
        """A line's fit, read from the folder."""
        folder, line = self.line_folder(name), self.lines[name]
        if not isinstance(line, Result):
            raise InputError(f"The line {name!r} is not a triangle, so it has no fit.")
        if key_of_fit(fit := load_fit(folder)) != key_of_record(line.record):
            raise InputError(f"{folder} holds the fit of a later close. Load the close again.")
        return fit

    def to_dict(self) -> dict[str, Any]:
        """Each line also shows its part of its entity's margins."""
        content, total = super().to_dict(), self.total
        if total and total.net and total.margin_allocation:
            for name, line in content["lines"].items():
                line["allocated_risk_margin"] = total.margin_allocation[name]
                line["allocated_net_risk_margin"] = total.net.margin_allocation[name]
        return content

    def audit(self) -> dict[str, Any]:
        """The run record: the book's, with each line's settings, tries and gate."""
        record = self.record.model_dump(mode="json")
        for name, line in self.lines.items():
            record["lines"][name] |= line.model_dump(mode="json", include={"record"})["record"]
            gate = self.holdings[name].gross.gate
            record["lines"][name]["gate"] = gate and gate.model_dump(mode="json")
        book = self.model_dump(mode="json", include={"format", "valuation_date", "aggregation"})
        return book | record

    def summary(self) -> "pd.DataFrame":
        """One row for each line."""
        import pandas as pd

        rows = {
            name: {
                "entity": line.entity,
                "best_estimate": line.gross.best_estimate,
                "scr": line.gross.scr,
                "allocation": self.total and self.total.allocation[name],
                "risk_margin": line.gross.risk_margin and line.gross.risk_margin.value,
                "gate": line.verdict,
                "status": self.record.lines[name].status,
                "net_best_estimate": line.figures(self.regulation).best_estimate,
                "net_risk_margin": self.total
                and (n := self.total.net)
                and n.margin_allocation[name],
            }
            for name, line in self.holdings.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("line")


def load_close(path: str | PathLike[str]) -> Close:
    """Open a saved close: its JSON file, or the folder that holds it."""
    file = Path(path) / CLOSE_FILE if Path(path).is_dir() else Path(path)
    kept = (file.parent / LINES).is_dir()
    if kept and file.name == CLOSE_FILE and not file.exists():
        raise InputError(
            f"The close in {file.parent} is under way or was interrupted. Run it again: it will "
            "keep the lines that are done."
        )
    close = Close._load(file, "close", folder=file.parent if kept else None)
    if close.format == 1:
        # Outside the stored keys, so that the close still gives back just what it held.
        vars(close).update(format_1.migrated(close.lines, close.record.model_dump()["lines"]))
    return close
