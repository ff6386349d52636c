"""Q(Δ, h), the term of mb that corrects for the distance Δ and the depth h of the source."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import pairwise

from arrayview.core.errors import InputError


@dataclass(frozen=True)
class MbTable:
    """Q on a grid, for amplitudes in nm. `values` has one row for each depth, with one value for each distance."""

    name: str
    depths_km: tuple[float, ...] = field(repr=False)
    distances_deg: tuple[float, ...] = field(repr=False)
    values: tuple[tuple[float, ...], ...] = field(repr=False, hash=False)

    def __post_init__(self) -> None:
        for what, nodes in (("depths", self.depths_km), ("distances", self.distances_deg)):
            if len(nodes) < 2 or not all(map(math.isfinite, nodes)) or any(b <= a for a, b in pairwise(nodes)):
                raise InputError(f"An mb table needs two {what} or more, each greater than the one before.")
        if len(self.values) != len(self.depths_km) or {len(row) for row in self.values} != {len(self.distances_deg)}:
            raise InputError("An mb table needs one value for each of its depths and distances.")

    def at(self, distance_deg: float, depth_km: float) -> float | None:
        """Q, interpolated linearly in both directions, or None where the table has none.

        A source above the first depth is taken to lie at it. Tables mark the places that they do not cover with 0.
        """
        if not self.distances_deg[0] <= distance_deg <= self.distances_deg[-1] or depth_km > self.depths_km[-1]:
            return None
        total = 0.0
        for row, row_weight in _neighbours(self.depths_km, depth_km):
            for column, weight in _neighbours(self.distances_deg, distance_deg):
                if not self.values[row][column] > 0:
                    return None
                total += row_weight * weight * self.values[row][column]
        return total


def _neighbours(nodes: tuple[float, ...], value: float) -> list[tuple[int, float]]:
    """The indices of the one or two nodes around a value, each with its weight in a linear interpolation."""
    index = max(bisect_right(nodes, value) - 1, 0)
    if value <= nodes[index] or index == len(nodes) - 1:
        return [(index, 1.0)]
    share = (value - nodes[index]) / (nodes[index + 1] - nodes[index])
    return [(index, 1 - share), (index + 1, share)]


#: A bilinear fit to the table of Veith & Clawson (1972), as packaging/fit_mb_table.py prints it.
VEITH_CLAWSON_FIT = MbTable(
    "a fit to Veith & Clawson (1972)",
    depths_km=(0.0, 40.0, 200.0, 500.0, 800.0),
    distances_deg=(20.0, 28.0, 40.0, 82.0, 90.0, 100.0),
    values=(
        (3.01, 3.71, 3.61, 3.85, 3.98, 4.76),
        (2.85, 3.53, 3.40, 3.62, 3.77, 4.51),
        (2.64, 3.17, 3.08, 3.35, 3.52, 4.28),
        (2.62, 2.67, 2.68, 3.04, 3.25, 4.07),
        (2.02, 2.18, 2.38, 2.83, 3.15, 3.97),
    ),
)
