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


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """A read-only view, so that a value can cross threads without a lock."""
    view = np.asarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


#: Like `map`. It may work anywhere, as long as it keeps the order.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
