import doctest
from importlib import import_module

import pytest


@pytest.mark.slow
@pytest.mark.parametrize("module", ["reserves", "one_year", "run_off"])
def test_the_docstring_example_runs(module):
    outcome = doctest.testmod(import_module(f"reserving.cdr.{module}"))
    assert outcome.attempted and not outcome.failed
