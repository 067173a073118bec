"""A program written against release 0.2.0 keeps working. Never edit `surface_0_2.json`.

A call is pinned as its positional parameters, its keywords, and those of them that it requires.
"""

import inspect
from pathlib import Path

import pytest
import typer

import reserving
from reserving.cli import app
from tests.release.objects import returned_object
from tests.release.pins import read_json

SURFACE = read_json(Path(__file__).with_name("surface_0_2.json"))


def call_faults(name, function, pinned):
    positional, keywords, required = pinned
    signature = inspect.signature(function)
    if (now := list(signature.parameters)[: len(positional)]) != positional:
        yield f"{name} starts with {now}, not {positional}"
    # A function that takes **options binds any keyword, so its declared options are what count.
    declared = set(signature.parameters) | unpacked_keywords(function, signature)
    if lost := [keyword for keyword in keywords if keyword not in declared]:
        yield f"{name} no longer declares {lost}"
    try:
        signature.bind(*positional, **dict.fromkeys(keywords))
        signature.bind(**dict.fromkeys(required))
    except TypeError as error:
        yield f"{name}: {error}"


def unpacked_keywords(function, signature):
    """Give the keys of the TypedDict in `**options: Unpack[...]`, if there is one."""
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            hint = parameter.annotation
            if isinstance(hint, str):
                hint = eval(hint, inspect.unwrap(function).__globals__)
            for keys in getattr(hint, "__args__", ()):
                return set(keys.__annotations__)
    return set()


def test_every_name_is_still_public():
    assert [name for name in SURFACE["names"] if name not in reserving.__all__] == []
    assert [name for name in SURFACE["names"] if not hasattr(reserving, name)] == []


@pytest.mark.parametrize("name", SURFACE["callables"])
def test_every_call_still_binds(name):
    assert list(call_faults(name, getattr(reserving, name), SURFACE["callables"][name])) == []


@pytest.mark.parametrize("name", SURFACE["flags"])
def test_every_flag_is_still_there(name):
    parameters = typer.main.get_command(app).commands[name].params
    options = [each for each in parameters if each.param_type_name == "option"]
    now = {flag: kind_of(each) for each in options for flag in (*each.opts, *each.secondary_opts)}
    was = SURFACE["flags"][name]
    assert {flag: now.get(flag) for flag in was} == was


def kind_of(option):
    if option.is_flag:
        return "switch"
    return "repeatable" if option.multiple else "value"


@pytest.mark.slow
@pytest.mark.parametrize("name", SURFACE["members"])
def test_every_member_is_still_there(name):
    found, faults = returned_object(name), []
    for member, call in SURFACE["members"][name].items():
        if member not in dir(found) and not hasattr(found, member):
            faults.append(f"{name}.{member} is missing")
        elif call and not callable(getattr(found, member)):
            faults.append(f"{name}.{member} is no longer a method")
        elif call:
            faults += call_faults(f"{name}.{member}", getattr(found, member), call)
        elif inspect.isfunction(inspect.getattr_static(found, member, None)):
            faults.append(f"{name}.{member} has become a method")
    assert faults == []
