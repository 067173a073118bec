"""Run the example in each public docstring."""

import doctest
import inspect

import pytest

import reserving


def documented():
    """Each public name and method that has an example, by its name. None is listed twice."""
    found = {}
    for name in reserving.__all__:
        owner = getattr(reserving, name)
        members = inspect.getmembers(owner, inspect.isroutine) if inspect.isclass(owner) else []
        for label, each in [(name, owner), *((f"{name}.{n}", m) for n, m in members)]:
            ours = (getattr(each, "__module__", None) or "").startswith("reserving")
            if ours and ">>>" in (each.__doc__ or ""):
                found.setdefault(each.__doc__, label)
    return {label: text for text, label in found.items()}


EXAMPLES = documented()


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name], {}, name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted
    assert not outcome.failed
