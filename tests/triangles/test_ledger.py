import contextlib
from dataclasses import replace

import numpy as np
import pytest

from reserving import InputError
from reserving.options.valuing import Pairing
from reserving.triangles import ledger as ledgers
from reserving.validation.squares import read_squares
from tests.valuation.lines import line

PAID, INCURRED = line()


def read_ledger(triangle, **options):
    return ledgers.read_ledger(triangle, Pairing(**options))


def times(factor, triangle=PAID):
    return replace(triangle, amounts=triangle.amounts * factor)


def cut(triangle, columns):
    return replace(
        triangle,
        amounts=triangle.amounts[:, :columns],
        excluded=triangle.excluded[:, :columns],
        developments=triangle.developments[:columns],
    )


def test_a_sound_pair_has_no_warning():
    ledger = read_ledger(INCURRED, paid=PAID)
    assert (ledger.amounts, ledger.warnings) == ("incurred", ())
    assert ledger.paid.latest.tolist() == PAID.latest.tolist()
    assert read_ledger(PAID, incurred=INCURRED).amounts == "paid"
    assert read_ledger(PAID).amounts == "unknown"


@pytest.mark.parametrize(
    ("paid", "message"),
    [
        (times(0.001), "different units"),
        (times(1000), "different units"),
        (times(2), "paid to date is 1\\d\\d% of incurred"),
        (times(0.4 / np.array([1, 1, 1, 1, 1.05])), "payments have all but stopped"),
        (times(0.1), "paid only 9% of what is incurred"),
        (line(8)[0], "8 origins"),
        (PAID.earlier(), "4 origins"),
        (cut(PAID, 4), "4 developments"),
        (replace(PAID, unit="USD"), "is in USD"),
        (replace(PAID, measure="incurred"), "given as --paid"),
    ],
)
def test_a_paid_triangle_that_is_not_this_lines_is_refused(paid, message):
    with pytest.raises(InputError, match=message):
        read_ledger(replace(INCURRED, unit="EUR"), paid=paid)


def test_swapped_files_are_refused():
    with pytest.raises(InputError, match="which is which"):
        read_ledger(PAID, paid=INCURRED)


@pytest.mark.parametrize(
    ("paid", "message"),
    [
        (times(0.6), "paid only 54%"),
        (times(np.array([[1.2], [1], [1], [1], [1]])), "negative, for origins 2022"),
        (INCURRED, "are the same"),
    ],
)
def test_an_odd_one_is_a_warning(paid, message):
    assert message in " ".join(read_ledger(INCURRED, paid=paid).warnings)


def test_one_table_vouches_for_its_pair_but_not_for_its_units():
    both = replace(INCURRED, measure="incurred", companion=times(2))
    assert "of incurred" in read_ledger(both).warnings[0]
    with pytest.raises(InputError, match="different units"):
        read_ledger(replace(both, companion=times(1000)))
    unneeded = read_ledger(replace(PAID, measure="paid", companion=times(1000, INCURRED)))
    assert unneeded.incurred is None
    assert "not used" in unneeded.warnings[0]


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        ("incurred", {"value": "paid"}),
        ("paid", {"paid": PAID}),
        (None, {"value": "paid", "pattern": [0.5, 1]}),
        (None, {"paid": PAID, "incurred": INCURRED}),
    ],
)
def test_evidence_that_points_two_ways_stops(measure, options):
    with pytest.raises(InputError, match="Leave out the option that is wrong"):
        read_ledger(replace(INCURRED, measure=measure), **options)


@pytest.mark.slow
def test_real_pairs_pass_and_another_insurers_paid_does_not(reference_data):
    silent = 0
    for name in ("comauto", "othliab", "ppauto", "wkcomp"):
        file = reference_data / "cas" / f"{name}_pos.csv"
        paid, incurred = (
            [square.known() for square in read_squares(file, value).good]
            for value in ("paid", "incurred")
        )
        for k, triangle in enumerate(incurred):
            assert read_ledger(triangle, paid=paid[k]).paid is not None
            with contextlib.suppress(InputError):
                silent += not read_ledger(triangle, paid=paid[k - 1]).warnings
    assert silent <= 1
