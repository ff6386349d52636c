"""Compiled loops and threads, for the few kernels that NumPy cannot make fast."""

import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from arrayview.core.types import Array

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R")

THREADS = 2
_building = threading.Lock()


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile with Numba at the first call, which must not be on the GUI thread. The result is kept on disk."""

    @cache
    def build() -> Any:
        import numba

        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # There is no folder to keep it in.
            return numba.njit(**options)(function)

    @wraps(function)
    def call(*arguments: P.args, **named: P.kwargs) -> R:
        with _building:
            kernel = build()
        return kernel(*arguments, **named)

    return call


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Starting on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, dtype=np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


class _OneBlasThread:
    """The products are too small for BLAS's own threads to pay. Runs may overlap, so the last one out restores."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._controller: Any = None
        self._limit: Any = None

    def __enter__(self) -> None:
        import scipy.linalg  # noqa: F401 (compiled loops use its BLAS, which must be loaded to be limited)
        from threadpoolctl import ThreadpoolController

        with self._lock:
            self._users += 1
            if self._users == 1:
                self._controller = self._controller or ThreadpoolController()
                self._limit = self._controller.limit(limits=1, user_api="blas")

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_one_blas_thread = _OneBlasThread()


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """The results in order. Only a few are computed ahead, so memory does not grow with their number."""
    ahead: deque[Future[R]] = deque()
    pool = ThreadPoolExecutor(THREADS, "arrayview-kernel")
    with _one_blas_thread:
        try:
            for item in items:
                ahead.append(pool.submit(work, item))
                if len(ahead) > THREADS:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
