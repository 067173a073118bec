"""What a close reports and stores. docs/close.md describes each key."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, ValidationError

from reserving.portfolio.correlation import Dependence
from reserving.portfolio.folder import CLOSE_FILE, LINES, line_folder
from reserving.portfolio.line_store import fit_key, key_of_record
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import FORMAT, read_stored
from reserving.valuation.fit import Fit, load_fit
from reserving.valuation.result import Result

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["refitted", "revalued", "reused"]


class Scr(Frozen):
    undiversified: float
    var_covar: float
    copula: float


class TotalRunOff(Frozen):
    best_estimate: tuple[float, ...]
    scr: tuple[float, ...]


class Total(Frozen):
    best_estimate: float
    best_estimate_mcse: float
    scr: Scr
    scr_mcse: float
    """The most that the lines' Monte Carlo errors come to in `scr.var_covar`."""
    copula_mcse: float
    """What the copula's own simulation adds to that."""
    diversification: float
    risk_margin: float
    risk_margin_undiversified: float
    allocation: dict[str, float]
    """Adds up to `scr.var_covar`."""
    copula_allocation: dict[str, float]
    loss_percentiles: dict[str, float]
    """Of the one-year loss over the best estimate, under the copula."""
    cash_flows: tuple[float, ...]
    run_off: TotalRunOff


class LineRecord(Frozen):
    entity: str | None
    status: Status
    folder: str
    files: dict[str, str]
    fit_key: str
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
    lines: dict[str, Result]
    entities: dict[str, Total]
    total: Total | None
    aggregation: Dependence
    record: CloseRecord
    folder: Path | None = Field(None, exclude=True)

    @property
    def blocked(self) -> list[str]:
        """The lines that hold up the total."""
        return [name for name, line in self.lines.items() if not line.gate.open]

    def line_folder(self, name: str) -> Path:
        """It opens with `load_fit` and `load_result`."""
        if name not in self.lines:
            raise InputError(f"There is no line {name!r}. Choose from {', '.join(self.lines)}.")
        if self.folder is None:
            raise InputError("This close was not saved, so it kept no fits. Give it an `out`.")
        return line_folder(self.folder, name)

    def fit(self, name: str) -> Fit:
        """A line's fit, read from the folder."""
        fit = load_fit(folder := self.line_folder(name))
        found = fit_key(fit.triangle, fit.model.priors.to_dict(), fit.settings, fit.versions)
        if found != key_of_record(self.lines[name].record):
            raise InputError(f"{folder} holds the fit of a later close. Load the close again.")
        return fit

    def audit(self) -> dict[str, Any]:
        """The run record: the book's, with each line's settings, tries and gate."""
        record = self.record.model_dump(mode="json")
        for name, line in self.lines.items():
            record["lines"][name] |= line.record.model_dump(mode="json")
            record["lines"][name]["gate"] = line.gate.model_dump(mode="json")
        book = self.model_dump(mode="json", include={"format", "valuation_date", "aggregation"})
        return book | record

    def summary(self) -> "pd.DataFrame":
        """One row for each line."""
        import pandas as pd

        rows = {
            name: {
                "entity": self.record.lines[name].entity,
                "best_estimate": line.best_estimate,
                "scr": line.one_year and line.one_year.scr,
                "allocation": self.total and self.total.allocation[name],
                "risk_margin": line.risk_margin and line.risk_margin.value,
                "gate": line.gate.verdict,
                "status": self.record.lines[name].status,
            }
            for name, line in self.lines.items()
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
    try:
        return Close.model_validate(read_stored(file) | {"folder": file.parent if kept else None})
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(
            f"{file} is not a whole result of `reserving close`: {key} is missing or damaged. "
            "Run the close again."
        ) from None
