"""The net triangle of a line, checked against the gross one and made ready for the same fit."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.models import Priors
from reserving.options.reading import Conventions
from reserving.support.errors import InputError
from reserving.triangles import Triangle, read_beside
from reserving.triangles.ledger import Measure, aligned
from reserving.triangles.reading.bases import refuse_other_than_net
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.command import ValuationOptions

_ROUNDING = 1e-3
_OTHER_UNIT = 0.005


def read_net(
    source: Any, gross: Assumptions, priors: Priors, options: ValuationOptions
) -> Triangle:
    """Read the net triangle. It takes the gross triangle's exclusions and earned shares."""
    ledger, whole = gross.ledger, gross.ledger.triangle
    measure: Measure = "incurred" if ledger.amounts == "incurred" else "paid"
    net = read_beside(source, measure, options)
    net = aligned(whole, net, "the net triangle")
    if net.measure not in (None, measure):
        raise InputError(
            f"{net.source} holds {net.measure} amounts, and {whole.source} is valued as "
            f"{measure}. Give --net the {measure} amounts, or correct --value."
        )
    _require_within(net, whole)
    refuse_other_than_net(net, whole)
    other = ledger.incurred if gross.paired else ledger.paid if measure == "incurred" else None
    companion = None
    if other is not None:
        assert other.measure is not None
        companion = net.companion or read_beside(source, other.measure, options)
    elif options.selections is not None and ledger.incurred is not None:
        # A selection may put weight on the incurred methods.
        other, companion = ledger.incurred, _own_incurred(source, net, options)
    if other is not None and companion is not None:
        companion = _checked(companion, net, other)
    share = float(net.latest.sum() / whole.latest.sum()) if whole.latest.sum() > 0 else 1.0
    shared: dict[str, Any] = {}
    warnings = []
    for name in ("premium", "expert_reserve"):
        if getattr(net, name) is None and getattr(whole, name) is not None:
            shared[name] = share * getattr(whole, name)
            warnings.append(
                f"{net.source} has no {name}, so it takes {share:.1%} of the gross one, its share "
                "of the amounts to date. Give it a column of its own."
            )
    if priors.loss_ratio is not None or gross.basis.tail:
        warnings.append(f"{net.source} takes any tail and loss-ratio prior of the gross triangle.")
    if options.selections is not None and gross.choices.inputs.counts.reported is not None:
        warnings.append(
            f"{net.source} takes the claim counts of the gross triangle, since the claims are the "
            "same. Any counts of its own are not used."
        )
    return replace(
        net,
        **shared,
        measure=measure if companion else net.measure,
        companion=companion,
        excluded=whole.excluded & ~np.isnan(net.amounts),
        dropped_links=whole.dropped_links,
        earned=whole.earned,
        warnings=(*net.warnings, *warnings),
    )


def _own_incurred(source: Any, net: Triangle, options: Conventions) -> Triangle | None:
    """Give the net file's incurred amounts, if it has them beside its paid ones."""
    try:
        found = net.companion or read_beside(source, "incurred", options)
    except InputError:
        return None
    return found if found.measure == "incurred" else None


def _checked(found: Triangle, net: Triangle, gross: Triangle) -> Triangle:
    """Check the net file's second amounts against `gross`, the second gross triangle."""
    if found.measure != gross.measure:
        raise InputError(
            f"The gross reserve rests on both paid and incurred, and {net.source} gives only one. "
            "Give --net a table or a workbook that holds both, net of reinsurance, with no #NAME."
        )
    found = aligned(gross, found, "the net triangle")
    _require_within(found, gross)
    refuse_other_than_net(found, gross)
    return found


def _require_within(net: Triangle, gross: Triangle) -> None:
    slack = _ROUNDING * np.abs(gross.amounts) + 1e-6 * np.nanmax(np.abs(gross.amounts))
    for cell in np.argwhere(net.amounts > np.maximum(gross.amounts, 0) + slack)[:1]:
        at = tuple(cell)
        raise InputError(
            f"{net.source}: net is above gross at {gross.cell_name(*at)}: {net.amounts[at]:,.2f} "
            f"against {gross.amounts[at]:,.2f} in {gross.source}. Correct it, or check that the "
            "two files are not swapped, and are in one unit."
        )
    if net.latest.sum() < _OTHER_UNIT * gross.latest.sum():
        raise InputError(
            f"{net.source} is under {_OTHER_UNIT:.1%} of {gross.source}, so it looks to be in "
            "another unit. Give both in one unit, or give a --quota-share."
        )
