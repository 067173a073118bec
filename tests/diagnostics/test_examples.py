import doctest

import pytest

from diagnostics import gate, plots


@pytest.mark.parametrize("module", [gate, plots])
def test_the_docstring_examples_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
