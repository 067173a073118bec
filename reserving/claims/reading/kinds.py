"""The kinds of file that `claims` offers to `reserving check`."""

from typing import Any

from reserving.claims.reading import fields
from reserving.claims.reading.listing import read_listing
from reserving.options.reading import Spelling
from reserving.reinsurance.reading.kinds import Findings
from reserving.support.errors import money
from reserving.tables import FileKind


def _listing(source: Any, spelling: Spelling) -> Findings:
    listing, reading = read_listing(source, None, spelling)
    paid, incurred = listing.paid[:, -1].sum(), listing.incurred[:, -1].sum()
    facts = [
        f"Read: {reading}.",
        f"{len(listing.names):,} claims of origins {listing.origin.min()} to "
        f"{listing.origin.max()}, of which {listing.open[:, -1].sum():,} are open.",
        f"At {listing.day}, {money(paid)} is paid and {money(incurred)} incurred.",
    ]
    return facts, listing.warnings


LISTING = FileKind("listing", "a listing of claims", fields.LONG, _listing, has_other_layouts=True)
