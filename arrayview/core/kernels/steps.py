"""Short steps of time, in which the detector's loops measure traces.

The detector's loops allocate nothing and take no slices. Their wrappers do that, since each array function would take
Numba a good part of a second to compile.
"""

import numpy as np

from arrayview.core.kernels.arrays import require, require_array
from arrayview.core.kernels.vectors import NARROW, SQUARE
from arrayview.core.types import Array


class Steps:
    """Steps that each run from one of `edges`, which are sample numbers, up to the next.

    Attributes:
        shares: The reciprocal of each step's length, and a vector of zeros after them.
        widest: The length of the longest step.
        fit_vectors: Whether every step is exactly one vector long, as at 40 Hz.
    """

    def __init__(self, edges: Array) -> None:
        require_array("edges", edges, np.int64, None)
        lengths = np.diff(edges)
        require(len(edges) >= 2 and edges[0] < edges[-1] and lengths.min() >= 0, "`edges` must rise.")
        self.edges, self.shares = edges.copy(), np.zeros(len(edges) + NARROW, dtype=np.float32)
        np.reciprocal(lengths.astype(np.float32), out=self.shares[: len(lengths)])
        self.widest, self.fit_vectors = int(lengths.max()), bool((lengths == NARROW).all())

    def __len__(self) -> int:
        return len(self.edges) - 1

    def require_inside(self, rows: Array, before: int = 0, after: int = 0) -> None:
        """Refuse rows that lack so many samples before and after the steps, and room to finish the last vector."""
        has_room = before <= self.edges[0] and self.edges[-1] + after + SQUARE <= rows.shape[1]
        require(has_room, "`rows` lacks padding beyond `edges`.")
