"""Run a command's tasks in other processes or on a Dask cluster, and take their results in order."""

import argparse
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from arrayview import __version__
from arrayview.cli import options
from arrayview.cli.reporting import progress_bar
from arrayview.core import threads as speed
from arrayview.core.errors import InputError, listing
from arrayview.core.gathers.running import Run
from arrayview.core.types import Spread
from arrayview.io.results.event_results import ResultFolder
from arrayview.io.shell import quoted
from arrayview.project.gathers import kept_results
from arrayview.project.places import is_project_file

_ATTEMPTS, _CONNECT_S, _WORKERS_S = 3, 10, 60
_LOOK_EVERY_S = 2.0
_RESUME = "What is done is kept, and the same command goes on from there."


def add_parallel(parser: argparse.ArgumentParser) -> None:
    """The flags that say where a long run works, and where it keeps its finished parts."""
    group = parser.add_argument_group("long runs", "A run that is stopped goes on where it was when it is run again.")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=options.count, default=1, metavar="N", help="work in so many processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster, as in tcp://host:8786")
    group.add_argument("--work", metavar="FOLDER", help="keep the finished parts here, not in ArrayView's own folder")
    group.add_argument(
        "--fresh", action="store_true", help="neither use nor keep finished parts, and do again what has been done"
    )


@contextmanager
def running(arguments: argparse.Namespace, label: str) -> Iterator[Run]:
    """A run as the flags ask for it, with a progress bar of this label."""
    store = None if arguments.fresh else ResultFolder(arguments.work) if arguments.work else kept_results()
    with _workers(arguments) as spread, progress_bar(label) as progress:
        yield Run(store, progress, spread)


@contextmanager
def _workers(arguments: argparse.Namespace) -> Iterator[Spread | None]:
    """None if the work is to be done here."""
    if arguments.scheduler:
        with _cluster(
            arguments.scheduler,
            [str(Path(path).absolute()) for path in arguments.data if not is_project_file(Path(path))],
        ) as spread:
            yield spread
    elif arguments.jobs > 1:
        processes = _Processes(arguments.jobs)
        try:
            yield processes.map
        finally:
            processes.close()
    else:
        yield None


def _start_worker() -> None:
    from threadpoolctl import threadpool_limits

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    speed.THREADS = 1
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


class _Processes:
    def __init__(self, count: int) -> None:
        # Windows can wait for no more than this many.
        self._count = min(count, 60)
        self._pool: ProcessPoolExecutor | None = None

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """If a process dies, the tasks that were not yet handed on start again in new ones."""
        done, failures = 0, 0
        while done < len(items):
            context = multiprocessing.get_context("spawn")
            self._pool = pool = self._pool or ProcessPoolExecutor(self._count, context, _start_worker)
            try:
                for result in _in_order(pool.submit, work, items[done:], lambda: 2 * self._count):
                    done, failures = done + 1, 0
                    yield result
            except BrokenProcessPool:
                self.close()
                if (failures := failures + 1) == _ATTEMPTS:
                    raise InputError(f"The processes keep dying. If memory is short, lower --jobs. {_RESUME}") from None

    def close(self) -> None:
        if self._pool:
            for child in multiprocessing.active_children():
                if child.pid in (getattr(self._pool, "_processes", None) or ()):
                    child.terminate()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _in_order(
    submit: Callable[..., Any],
    work: Callable[[Any], Any],
    items: Iterable[Any],
    ahead: Callable[[], int],
    result_of: Callable[[Any], Any] = lambda future: future.result(),
) -> Iterator[Any]:
    """Only a few tasks for each worker are out at once, so memory does not grow with their number."""
    waiting, futures = iter(items), deque[Any]()
    while True:
        futures.extend(submit(work, item) for item in islice(waiting, max(ahead() - len(futures), 0)))
        if not futures:
            return
        yield result_of(futures.popleft())


@contextmanager
def _cluster(address: str, paths: Sequence[str]) -> Iterator[Spread]:
    try:
        from distributed import Client
    except ImportError:
        advice = f"pip install {quoted('.[cluster]')}"
        raise InputError(f"--scheduler needs Dask. Install ArrayView with its extra: {advice}") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error}).") from None
    with client:
        cluster = _Cluster(client, address, paths)
        cluster.check_scheduler()
        yield cluster.map


def _installation(paths: Sequence[str]) -> tuple[str, list[str]]:
    """Runs on the cluster, and gives ArrayView's version there and the paths that cannot be read there."""
    return __version__, [path for path in paths if not os.access(path, os.R_OK)]


class _Task:
    """A function and its argument, wrapped so that Dask does not take the argument apart to look for tasks in it."""

    def __init__(self, work: Callable[[Any], Any], item: Any) -> None:
        self._work, self._item = work, item

    def __call__(self) -> Any:
        return self._work(self._item)


class _Cluster:
    """A Dask cluster whose workers may come and go. Dask itself would wait for ever for a worker."""

    def __init__(self, client: Any, address: str, paths: Sequence[str]) -> None:
        self._client, self._address, self._paths = client, address, paths
        self._checked: set[str] = set()

    def check_scheduler(self) -> None:
        """The scheduler unpickles every task, so it needs ArrayView too."""
        try:
            found = self._client.run_on_scheduler(_installation, ())
        except Exception as error:  # Whatever unpickling raised there.
            found = error
        self._require_fit("the scheduler", found)

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """The results in the order of the items."""
        from distributed import KilledWorker

        try:
            yield from _in_order(self._submit, work, items, lambda: 2 * self._threads() + 2, self._result)
        except KilledWorker:
            problem = "one task keeps killing its worker. Memory may be short"
            raise InputError(f"{self._address}: {problem}. {_RESUME}") from None
        except (OSError, CancelledError) as error:
            raise InputError(f"{self._address}: the cluster was lost ({error}). {_RESUME}") from None

    def _submit(self, work: Callable[[Any], Any], item: Any) -> Any:
        return self._client.submit(_Task(work, item), pure=False)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_LOOK_EVERY_S)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._threads()
            except Exception:
                # A worker that has only just joined may be the cause.
                self._threads()
                raise

    def _threads(self) -> int:
        """Count the workers' threads, after waiting a while for a worker if there is none. New workers are checked."""
        if not self._client.nthreads():
            print(f"{self._address} has no workers. Waiting up to {_WORKERS_S:g} s for one.", file=sys.stderr)
            try:
                self._client.wait_for_workers(1, timeout=_WORKERS_S)
            except TimeoutError:
                raise InputError(f"{self._address}: the cluster has no workers. {_RESUME}") from None
        threads = self._client.nthreads()
        if new := sorted(threads.keys() - self._checked):
            for worker, found in self._client.run(_installation, self._paths, workers=new, on_error="return").items():
                # One that has died in the meantime says nothing about the installation.
                if not isinstance(found, OSError):
                    self._require_fit(f"the worker {worker}", found)
                    self._checked.add(worker)
        return sum(threads.values())

    def _require_fit(self, who: str, found: Exception | tuple[str, list[str]]) -> None:
        remedy = f"Install ArrayView {__version__} there, and start it again."
        if isinstance(found, Exception):
            raise InputError(f"{self._address}: {who} lacks ArrayView, or has another version ({found}). {remedy}")
        version, unreadable = found
        if version != __version__:
            raise InputError(f"{self._address}: {who} has ArrayView {version}. {remedy}")
        if unreadable:
            raise InputError(f"{self._address}: {who} cannot read {listing(unreadable)}.")
