"""Find the claims whose numbers show them to be parts of one loss, as K101/1 and K101/2 are."""

import numpy as np
import pandas as pd

from reserving.reinsurance.reading.columns import refuse
from reserving.support.arrays import Ints
from reserving.tables import Columns
from reserving.tables.evidence import typed

_STEM = r"^(.*\d)(?:[-/._ ]\d\d?|[-/._ ]?[A-Za-z]{1,2}| ?\(.+\)|[-/._ ][A-Za-z]+\.? ?\d?)$"
_ENDS_IN_A_YEAR = r"(?:^|\D)(?:19|20)?\d\d$"


def refuse_sub_claims(table: Columns, name: str, times: Ints, *, are_days: bool) -> None:
    """Stop if claims share all but a suffix, and each such family shares its day or its year."""
    numbers = pd.Series(table.texts(name))
    stems = numbers.str.extract(_STEM)[0]
    stems = stems.mask(numbers.isin(stems.dropna()), numbers)  # K101 belongs with K101 (rev).
    if not are_days:  # Claims that are numbered within their year share that year anyway.
        stems = stems.mask(stems.fillna("").str.contains(_ENDS_IN_A_YEAR))
    is_part = (stems.notna() & stems.duplicated(keep=False)).to_numpy()
    spans = pd.Series(times[is_part]).groupby(stems[is_part].to_numpy()).nunique()
    if is_part.any() and np.mean(spans == 1) > 0.8:
        problem = (
            "this claim and another differ only in a suffix, and may be parts of one loss. Add "
            "each loss's parts up, or keep only its latest version. If each row is a loss of its "
            f"own, give --ignore {typed(name)}."
        )
        refuse(table, is_part, name, problem)
