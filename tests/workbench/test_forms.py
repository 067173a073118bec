"""A form gives a job the options that the command on the page gives it."""

import shlex

import pytest
from typer.testing import CliRunner

from reserving import InputError
from reserving.cli import app, running
from reserving.jobs.registry import commands
from reserving.workbench import forms
from reserving.workbench.questions import answers


def sample(option):
    if choices := forms.field(option)["choices"]:
        return choices[0]
    if option.value_type:
        return {"share": "5%", "amount": "1500.5", "date": "2026-12-31"}[option.value_type.name]
    if option.within:
        return str(int(max(option.within[0], 1)))
    if option.name == "segments":
        return "motor=motor liability"
    if option.name == "limits":
        return "r_hat=1.02"
    is_number = option.types in ((int,), (float,)) or "[float]" in str(option.types[:1])
    return "3" if is_number else "two words"


@pytest.mark.parametrize("name", commands())
def test_every_field_of_every_form_reaches_the_command_line(name, monkeypatch):
    command, received = commands()[name], {}
    monkeypatch.setattr(running, "_perform", lambda _, given, *rest: received.update(given))
    options = forms.offered(command)
    given = forms.values_of(options, {option.name: sample(option) for option in options})
    done = CliRunner().invoke(app, shlex.split(forms.command_line(command, given))[1:])
    assert done.exit_code == 0, done.stderr
    assert received.keys() == given.keys()
    for option in options:
        by_flag, by_form = (option.checked(each[option.name]) for each in (received, given))
        assert forms.field(option, by_flag) == forms.field(option, by_form)


def test_a_form_lists_every_fault():
    options = forms.offered(commands()["run"])
    with pytest.raises(InputError) as error:
        forms.values_of(options, {"draws": "many", "valuation_date": "soon", "rates": "3%"})
    assert len(error.value.messages) == 2


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            'Give --sheet "Motor or home" or --sheet Fire --column paid.',
            [{"sheet": "Motor or home"}, {"sheet": "Fire", "column": "paid"}],
        ),
        (
            "Give a.xlsx#One or a.xlsx#Two.",
            [{"triangle": "a.xlsx#One"}, {"triangle": "a.xlsx#Two"}],
        ),
        ("Say so with --incremental or --cumulative.", [{"incremental": x} for x in ("yes", "no")]),
        ('It could be either. Give --decimal "." or ",".', [{"decimal": "."}, {"decimal": ","}]),
        ("Give --premium FILE.", []),
    ],
)
def test_the_answers_that_a_message_offers(words, expected):
    assert answers(InputError(words).messages[0]) == expected
