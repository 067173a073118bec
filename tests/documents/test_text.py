import numpy as np
import pytest

from reserving.documents.document import Number
from reserving.documents.text import format_cell, printable


@pytest.mark.parametrize(
    ("cell", "spec", "shown"),
    [
        (1234567.89, ",.0f", "1,234,568"),
        (-0.2, ",.0f", "0"),
        (np.float64(0.1234), "+.1%", "+12.3%"),
        (Number(0.5, ".0%"), ",.0f", "50%"),
        (2024.0, "d", "2024"),
        (2**63 + 1, "d", "9223372036854775809"),
        (float("nan"), ".1%", ""),
        (None, ".1%", ""),
        (float("inf"), "d", "infinite"),
        ("0012", ",.2f", "0012"),
    ],
)
def test_a_cell_is_spelled_by_its_format(cell, spec, shown):
    assert format_cell(cell, spec).text == shown


def test_a_format_that_excel_cannot_match_is_refused():
    with pytest.raises(ValueError, match="not a format"):
        format_cell(1.0, "#,##0")


def test_control_characters_are_spelled_out_and_letters_are_kept():
    assert printable("Wüthrich\u00a0再\x1b[2J\u202e\nb") == "Wüthrich 再\\x1b[2J\\u202e\nb"
