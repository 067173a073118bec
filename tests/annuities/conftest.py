import numpy as np
import pandas as pd
import pytest

from reserving import InputError
from reserving.annuities.command import AnnuitiesOptions
from reserving.annuities.job import AnnuitiesJob


@pytest.fixture(scope="session")
def short_table():
    """Lives die out between 60 and 70, so that every outcome can be listed."""
    men = [1000, 930, 850, 760, 640, 500, 370, 220, 110, 30, 0]
    women = [1000, 960, 900, 830, 740, 620, 480, 330, 170, 60, 0]
    ages = np.tile(np.arange(60, 71), 2)
    return pd.DataFrame({"sex": ["M"] * 11 + ["F"] * 11, "age": ages, "lx": men + women})


@pytest.fixture(scope="session")
def prepare(short_table):
    """From a file, or from rows laid over a man of 60 with 1 a year."""

    def job(lives, **options):
        if isinstance(lives, list):
            man = {"sex": "M", "birth_date": "1966-12-31", "amount": 1}
            lives = pd.DataFrame([man | row for row in lives])
        usual = {"table": short_table, "valuation_date": "2026-12-31", "rates": 0.02}
        return AnnuitiesJob.prepare(AnnuitiesOptions(lives, **usual | options))

    return job


@pytest.fixture(scope="session")
def value(prepare):
    return lambda lives, **options: prepare(lives, **options).run()


@pytest.fixture(scope="session")
def refusal(prepare):
    def message(lives, **options):
        with pytest.raises(InputError) as error:
            prepare(lives, **options)
        return str(error.value)

    return message
