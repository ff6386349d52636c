"""Results made ready to paint, in the worker that computed them."""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from arrayview.core.beams.vespagram import Vespagram
from arrayview.core.estimation.maps import SlownessMap
from arrayview.core.types import Array

MAP_RANGE_DB = 12.0
ISOLINES_DB = (-1, -3, -5, -7, -9)
VESPA_RANGE_DB = 30.0
_MOST_ISOLINES = 60


@dataclass(frozen=True, eq=False)
class MapPicture:
    """Colour indices with north in the first row, and isolines by level as east and north in s/km."""

    map: SlownessMap
    levels: Array
    isolines: dict[int, list[Array]]
    top_power: float


def _indices(shares: Array) -> Array:
    """Shares from 0 to 1 as colour indices, with the last row first, as images want them."""
    return np.ascontiguousarray((np.clip(np.nan_to_num(shares[::-1]), 0, 1) * 255 + 0.5).astype(np.uint8))


def map_picture(power: SlownessMap) -> MapPicture:
    decibels, axis = power.power_db(), power.grid.axis_s_per_km
    contours = contour_generator(axis, axis, decibels, line_type="Separate")
    isolines: dict[int, list[Array]] = {}
    for level in ISOLINES_DB:
        lines = [np.asarray(line) for line in contours.lines(level)]
        # In noise, the lower isolines would only cover the map in specks.
        if isolines and len(lines) > _MOST_ISOLINES:
            break
        isolines[level] = lines
    return MapPicture(power, _indices(1 + decibels / MAP_RANGE_DB), isolines, power.power_at(power.highest()))


@dataclass(frozen=True, eq=False)
class VespaPicture:
    """Colour indices with the sweep's end in the first row; the colour bar runs from `low` to `high`."""

    vespagram: Vespagram
    levels: Array
    low: float
    high: float
    label: str


def vespa_picture(vespagram: Vespagram, style: str) -> VespaPicture:
    signed = style == "amplitude" and not vespagram.pooled
    values = vespagram.amplitudes if signed else vespagram.envelope()
    shares = np.nan_to_num(values) / (np.abs(np.nan_to_num(values)).max() or 1)
    if signed:
        return VespaPicture(vespagram, _indices((shares + 1) / 2), -1, 1, "Relative amplitude")
    if style == "decibels":
        decibels = 20 * np.log10(np.maximum(shares, 1e-6))
        return VespaPicture(vespagram, _indices(1 + decibels / VESPA_RANGE_DB), -VESPA_RANGE_DB, 0, "Envelope (dB)")
    return VespaPicture(vespagram, _indices(shares), 0, 1, "Relative envelope")
