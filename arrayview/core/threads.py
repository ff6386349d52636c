"""Run chunks of a long computation in a few threads. NumPy and the compiled loops release the GIL."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = 2
#: So many items are in hand at once, which lets the other threads work on while the caller is busy with a result.
_AHEAD = 4


class _OneBlasThread:
    """Limits BLAS to one thread, as our matrix products are too small for its own threads to pay.

    Runs may overlap, so the last one to finish restores the limit.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._controllers: dict[bool, Any] = {}
        self._limit: Any = None

    def __enter__(self) -> None:
        from threadpoolctl import ThreadpoolController

        with self._lock:
            self._users += 1
            if self._users == 1:
                # A controller knows only the libraries that were loaded before it, and SciPy has a BLAS of its own.
                if (has_scipy := "scipy.linalg" in sys.modules) not in self._controllers:
                    self._controllers[has_scipy] = ThreadpoolController()
                self._limit = self._controllers[has_scipy].limit(limits=1, user_api="blas")

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


one_blas_thread = _OneBlasThread()


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """Like `map`, in `THREADS` threads. Results come in order. Only a few are computed ahead, to bound memory.

    The caller's thread is one of them, and takes on an item whenever it would otherwise wait. What it does with the
    results thus never has to share a core with the work.
    """
    if THREADS == 1:
        with one_blas_thread:
            yield from map(work, items)
        return
    waiting, ahead = iter(items), deque[tuple[T, Future[R]]]()
    pool = ThreadPoolExecutor(THREADS - 1, "arrayview-kernel")
    with one_blas_thread:
        try:
            while True:
                ahead.extend((item, pool.submit(work, item)) for item in islice(waiting, _AHEAD - len(ahead)))
                if not ahead:
                    return
                if ahead[0][1].done() or not _take_over(work, ahead):
                    yield ahead.popleft()[1].result()
        finally:
            pool.shutdown(cancel_futures=True)


def _take_over(work: Callable[[T], R], ahead: deque[tuple[T, Future[R]]]) -> bool:
    """Do the first item that no thread has begun. Returns whether there was one."""
    for at, (item, future) in enumerate(ahead):
        if future.cancel():
            ahead[at] = item, (own := Future[R]())
            try:
                own.set_result(work(item))
            except Exception as error:
                own.set_exception(error)  # It is raised in its turn, after the earlier results.
            return True
    return False
