"""How many cores one fit may use. The figures never depend on it."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# One per chain. More threads would only multiply the working memory.
_MOST_THREADS = 4
_alone: ContextVar[bool] = ContextVar("alone", default=False)


def machine_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def threads() -> int:
    return 1 if _alone.get() else min(machine_cores(), _MOST_THREADS)


@contextmanager
def one_core() -> Iterator[None]:
    """For a worker that shares the machine with other fits."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


@cache
def _libraries() -> ThreadpoolController:
    # The C library keeps freed memory only up to the size of the largest block that it has had
    # back. Without this one, every working array would be asked of the system afresh.
    np.empty(30_000_000, np.uint8)
    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """BLAS threads slow down small products, and could change their rounding."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


def threaded(work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """`map`, over threads. NumPy releases the interpreter lock."""
    if threads() == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads()) as pool:
        yield from pool.map(work, items)


def chunks(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
