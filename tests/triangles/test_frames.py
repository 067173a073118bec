import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.triangles import read_triangle

AMOUNTS = [[1.234, 2.345], [3.456, np.nan]]
WIDE = pd.DataFrame(AMOUNTS, index=[2019, 2020], columns=[12, 24])
LONG = pd.DataFrame({"origin": [2019, 2019, 2020], "dev": [1, 2, 1], "paid": [1.234, 2.345, 3.456]})


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.T,
        WIDE.astype("Float64"),
        WIDE.reset_index(),
        WIDE.rename_axis("origin").reset_index(),
        WIDE.set_axis(pd.period_range("2019", periods=2, freq="Y")),
        WIDE.set_axis(pd.to_datetime(["2019-01-01", "2020-01-01"])),
        LONG,
        LONG[::-1],
        LONG.set_index(["origin", "dev"]).paid,
        LONG.pivot(index="origin", columns="dev"),
    ],
)
def test_a_frame_in_any_form(frame):
    triangle = read_triangle(frame)
    assert_array_equal(triangle.amounts, AMOUNTS)
    assert triangle.origins == ("2019", "2020")


def test_a_frame_with_no_origins_is_numbered():
    assert read_triangle(pd.DataFrame(AMOUNTS)).origins == ("1", "2")


def test_a_faulty_frame_is_refused():
    for source, message in (
        (LONG.assign(paid=[1, "x", 3]), "row 2, column paid"),
        (pd.DataFrame(), "empty"),
        (42, "not a triangle"),
    ):
        with pytest.raises(InputError, match=message):
            read_triangle(source)


@pytest.mark.filterwarnings("ignore")
def test_chainladder_triangles():
    chainladder = pytest.importorskip("chainladder")
    raa, quarterly = chainladder.load_sample("raa"), chainladder.load_sample("quarterly")
    for form in (raa, raa.cum_to_incr(), raa.dev_to_val()):
        assert_array_equal(read_triangle(form).amounts, raa.values[0, 0])
    with pytest.raises(InputError, match="--column"):
        read_triangle(quarterly)
    paid = read_triangle(quarterly, column="paid")
    assert_array_equal(paid.amounts, quarterly["paid"].values[0, 0])
    assert paid.valuation_date == quarterly.valuation_date.date()
    with pytest.raises(InputError, match="holds a result"):
        read_triangle(raa.link_ratio)


def test_a_text_file_is_read_without_the_slow_imports(write):
    path = write("origin,1,2\n2019,1,2\n2020,3,\n")
    script = (
        "import sys; from reserving.triangles import read_triangle; read_triangle(sys.argv[1]);"
        "print({'pandas', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"
