"""A line's triangles as the jobs read them, and the selection on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reserving.classical.command import CLASSICAL, ClassicalOptions
from reserving.classical.job import ClassicalJob
from reserving.selection.file import read_selections
from reserving.selection.inputs import ModelMeans, SelectionInputs
from reserving.selection.result import Selection
from reserving.selection.select import select
from reserving.support.storage import read_stored
from reserving.valuation.command import RUN
from reserving.workbench.folder import Folder
from reserving.workbench.lines import Line
from reserving.workbench.stamps import changes_since

_KEPT = 16


@dataclass(frozen=True)
class LineData:
    """All that a selection is made on. It is read again only when a file or an option changes."""

    line: Line
    inputs: SelectionInputs
    warnings: tuple[str, ...]
    versions: Mapping[str, str]

    @property
    def is_paired(self) -> bool:
        return self.inputs.ledger.paid is not None and self.inputs.ledger.incurred is not None

    @property
    def best_model(self) -> str:
        """The model that the back-test favours for these data."""
        return "paid-incurred" if self.is_paired else "link"

    def fit_options(self) -> dict[str, Any]:
        own = {"selections": self.line.selections_file, "out": self.line.results_folder}
        return {"model": self.best_model} | self.line.given(RUN) | own

    def selection(self, choices: Mapping[str, Any], fit: "StoredFit | None") -> Selection:
        """Apply some selections. The model is among the methods while its fit is current."""
        inputs = self.inputs
        if fit is not None and fit.is_current:
            inputs = replace(inputs, model=fit.means(inputs))
        return select(inputs, read_selections(choices, self.line.selections_file))


@dataclass(frozen=True)
class StoredFit:
    """The result of a line's last fit, as its JSON holds it, and what has changed since."""

    result: dict[str, Any]
    changes: list[str]
    is_current: bool
    """Whether nothing has changed but the selections, which do not move the model."""

    def means(self, inputs: SelectionInputs) -> ModelMeans | None:
        """Give the model's ultimates just as the fit gave them to its own selection."""
        origins = (self.result.get("selection") or {}).get("origins", [])
        ultimates = [origin["by_method"].get("model") for origin in origins]
        if len(origins) != len(inputs.triangle.origins) or None in ultimates:
            return None
        return ModelMeans(np.array(ultimates), paid=np.array([each["paid"] for each in origins]))


def stored_fit(folder: Folder, data: LineData) -> StoredFit | None:
    file = folder.path(f"{data.line.results_folder}/{RUN.json_file}")
    if not file.is_file():
        return None
    changes = changes_since(folder, RUN, data.fit_options())
    return StoredFit(read_stored(file), changes, set(changes) <= {data.line.selections_file})


@dataclass
class Reader:
    """Reads lines, and keeps the last few."""

    folder: Folder
    _kept: dict[str, LineData] = field(default_factory=dict)

    def read(self, line: Line) -> LineData:
        given = line.given(CLASSICAL) | {"selections": {}}
        key = repr(given)
        if key not in self._kept or self.folder.changed(self._kept[key].versions):
            with self.folder.reading() as versions:
                job = ClassicalJob.prepare(ClassicalOptions(**given))
            warnings = (*job.triangle.warnings, *job.warnings)
            self._kept[key] = LineData(line, job.choices.inputs, warnings, versions)
            if len(self._kept) > _KEPT:
                del self._kept[next(iter(self._kept))]
        return replace(self._kept[key], line=line)
