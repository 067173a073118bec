"""Many fits at once: on this machine's cores, or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from reserving.support.cores import machine_cores, one_core
from reserving.support.errors import InputError

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 15
_UNCOUNTED_TASKS = 12


@contextmanager
def open_executor(
    tasks: int | None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
) -> Iterator[Executor]:
    """The user's `executor`, or the cluster at `scheduler`, or a process for each core."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    count = min(workers or machine_cores(), _UNCOUNTED_TASKS if tasks is None else tasks)
    if executor is not None:
        yield executor
    elif scheduler is not None:
        with _cluster(scheduler) as cluster:
            yield cluster
    elif count <= 1:
        with ThreadPoolExecutor(1) as thread:
            yield thread
    else:
        with _processes(count) as pool:
            yield pool


def completed(
    executor: Executor, work: Callable[..., Outcome], tasks: Mapping[Key, tuple[Any, ...]]
) -> Iterator[tuple[Key, Outcome | Exception]]:
    """Each task's outcome, or its error, as it finishes. One that fails stops no other.

    They start at once, so the caller can do other work before it asks for the first.
    """
    return _as_they_finish(
        {executor.submit(_on_one_core, work, *task): key for key, task in tasks.items()}
    )


def _as_they_finish(
    futures: dict[Future[Outcome], Key],
) -> Iterator[tuple[Key, Outcome | Exception]]:
    try:
        for future in as_completed(futures):
            outcome: Outcome | Exception
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield futures.pop(future), outcome
    finally:
        for future in futures:
            future.cancel()


def _on_one_core(work: Callable[..., Outcome], *arguments: Any) -> Outcome:
    with one_core():
        return work(*arguments)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    from multiprocessing import Pipe

    # Unlike the standard pool, loky's needs no `__main__` guard in the user's script.
    from loky import ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        pool = ProcessPoolExecutor(count, initializer=_follow_parent, initargs=(lifeline,))
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, kill_workers=True)
            raise
        pool.shutdown()


def _follow_parent(lifeline: Any) -> None:
    """A worker must not outlive a command that was killed.

    Only the command holds the pipe's other end, and every system closes that when it dies. Its
    process id would not do: Windows goes on reporting a dead parent's.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install the extra from the project: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and workers with `dask worker ADDRESS`."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no worker. Start one with "
                f"`dask worker {address}`."
            ) from None
        yield client.get_executor(pure=False)
