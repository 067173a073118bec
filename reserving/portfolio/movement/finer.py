"""The file's own origins, which show how a year's reserve is shared among its accidents."""

from reserving.capital.liability import Part
from reserving.classical.projection import project
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.ledger import Ledger

# An origin that is older holds no accident of the last year.
_RECENT_MONTHS = 24


def finer_origins(as_read: Triangle | None, ledger: Ledger) -> tuple[Part, ...]:
    """Give the recent origins by the paid chain ladder, if the line is valued by longer ones."""
    paid = as_read and as_read.companion if ledger.amounts == "incurred" else as_read
    if paid is None or paid.origin_months >= ledger.triangle.origin_months:
        return ()
    try:
        ultimates = project(paid).earned_after(len(paid.developments))
    except InputError:
        return ()
    columns = zip(paid.origins, paid.elapsed_months.tolist(), paid.latest, ultimates, strict=True)
    return tuple(
        Part(
            name=name,
            best_estimate=ultimate - latest,
            paid=latest,
            age_months=age,
            months=paid.origin_months,
        )
        for name, age, latest, ultimate in columns
        if age <= _RECENT_MONTHS
    )
