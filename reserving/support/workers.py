"""Many fits at once: on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import Any, TypeVar
from weakref import WeakSet

from reserving.support.cores import cancelled_by, machine_cores, one_core
from reserving.support.errors import InputError
from reserving.support.garbage import collect_seldom
from reserving.support.progress import Progress, silent

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 15
_UNCOUNTED_TASKS = 12
_POLL_SECONDS = 0.05
# There is one for each `open_executor` that is open. An error in its block cancels it.
_open_blocks: ContextVar[tuple[Progress, ...]] = ContextVar("open_blocks", default=())


@contextmanager
def open_executor(
    tasks: int | None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
) -> Iterator[Executor]:
    """Give the user's `executor`, or the cluster at `scheduler`, or a process for each core.

    An error, a cancel or Ctrl-C inside the block stops the tasks that `completed` has started.
    The exception is a task that is already running on a cluster or in the user's own processes:
    that one runs to its end, but nobody waits for it.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    count = min(workers or machine_cores(), _UNCOUNTED_TASKS if tasks is None else tasks)
    chosen: AbstractContextManager[Executor]
    if executor is not None:
        chosen = nullcontext(executor)
    elif scheduler is not None:
        chosen = _cluster(scheduler)
    elif count <= 1:
        chosen = ThreadPoolExecutor(1)
    else:
        chosen = _processes(count)
    with chosen as running:
        block = Progress()
        token = _open_blocks.set((*_open_blocks.get(), block))
        try:
            yield running
        except BaseException:
            block.cancel()
            raise
        finally:
            _open_blocks.reset(token)


def completed(
    executor: Executor,
    work: Callable[..., Outcome],
    tasks: Mapping[Key, tuple[Any, ...]],
    progress: Progress = silent,
) -> Iterator[tuple[Key, Outcome | Exception]]:
    """Give each task's outcome, or its error, as it finishes. One that fails stops no other.

    The tasks start at once, so the caller can do other work before it asks for the first. A cancel
    of `progress` raises `Cancelled` here without waiting for a task. The caller does the counting.
    """
    # The caller's progress may hold a bar, which cannot be sent to another process.
    abandoned = Progress()
    stops = (*_open_blocks.get(), abandoned)
    futures = {executor.submit(_run_task, stops, work, *task): key for key, task in tasks.items()}
    return _as_they_finish(futures, progress, abandoned)


def _as_they_finish(
    futures: dict[Future[Outcome], Key], progress: Progress, abandoned: Progress
) -> Iterator[tuple[Key, Outcome | Exception]]:
    try:
        while futures:
            progress.raise_if_cancelled()
            done, _ = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [future for future in futures if future in done]:
                outcome: Outcome | Exception
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = error
                yield futures.pop(future), outcome
    finally:
        abandoned.cancel()
        for future in futures:
            future.cancel()


def _run_task(
    stops: tuple[Progress, ...], work: Callable[..., Outcome], *arguments: Any
) -> Outcome:
    with one_core(), cancelled_by(*stops):
        return work(*arguments)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    from multiprocessing import Pipe

    # Unlike the standard pool, loky's needs no `__main__` guard in the user's script.
    from loky import ProcessPoolExecutor

    submitted: WeakSet[Any] = WeakSet()

    class Pool(ProcessPoolExecutor):
        def submit(self, *arguments: Any, **keywords: Any) -> Future[Any]:
            future = super().submit(*arguments, **keywords)
            submitted.add(future)
            return future

    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        pool = Pool(count, initializer=_start_worker, initargs=(lifeline,))
        try:
            yield pool
        except BaseException:
            # Before it kills the workers, loky sets an error on every waiting future. A cancelled
            # future refuses that, which would crash loky's own thread.
            for future in submitted:
                if future.cancelled():
                    future.set_exception = lambda error: None
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()


def _start_worker(lifeline: Any) -> None:
    _follow_parent(lifeline)
    collect_seldom()


def _follow_parent(lifeline: Any) -> None:
    """Make a worker end when its command does, even if that was killed.

    Only the command holds the pipe's other end, and every system closes that when it dies. Its
    process id would not do: Windows goes on reporting a dead parent's.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    # A terminal sends Ctrl-C to the workers too. The command ends them, without their tracebacks.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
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
