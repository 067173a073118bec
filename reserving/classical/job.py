"""The classical job, from a triangle to every figure that needs no fit."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from reserving.classical.benchmarks import Judgement, benchmark
from reserving.classical.command import ChainLadderOptions, ClassicalOptions
from reserving.classical.projection import project
from reserving.classical.reserves import mack
from reserving.classical.result import ClassicalOrigin, ClassicalResult
from reserving.classical.shape import chosen_tail, tail_notes
from reserving.classical.tails import complete_tail
from reserving.jobs.job import Job
from reserving.options.keywords import takes
from reserving.options.valuing import Pairing
from reserving.selection.diagnostics import diagnose
from reserving.selection.grain import at_selected_grain
from reserving.selection.reading import Choices, paid_if_both
from reserving.selection.result import Selection
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, together
from reserving.support.messages import Message
from reserving.support.progress import Progress, silent
from reserving.support.statement import Statement
from reserving.tables.files import remembering
from reserving.triangles import Tail, Triangle, read_main
from reserving.triangles.ledger import Ledger, preferred, read_ledger, with_pair_premium
from reserving.triangles.sources import triangle_source

_IBNR_ONLY = Message(
    "The triangle is incurred and there is no paid one, so the reserve is only the IBNR: "
    "it leaves out the case reserves. Give --paid FILE to include them.",
    topic="ibnr-only",
    brief="The reserve is only the IBNR. It leaves out the case reserves.",
)
_STOOD_IN = (
    "Where a step has no link ratio, the chain ladder and the benchmarks take the selection's "
    "factor. Mack's error leaves out that step, so it is too low."
)


@dataclass(frozen=True)
class ClassicalJob(Job[ClassicalResult]):
    """A triangle with its ledger, its tail and the actuary's selections, all read and checked."""

    triangle: Triangle
    ledger: Ledger
    tail: Tail | None
    judgement: Judgement
    seed: int
    basis: Statement
    warnings: tuple[str, ...]
    choices: Choices

    @classmethod
    @remembering()
    def prepare(cls, options: ClassicalOptions) -> Self:
        pairing = Pairing.of(options)
        read = partial(read_main, triangle_source(options), options)
        triangle = paid_if_both(read, preferred(pairing), options)
        triangle = at_selected_grain(with_pair_premium(triangle, pairing), options)
        ledger, tail, judgement = together(
            lambda: read_ledger(triangle, pairing),
            lambda: chosen_tail(triangle, options),
            lambda: Judgement.read(triangle, options),
        )
        warnings = [*ledger.warnings, *tail_notes(triangle, options, tail), *judgement.warnings]
        if ledger.paid is None:
            warnings.append(_IBNR_ONLY)
        applied = None if tail is None else complete_tail(triangle, tail)
        basis = ledger.statement(applied, unit=options.unit, reinsurance=options.reinsurance)
        choices = Choices.read(ledger, options, tail)
        return cls(triangle, ledger, tail, judgement, options.seed, basis, tuple(warnings), choices)

    def run(self, progress: Progress = silent) -> ClassicalResult:
        triangle, ledger = self.triangle, self.ledger
        selection = self.choices.select()
        stand_ins = self._stand_ins(selection)
        ladder = mack(triangle, self.tail, ledger.paid, stand_ins)
        others = benchmark(
            triangle, self.judgement, self.tail, ledger.paid, self.seed, progress, stand_ins
        )
        origins = [_on_ledger(origin, ledger, row) for row, origin in enumerate(ladder.origins)]
        diagnostics = diagnose(self.choices.inputs)
        about_choices = self.choices.warnings(selection, diagnostics)
        if stand_ins is not None:
            about_choices.append(_STOOD_IN)
        return ClassicalResult(
            source=triangle.source,
            basis=self.basis,
            warnings=(*ladder.warnings, *self.warnings, *others.warnings, *about_choices),
            classical=ladder.classical,
            origins=tuple(origins),
            benchmarks=others.benchmarks,
            link_ratios=others.link_ratios,
            selection=selection,
            diagnostics=diagnostics,
        )

    def _stand_ins(self, selection: Selection | None) -> Floats | None:
        """Give the selected factors, if the chain ladder has to cross a step that has no link."""
        chosen = getattr(selection, self.choices.inputs.measure, None)
        if chosen is not None:
            try:
                project(self.triangle)
            except InputError:
                return np.array(chosen.selected, dtype=float)
        return None


@takes(ChainLadderOptions)
def chain_ladder(options: ChainLadderOptions) -> ClassicalResult:
    """Give the chain ladder with its errors, the benchmarks and the link ratios.

    It does what `reserving classical` does, except that the triangle stays at its own grain unless
    `grain` is "auto" or "annual". Nothing is discounted, and nothing is sampled but the bootstrap.

    Returns
    -------
    ClassicalResult
        Its `classical` holds the total reserve, with Mack's and Merz-Wüthrich's errors. Its
        `origins` hold the same by origin.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure.

    Examples
    --------
    >>> import reserving
    >>> total = reserving.chain_ladder(example="lob-a").classical
    >>> round(total.reserve), total.one_year_se < total.mack_se
    (313480, True)
    """
    return ClassicalJob.perform(options)


def _on_ledger(origin: ClassicalOrigin, ledger: Ledger, row: int) -> ClassicalOrigin:
    """Add what the ledger knows of an origin: its paid, case reserve, IBNR and loss ratio."""
    paid, incurred = (
        float(each.latest[row]) if each else None for each in (ledger.paid, ledger.incurred)
    )
    found = {"paid": paid}
    if incurred is not None:
        found["ibnr"] = origin.ultimate - incurred
        found["case_reserve"] = None if paid is None else incurred - paid
    triangle = ledger.triangle
    if triangle.premium is not None and triangle.premium[row] > 0:
        found["loss_ratio"] = origin.ultimate / float(triangle.premium[row] * triangle.earned[row])
    return origin.model_copy(update=found)
