import os

import pytest

from reserving.engines import get_engine
from reserving.support.errors import InputError


@pytest.fixture
def cmdstan():
    """The engine's name. Without CmdStan the test skips, unless CI has said that it must run."""
    try:
        get_engine("cmdstan")
    except InputError:
        if os.environ.get("RESERVING_REQUIRE_CMDSTAN"):
            raise
        pytest.skip("CmdStan is not installed")
    return "cmdstan"


@pytest.fixture(params=["embedded", pytest.param("cmdstan", marks=pytest.mark.cmdstan)])
def engine(request):
    """The name of each engine in turn."""
    return request.getfixturevalue("cmdstan") if request.param == "cmdstan" else request.param
