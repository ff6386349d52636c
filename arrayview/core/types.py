"""Type aliases and helpers shared by the whole core."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]

#: Called with the fraction done. It may raise `Cancelled`.
Progress = Callable[[float], None]


def no_progress(fraction: float) -> None:
    """The progress callback of a caller who does not listen."""


def share_of(progress: Progress, number: int, count: int) -> Progress:
    """The progress callback for one of `count` equal steps, which are numbered from zero."""
    return lambda fraction: progress((number + fraction) / count)


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """The values as a read-only array, copied only if their type differs. Threads can share it without a lock."""
    view = np.asarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


#: A function like `map` that may do its work in other processes, and must return the results in order.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
