"""Each sample file of the chainladder package gives that package's reserve, or stops."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reserving import InputError, read_triangle
from reserving.classical.job import chain_ladder

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
chainladder = pytest.importorskip("chainladder")
manifest = pytest.importorskip("chainladder.utils.data._manifest")
AMOUNT = re.compile("values|loss|(paid|incurred|claims)$", re.IGNORECASE)
# One diagonal alone, and finished squares.
NOT_A_TRIANGLE = {"friedland_gl_self_insurer", "clrd2025"}
# The package reserves the whole of a year that has only begun, and we do that if asked.
OWN_OPTIONS = {"quarterly": {"earned": 1}}
# It is a list of payments, whose lines the package adds up.
ALL_OF_PRISM = ["Line=*", "Type=Dwelling", "Type=PD"]


def reserve(path, **options):
    triangle = replace(read_triangle(path, **options), companion=None)
    return chain_ladder(triangle, grain="native").classical.reserve


@pytest.mark.parametrize("name", sorted(set(manifest.SAMPLES) - NOT_A_TRIANGLE))
def test_a_sample_gives_the_same_reserve(name):
    path, about = Path(manifest.__file__).with_name(f"{name}.csv"), manifest.SAMPLES[name]
    sample, options = chainladder.load_sample(name), dict(OWN_OPTIONS.get(name, {}))
    if name == "prism":
        sample, options["where"] = sample.sum().grain("OYDY"), ALL_OF_PRISM
    elif about["index"]:
        options["where"] = pd.read_csv(path, nrows=1)[about["index"]].iloc[0].to_dict()
        for column, value in options["where"].items():
            sample = sample[sample[column] == value]
    theirs = {
        column: np.nansum(chainladder.Chainladder().fit(sample[column].incr_to_cum()).ibnr_.values)
        for column in about["columns"]
        if AMOUNT.search(column) and not re.search("Bulk|Ratio", column)
    }
    # A column of one diagonal alone has no links.
    theirs = {column: figure for column, figure in theirs.items() if figure}
    assert theirs
    with suppress(InputError):
        assert reserve(path) in [pytest.approx(figure) for figure in theirs.values()]
    for column, figure in theirs.items():
        try:
            found = reserve(path, column=column, **options)
        except InputError as error:
            assert "--incremental" in str(error)
            found = reserve(path, column=column, incremental=not about["cumulative"], **options)
        assert found == pytest.approx(figure), column
