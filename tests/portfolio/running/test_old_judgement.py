"""New lives and claims, valued on the judgement of the last close."""

import shutil

import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving.examples import FOLDER

LIVES = {"name": "Lives", "lives": "lives.csv", "table": "table.csv", "scenarios": 1000}
CLAIMS = {"name": "Large", "claims": "claims.csv", "exposure": "exposure.csv", "scenarios": 200}
CLAIMS |= {"threshold": 5e5, "retention": 1e6, "limit": 4e6, "segment": 1}


def copy_scaled(example, to, column, factor, rows=None):
    table = pd.read_csv(FOLDER / example, dtype=str)[:rows]
    table[column] = table[column].astype(float) * factor
    table.to_csv(to, index=False)


def assert_only_judgement_differs(judged, plain):
    """Both closes have the same data, and `plain` kept the last close's judgement."""
    steps, expected = (
        {step.name: step.best_estimate for step in close.walk.steps if step.best_estimate}
        for close in (judged, plain)
    )
    added = judged.total.best_estimate - plain.total.best_estimate
    assert expected and added
    assert steps == approx(expected | {"model and judgement": added})


@pytest.mark.slow
def test_new_lives_are_valued_on_the_old_table_though_it_was_overwritten(desk):
    lives, table = desk.folder / "lives.csv", desk.folder / "table.csv"
    copy_scaled("injury_lives.csv", lives, "amount", 1, rows=4)
    shutil.copy(FOLDER / "injury_table.csv", table)
    desk.write(LIVES)
    old = desk.close()
    copy_scaled("injury_lives.csv", lives, "amount", 1.1, rows=5)
    later = {"valuation_date": "2027-12-31", "previous": old.folder, "workers": 1}
    plain = reserving.close(desk.book, **later)
    lighter = pd.read_csv(table)
    lighter.assign(qx=lighter.qx**1.1).to_csv(table, index=False)
    assert_only_judgement_differs(reserving.close(desk.book, **later), plain)
    assert not list(old.folder.rglob("lives.csv"))


@pytest.mark.slow
def test_a_corrected_listing_is_valued_on_the_old_keys(desk):
    listing = desk.folder / "claims.csv"
    shutil.copy(FOLDER / "claims_listing.csv", listing)
    shutil.copy(FOLDER / "claims_exposure.csv", desk.folder / "exposure.csv")
    desk.write(CLAIMS)
    old = desk.close()
    copy_scaled("claims_listing.csv", listing, "incurred", 1.02)
    plain = reserving.close(desk.book, previous=old, workers=1)
    desk.write(CLAIMS | {"threshold": 4.9e5})
    assert_only_judgement_differs(reserving.close(desk.book, previous=old, workers=1), plain)
    assert not list(old.folder.rglob("claims.csv"))
