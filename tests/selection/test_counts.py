import numpy as np
import pytest
from pytest import approx

import reserving
from reserving.selection.diagnostics import diagnose
from tests.selection.lines import claims, inputs_of, triangle

TABLE, _ = claims(count=200, years=5)
AMOUNTS = TABLE[["origin", "development", "paid", "incurred"]]


def wide(column, table=TABLE):
    return table.pivot(index="origin", columns="development", values=column)


def sheet(column):
    frame = wide(column).reset_index().astype(object)
    return [list(frame.columns), *frame.where(frame.notna(), None).to_numpy().tolist()]


def assert_counted(inputs):
    assert inputs.counts.reported == approx(wide("reported_count").to_numpy(), nan_ok=True)
    assert inputs.counts.closed == approx(wide("closed_count").to_numpy(), nan_ok=True)


@pytest.mark.parametrize(
    "names",
    [
        ("reported_count", "closed_count"),
        ("Reported", "Closed"),
        ("Reported Claim Counts", "Closed Claim Counts"),
        ("Number of claims", "Number of claims settled"),
        ("ReportedCount", "ClosedCount"),
        ("n_reported", "n_closed"),
        ("Nombre de sinistres déclarés", "Nombre de sinistres clos"),
    ],
)
def test_counts_are_read_beside_the_amounts_or_apart(names):
    table = TABLE.rename(columns=dict(zip(TABLE.columns[-2:], names, strict=True)))
    assert_counted(inputs_of(table))
    assert_counted(inputs_of(AMOUNTS, counts=table.drop(columns=["paid", "incurred"])))


def test_counts_are_read_from_sheets(workbook):
    sheets = {"Paid": "paid", "Reported counts": "reported_count", "Closed counts": "closed_count"}
    assert_counted(inputs_of(workbook(**{name: sheet(each) for name, each in sheets.items()})))


def test_open_claims_stand_for_closed_ones():
    table = TABLE.assign(open_count=TABLE.reported_count - TABLE.closed_count)
    assert_counted(inputs_of(table.drop(columns="closed_count")))


def test_faulty_counts_stop_only_the_one_who_gave_them():
    swapped = TABLE.assign(reported_count=TABLE.closed_count, closed_count=TABLE.reported_count)
    with pytest.raises(reserving.InputError, match="Check which is which"):
        inputs_of(AMOUNTS, counts=swapped)
    with pytest.raises(reserving.InputError, match="holds no claim counts"):
        inputs_of(AMOUNTS, counts=AMOUNTS)
    warnings = reserving.chain_ladder(swapped, column="paid").warnings
    assert any("claim counts are not used" in warning for warning in warnings)


def test_the_diagnostic_triangles():
    paid, incurred, reported, closed = TABLE.iloc[1, 2:]
    found = {name: cells[0][1] for name, cells in diagnose(inputs_of(TABLE)).triangles.items()}
    assert found["paid_to_incurred"] == approx(paid / incurred)
    assert found["average_case_reserve"] == approx((incurred - paid) / (reported - closed))
    assert found["average_paid"] == approx(paid / closed)
    assert found["closure_rate"] == approx(closed / reported)


@pytest.mark.parametrize(("measure", "count"), [("paid", "closed"), ("incurred", "reported")])
def test_the_average_cost_method_is_number_times_cost(measure, count):
    def ladder(cells):
        origins = reserving.chain_ladder(triangle(cells.to_numpy())).origins
        return np.array([origin.ultimate for origin in origins])

    number = wide(f"{count}_count")
    origins = reserving.chain_ladder(TABLE, selections={}).selection.origins
    found = [origin.by_method[f"{measure}-average-cost"] for origin in origins]
    assert found == approx(ladder(number) * ladder(wide(measure) / number))


def changed(table, **options):
    warnings = reserving.chain_ladder(table, **options).warnings
    return " ".join(warning for warning in warnings if "has changed" in warning)


def test_steady_practice_is_not_warned_of():
    table, _ = claims(inflation=0.1)
    assert not changed(table, column="paid") + changed(table, column="incurred")


def test_stronger_case_reserves_mislead_incurred_and_the_adjustment_mends_it():
    table, truth = claims(case=1.4)
    assert "Case reserving has changed" in changed(table, column="incurred")
    assert not changed(table, column="paid")
    assert "Case reserving or settlement" in changed(table.iloc[:, :4], column="incurred")

    weights = {"ultimate": [{"weights": {"incurred-chain-ladder": 1}}]}
    adjusted = weights | {"incurred": {"berquist_sherman": {"trend": 0.05}}}
    assert "overstate" in changed(table, selections=weights)
    assert not changed(table, selections=adjusted)
    plain, mended = (
        reserving.chain_ladder(table, selections=each).selection.reserve
        for each in (weights, adjusted)
    )
    assert plain > 1.2 * truth and mended == approx(truth, rel=0.07)


def test_quicker_settlement_misleads_paid_and_the_adjustment_mends_it():
    table, truth = claims(speed=1.5)
    assert "speed of settlement has changed" in changed(table, column="paid")
    adjusted = reserving.chain_ladder(table, column="paid").diagnostics.berquist_sherman["paid"]
    assert adjusted.unadjusted_reserve > 1.5 * truth
    assert abs(adjusted.reserve - truth) < (adjusted.unadjusted_reserve - truth) / 3


@pytest.mark.parametrize(("measure", "entry"), [("incurred", {"trend": 0.0}), ("paid", {})])
def test_the_average_cost_method_takes_the_restated_amounts(measure, entry):
    table, _ = claims(case=1.4)
    choices = {measure: {"berquist_sherman": entry}}
    origins = reserving.chain_ladder(table, selections=choices).selection.origins
    by_cost, by_ladder = (
        sum(origin.by_method[f"{measure}-{method}"] for origin in origins)
        for method in ("average-cost", "chain-ladder")
    )
    assert by_cost == approx(by_ladder, rel=0.005)
