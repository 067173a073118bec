"""Slow imports, made on a thread while other work leaves the interpreter free."""

import threading
from contextlib import suppress
from functools import cache
from importlib import import_module

from reserving.support.cores import stop_if_cancelled

_POLL_SECONDS = 0.05


@cache
def import_in_background(module: str) -> threading.Thread:
    """Start to import a module, and return the thread that does it.

    Call `wait_for_import` before you import anything else that is large: two threads that import
    the same packages can find them half made.
    """

    def load() -> None:
        # The first real use imports it again, and raises the error where the user can see it.
        with suppress(Exception):
            import_module(module)

    thread = threading.Thread(target=load, name=f"import {module}", daemon=True)
    thread.start()
    return thread


def wait_for_import(module: str) -> None:
    """Wait until a module has been imported. A cancel ends the wait."""
    importing = import_in_background(module)
    while importing.is_alive():
        stop_if_cancelled()
        importing.join(_POLL_SECONDS)
