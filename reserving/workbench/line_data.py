"""A line's triangles as the jobs read them, its last fit, and the selection on them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reserving.classical.command import CLASSICAL, ClassicalOptions
from reserving.classical.grain_choice import grain_said
from reserving.classical.job import ClassicalJob
from reserving.documents.document import decimals_for
from reserving.selection.diagnostics import diagnose
from reserving.selection.file import Selections, read_selections
from reserving.selection.inputs import ModelMeans, SelectionInputs
from reserving.selection.reading import Choices
from reserving.selection.result import Diagnostics, Selection
from reserving.selection.select import select
from reserving.support.errors import InputError
from reserving.support.storage import read_stored
from reserving.tables.files import open_file
from reserving.valuation.command import RUN
from reserving.workbench import toml_files
from reserving.workbench.folder import Folder
from reserving.workbench.lines import OpenLine
from reserving.workbench.stamps import Stamp, read_stamp

_KEPT = 16


@dataclass(frozen=True)
class SavedFit:
    """The result of a line's last fit, as its JSON holds it, and what has changed since."""

    result: dict[str, Any]
    stamp: Stamp
    changes: list[str]
    is_usable: bool
    """Whether it got through its gate, and nothing has changed but the selections."""

    @property
    def means(self) -> ModelMeans:
        """The model's ultimates, just as the fit gave them to its own selection."""
        origins = self.result["selection"]["origins"]
        ultimates = np.array([origin["by_method"]["model"] for origin in origins])
        return ModelMeans(ultimates, paid=np.array([origin["paid"] for origin in origins]))


@dataclass(frozen=True)
class LineData:
    """All that a selection is made on. It is read again only when a file or an option changes."""

    line: OpenLine
    choices: Choices
    diagnostics: Diagnostics | None
    warnings: tuple[str, ...]
    versions: Mapping[str, str]
    sheets: Mapping[str, str]
    """Each sheet of the line's workbook, with the `FILE#Sheet` by which an option names it."""
    _last_answer: dict[str, Selection] = field(default_factory=dict)

    @property
    def inputs(self) -> SelectionInputs:
        return self.choices.inputs

    @property
    def decimals(self) -> int:
        """The page shows the line's amounts with so many decimals."""
        return decimals_for(float(abs(self.inputs.triangle.latest).sum()))

    @property
    def has_other_grains(self) -> bool:
        """Whether the file is finer than annual, so that it could be used at another grain."""
        triangle = self.inputs.triangle
        return triangle.development_months != 12 or bool(grain_said(triangle))

    @property
    def has_sliding_ages(self) -> bool:
        """Whether choices made on these steps could name ages that a later quarter refuses.

        Years that start at 12, 24 and so on are understood in every quarter.
        """
        step = self.inputs.triangle.development_months
        return self.has_other_grains and bool(
            step == 6 or (step == 12 and self.inputs.ages[0] % 12)
        )

    @property
    def is_paired(self) -> bool:
        return self.inputs.ledger.paid is not None and self.inputs.ledger.incurred is not None

    @property
    def best_model(self) -> str:
        """The model that the back-test favours for these data."""
        return "paid-incurred" if self.is_paired else "link"

    def fit_options(self) -> dict[str, Any]:
        """Give the options of the line's fit. A line of the book is fitted as the close fits it."""
        model = {"model": self.best_model} if self.line.place is None else {}
        own = {"selections": self.line.selections_file, "out": self.line.results_folder}
        return model | self.line.given(RUN) | own

    def stored_fit(self, folder: Folder) -> SavedFit | None:
        out, given = self.line.results_folder, self.fit_options()
        try:
            result = read_stored(folder.path(f"{out}/{RUN.json_file}"))
        except InputError:  # A damaged result is as good as none: the next fit replaces it.
            return None
        stamp = read_stamp(folder, RUN, out)
        is_usable = stamp.fit_holds(folder, given) and result["one_year"] is not None
        return SavedFit(result, stamp, stamp.changes(folder, given), is_usable)

    def selection(self, keys: Mapping[str, Any], fit: SavedFit | None) -> Selection:
        """Apply some selections. A usable fit is among the methods, and gives the percentiles.

        While the selections `await_fit`, only the factors of the result mean anything.
        """
        usable = fit if fit and fit.is_usable else None
        # A click is checked and then shown, so the last answer is asked for twice.
        question = repr((keys, self.line.selections_file, usable and usable.stamp.result))
        if (answer := self._last_answer.get(question)) is None:
            answer = self._selection(read_selections(keys, self.line.selections_file), usable)
            self._last_answer.clear()
            self._last_answer[question] = answer
        return answer

    def _selection(self, selections: Selections, fit: SavedFit | None) -> Selection:
        if fit is not None:
            from reserving.valuation.selecting import placed

            selection = select(replace(self.inputs, model=fit.means), selections)
            return placed(selection, fit.stamp.quantiles)
        if any((entry.weights or {}).get("model") for entry in selections.ultimate):
            stand_in = ModelMeans(self.inputs.triangle.latest)
            return select(replace(self.inputs, model=stand_in), selections)
        return select(self.inputs, selections)


def await_fit(selection: Selection, fit: SavedFit | None) -> bool:
    """Say whether some selections weight a model that has no usable fit, and so give no reserve."""
    return "model" in selection.origins[0].by_method and not (fit and fit.is_usable)


@dataclass
class Reader:
    """Reads lines, and keeps the last few."""

    folder: Folder
    _kept: dict[str, LineData] = field(default_factory=dict)

    def read(self, line: OpenLine) -> LineData:
        """Read a line at the grain that its selections hold, as the command line does."""
        data = self._read(line, {})
        is_new = self.folder.read(line.selections_file) is None
        if is_new and data.has_sliding_ages and line.keys.get("grain", "auto") == "auto":
            from reserving.fitting.binding import LARGEST_SIDE

            # New selections must serve next quarter, so they start on the file's own steps.
            own = self._read(replace(line, keys=line.keys | {"grain": "native"}), {})
            if max(own.inputs.triangle.amounts.shape) <= LARGEST_SIDE:
                return own
        if data.has_other_grains:
            with suppress(InputError):  # A fault in the selections is reported with them.
                if keys := toml_files.read_keys(self.folder, line.selections_file):
                    return self._read(line, {"grain": keys["grain"]} if "grain" in keys else keys)
        return data

    def _read(self, line: OpenLine, selections: Mapping[str, Any]) -> LineData:
        given: dict[str, Any] = line.given(CLASSICAL) | {"selections": selections}
        data = self._kept.get(repr(given))
        if data is None or self.folder.changed(data.versions):
            with self.folder.reading() as versions:
                job = ClassicalJob.prepare(ClassicalOptions(**given))
                file = self.folder.file_of(line.source)
                grids = open_file(file, encoding=given.get("encoding")).grids()
            sheets = {grid.sheet: f"{file}#{grid.sheet}" for grid in grids if grid.sheet}
            warnings = (*job.triangle.warnings, *job.warnings)
            data = LineData(
                line, job.choices, diagnose(job.choices.inputs), warnings, versions, sheets
            )
            self._kept = dict(list(self._kept.items())[-_KEPT:]) | {repr(given): data}
        return replace(data, line=line)
