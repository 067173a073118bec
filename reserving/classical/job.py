"""The classical job, from a triangle to every figure that needs no fit."""

from typing import Any

from reserving.classical.benchmarks import Judgement, benchmark
from reserving.classical.reserves import mack
from reserving.classical.result import ClassicalOrigin, ClassicalResult
from reserving.classical.shape import at_grain, chosen_tail, tail_notes
from reserving.classical.tails import complete_tail
from reserving.options.benchmarks import CLASSICAL, Benchmarking
from reserving.options.common import Seeded, Stated
from reserving.options.reading import Reading
from reserving.options.shape import Grain, Shape
from reserving.options.valuing import Pairing
from reserving.support.errors import InputError, together
from reserving.support.options import takes
from reserving.support.seeds import LARGEST_SEED
from reserving.tables.files import remembering
from reserving.triangles import Tail, read_main
from reserving.triangles.ledger import Ledger, preferred, read_ledger


@takes(*CLASSICAL)
@remembering()
def chain_ladder(
    triangle: Any,
    tail: Tail | float | str | None = None,
    *,
    grain: Grain = "native",
    **options: Any,
) -> ClassicalResult:
    """The chain ladder with its errors, the benchmarks and the link ratios. Nothing is discounted.

    `triangle` is anything that `read_triangle` takes, and the keywords are the options of
    `reserving classical`. It stays at its own grain unless `grain` is "annual".
    """
    shape = Shape.of(options | {"tail": tail, "grain": grain})
    triangle = read_main(triangle, Reading.of(options), preferred(Pairing.of(options)))
    triangle = at_grain(triangle, shape.grain)
    ledger, applied, judgement, seed = together(
        lambda: read_ledger(triangle, Pairing.of(options)),
        lambda: chosen_tail(triangle, shape),
        lambda: Judgement.read(triangle, Benchmarking.of(options)),
        lambda: _seed(Seeded.of(options).seed),
    )
    result = mack(triangle, applied, ledger.paid)
    found = benchmark(triangle, judgement, applied, ledger.paid, seed)
    warnings = [*result.warnings, *ledger.warnings, *tail_notes(triangle, shape, applied)]
    if ledger.paid is None:
        warnings.append(
            "The triangle is incurred and there is no paid one, so the reserve is only the IBNR: "
            "it leaves out the case reserves. Give --paid FILE to include them."
        )
    return ClassicalResult(
        source=triangle.source,
        basis=ledger.statement(
            applied and complete_tail(triangle, applied), **vars(Stated.of(options))
        ),
        warnings=(*warnings, *found.warnings),
        classical=result.classical,
        origins=tuple(_on_ledger(origin, ledger, i) for i, origin in enumerate(result.origins)),
        benchmarks=found.benchmarks,
        link_ratios=found.link_ratios,
    )


def _seed(seed: int) -> int:
    if not 0 <= seed <= LARGEST_SEED:
        raise InputError(f"--seed is {seed}. Give a whole number from 0 to {LARGEST_SEED:,}.")
    return seed


def _on_ledger(origin: ClassicalOrigin, ledger: Ledger, row: int) -> ClassicalOrigin:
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
