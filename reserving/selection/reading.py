"""A job's selections, and all that they are made on, as its options name them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from reserving.options.job import OnTriangle
from reserving.options.selecting import Recentre, Recentring, Selecting
from reserving.selection.counts import claim_counts
from reserving.selection.diagnostics import misleading, relied_on
from reserving.selection.file import Selections, read_selections
from reserving.selection.inputs import ModelMeans, SelectionInputs
from reserving.selection.result import Diagnostics, Selection
from reserving.selection.select import select
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, together
from reserving.support.storage import fingerprint
from reserving.triangles import Tail, Triangle
from reserving.triangles.contents import Measure
from reserving.triangles.ledger import Ledger


def paid_if_both(
    read: Callable[[Measure | None], Triangle], prefer: Measure | None, options: Selecting
) -> Triangle:
    """Read a job's triangle. A selection uses paid and incurred, so neither need be named."""
    try:
        return read(prefer)
    except InputError:
        if prefer is not None or (options.selections is None and options.counts is None):
            raise
    return read("paid")


def require_net_for_its_selections(options: Any) -> None:
    if options.net_selections is not None and (options.net is None or options.selections is None):
        raise InputError("--net-selections needs both --net and --selections. Give them too.")


@dataclass(frozen=True)
class Choices:
    """A line's selections, if it has any, with all that they are made on."""

    inputs: SelectionInputs
    selections: Selections | None = None

    @classmethod
    def read(
        cls,
        ledger: Ledger,
        options: Any,
        tail: Tail | None,
        pattern: Floats | None = None,
    ) -> Self:
        """Read the selections and the counts that a job's options name.

        `tail` is that of the ledger's own amounts.
        `pattern` times the payments if the options give one.
        """
        given = options.selections
        source = options.triangle if isinstance(options, OnTriangle) else None
        selections, counts = together(
            lambda: None if given is None else read_selections(given),
            lambda: claim_counts(ledger.triangle, options, source),
        )
        given_pattern = getattr(options, "pattern", None) is not None
        inputs = SelectionInputs(ledger, counts, pattern=pattern if given_pattern else None)
        if tail is not None:
            inputs = replace(inputs, tail=tail)
        return cls(inputs, selections)

    def counted_as(self, gross: "Choices") -> Self:
        """Give a net triangle the claim counts of the gross one."""
        counts = gross.inputs.counts._replace(warnings=())
        return replace(self, inputs=replace(self.inputs, counts=counts))

    def recentre(self, options: Recentring) -> Recentre:
        """Say how the distribution is moved. The option outweighs the file."""
        return options.recentre or (self.selections and self.selections.recentre) or "scale"

    def check(self, discount: Callable[[Floats], Floats]) -> None:
        """Raise now what the selection would raise after a fit, which takes a while."""
        if selection := self.select(ModelMeans(self.inputs.triangle.latest)):
            discount(np.array(selection.times("end")))

    def to_dict(self, recentre: Recentre) -> dict[str, Any]:
        """Give what a run's record holds of the selections and the counts."""
        found: dict[str, Any] = {}
        if self.selections is not None:
            found["selections"] = self.selections.to_dict() | {"recentre": recentre}
        counts = self.inputs.counts
        if held := [each for each in counts[:3] if isinstance(each, np.ndarray)]:
            found["counts"] = fingerprint(np.nan_to_num(held, nan=-1).tolist())
        return found

    def select(self, model: ModelMeans | None = None) -> Selection | None:
        if self.selections is None:
            return None
        return select(replace(self.inputs, model=model), self.selections)

    def warnings(self, selection: Selection | None, diagnostics: Diagnostics | None) -> list[str]:
        """Give the warnings of a line that has no fit."""
        if selection is None:
            about = misleading(diagnostics, {self.inputs.measure}, "the chain ladder")
            return [*self.inputs.counts.warnings, *about]
        about = misleading(diagnostics, relied_on(selection), "the selection")
        return [*self.inputs.counts.warnings, *selection.warnings, *about]
