"""Carry the place of a cell from its name into an error, so that a front end can mark the cell.

`Grid.where` names a cell with a `Message` that holds its `Place`. An f-string would keep only the
words, so an error about a cell is built with these two functions.
"""

from reserving.support.errors import InputError
from reserving.support.messages import Message


def followed_by(cell_name: str, words: str) -> Message:
    """Put some words after the name of a cell, and keep the cell's place if the name has one."""
    place = cell_name.place if isinstance(cell_name, Message) else None
    return Message(cell_name + words, "error", place=place)


def cell_error(cell_name: str, words: str) -> InputError:
    """Make the error that starts with the name of a cell, and goes on with `words`."""
    return InputError(followed_by(cell_name, words))
