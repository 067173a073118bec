"""The pack of a validation that was stored in format 2, with its gate overridden."""

import pytest

import reserving
from tests.release.pins import PINS


@pytest.fixture(scope="module")
def stored():
    return reserving.Pack(reserving.load(PINS / "stored" / "validate"))


def test_it_shows_what_it_holds_and_says_what_it_lacks(stored):
    assert "residuals" in stored.plots and "trace" not in stored.plots
    blocks = stored.validation.document().blocks()
    assert any("stored without its triangle" in getattr(block, "words", "") for block in blocks)


@pytest.mark.parametrize("name", ["stability", "sensitivity", "model_figures"])
def test_an_overridden_fit_is_not_said_to_have_passed(stored, name):
    assert stored.table(name)["outcome"].iloc[0] == "gate overridden"
