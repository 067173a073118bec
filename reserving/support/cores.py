"""How many cores one fit may use, and how its threads stop. The figures depend on neither."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from reserving.support.progress import Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# One per chain. More threads would only multiply the working memory.
_MOST_THREADS = 4
_alone: ContextVar[bool] = ContextVar("alone", default=False)
_watched: ContextVar[tuple[Progress, ...]] = ContextVar("watched", default=())


@cache
def machine_cores() -> int:
    """Count the cores that this process may use, within a container's quota if it has one."""
    from loky import cpu_count

    return cpu_count()


def threads() -> int:
    """Count the threads that the current fit may use."""
    return 1 if _alone.get() else min(machine_cores(), _MOST_THREADS)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep the work inside to one thread, since it shares the machine with other fits."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


@contextmanager
def cancelled_by(*progresses: Progress) -> Iterator[None]:
    """Make the work inside stop when any of `progresses` is cancelled, however deep it has gone.

    The engines and `threaded` look for that, so the arithmetic need not pass a `Progress` down.
    """
    token = _watched.set((*_watched.get(), *progresses))
    try:
        stop_if_cancelled()
        yield
    finally:
        _watched.reset(token)


def stop_if_cancelled() -> None:
    """Raise `Cancelled` if the progress of any enclosing `cancelled_by` has been cancelled."""
    for progress in _watched.get():
        progress.raise_if_cancelled()


@cache
def _libraries() -> ThreadpoolController:
    # The C library keeps freed memory only up to the size of the largest block that it has had
    # back. Without this one, every working array would be asked of the system afresh.
    np.empty(30_000_000, np.uint8)
    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread: more would slow small products, and could change their rounding."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


def threaded(work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """Apply `work` to each item in order, over threads. NumPy releases the interpreter lock."""
    if threads() == 1:
        for item in items:
            stop_if_cancelled()
            yield work(item)
        return
    pool = ThreadPoolExecutor(threads(), initializer=_start_thread, initargs=(_watched.get(),))
    try:
        for outcome in pool.map(work, items):
            stop_if_cancelled()
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)


def _start_thread(watched: tuple[Progress, ...]) -> None:
    """Make a thread stop when its caller would, and start no threads of its own."""
    _watched.set(watched)
    _alone.set(True)


def chunks(count: int, size: int) -> list[slice]:
    """Split `count` items into consecutive slices of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
