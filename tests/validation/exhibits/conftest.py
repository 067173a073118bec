from dataclasses import replace

import numpy as np
import pytest

import reserving
from tests.samples import simulated_triangle

ORIGINS = ("<script>alert(1)</script>", r"$\nothing{$", 'R&D "x"', "2023", "2024")
PRIORS = {"loss_ratio": {"centre": [0.68] * 5, "log_sd": 0.1}, "level": {"half_width": 0}}


@pytest.fixture(scope="session")
def pack():
    """A sound fit, whose labels would break a careless page or plot."""
    triangle = simulated_triangle(5)
    excluded = np.zeros((5, 5), dtype=bool)
    excluded[1, 1] = True
    triangle = replace(
        triangle,
        amounts=triangle.amounts * 1e6,
        premium=triangle.premium * 1e6,
        origins=ORIGINS,
        developments=("1", "$_$", "<i>", "4", "5"),
        excluded=excluded,
        source="<img src=x>" + "long" * 40 + ".csv",
    )
    options = {"draws": 700, "scenarios": 5000, "segment": 1, "rates": 0.03, "workers": 1}
    options |= {"booked": 1.2e9, "loss_ratio": 0.7, "last": 3, "bootstrap": 500, "quota_share": 0.3}
    return reserving.Pack(reserving.validate(triangle, priors=PRIORS, **options))


@pytest.fixture(scope="session")
def page(pack, tmp_path_factory):
    return pack.save(tmp_path_factory.mktemp("pack"))
