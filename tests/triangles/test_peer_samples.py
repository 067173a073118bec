"""The sample files of the chainladder package give that package's reserve."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from reserving import InputError, read_triangle
from reserving.classical import chain_ladder

SAMPLES = {
    "raa": {},
    "auto": {"column": "paid", "where": {"lob": "PersonalAuto"}},
    "quarterly": {"column": "paid", "earned": 1},
    "friedland_auto_freq_sev": {"column": "Reported Claims"},
    "friedland_xyz_auto_bi": {"column": "Paid Claims"},
    "prism_osds": {"column": "Paid", "incremental": True},
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_the_same_reserve(name):
    chainladder = pytest.importorskip("chainladder")
    path = Path(chainladder.__file__).parent / "utils" / "data" / f"{name}.csv"
    if not path.exists():
        pytest.skip("this version of chainladder lacks the sample")
    options = SAMPLES[name]
    if options:
        with pytest.raises(InputError, match="--column"):
            read_triangle(path)
    theirs = chainladder.load_sample(name).incr_to_cum()[options.get("column", "values")]
    for value in options.get("where", {}).values():
        theirs = theirs.loc[value]
    ours = chain_ladder(replace(read_triangle(path, **options), companion=None))
    expected = np.nansum(chainladder.Chainladder().fit(theirs).ibnr_.values)
    assert ours.classical.reserve == pytest.approx(expected)
