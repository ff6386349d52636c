"""Broadband f-k analysis (Rost & Thomas 2002, section 3.5) on windows that follow the wavefront.

One window common to all channels cuts through a wave that takes long to cross the array, and reads its
slowness too low. So the wavefront is found first, and each channel's window is cut where it passes.
"""

import math
from functools import partial

import numpy as np

from arrayview.core.estimation.climbing import climb
from arrayview.core.estimation.maps import SlownessGrid, SlownessMap, finest_step_s_per_km
from arrayview.core.estimation.spectra import Scene, Spectra, grid_factors, grid_power, steered_spectra, summed_power
from arrayview.core.slowness import Slowness
from arrayview.core.types import Array, Progress

_MOST_TILES = 25
_CANDIDATES = 4


def fk_map(scene: Scene, grid: SlownessGrid, progress: Progress) -> tuple[SlownessMap, Slowness]:
    """The map of relative power, and its peak refined between grid points."""
    rough = _tiled_map(scene, grid, progress)
    summits = rough.summits(_CANDIDATES) or [(Slowness(), 0.0)]
    # A coarse grid can rank two lobes wrongly, so all that come near the highest are climbed.
    followed = [_follow(scene, grid, start) for start, power in summits if power >= 0.7 * summits[0][1]]
    spectra = max(followed, key=lambda spectra: spectra.relative_power)
    axis = grid.axis_s_per_km
    return SlownessMap(grid, _power(scene, spectra, axis, axis)), spectra.steering


def _power(scene: Scene, spectra: Spectra, east: Array, north: Array) -> Array:
    steering = spectra.steering
    east, north = east - steering.east_s_per_km, north - steering.north_s_per_km
    return grid_power(spectra.values, spectra.frequencies_hz, scene.recording.geometry, east, north)


def refining_step_s_per_km(scene: Scene, grid: SlownessGrid) -> float:
    """A step well inside the main lobe, yet wide enough for float32 to see its curvature."""
    lobe = finest_step_s_per_km(scene.recording.geometry, scene.band.high_hz)
    return min(lobe / 4, grid.max_s_per_km / 4)


def _follow(scene: Scene, grid: SlownessGrid, start: Slowness) -> Spectra:
    """Climb to the peak and cut the windows there, until the two agree."""
    step = refining_step_s_per_km(scene, grid)
    spectra = steered_spectra(scene, start)
    for _ in range(6):
        before = spectra.steering
        peak = climb(partial(_power, scene, spectra), before, step, grid.max_s_per_km)
        spectra = steered_spectra(scene, peak)
        moved = math.hypot(peak.east_s_per_km - before.east_s_per_km, peak.north_s_per_km - before.north_s_per_km)
        if moved < 0.01 * step:
            break
    return spectra


def _tiled_map(scene: Scene, grid: SlownessGrid, progress: Progress) -> SlownessMap:
    """A search map in square tiles, each with windows cut for its middle.

    Within a tile no window is off by more than about a quarter of its length.
    """
    geometry = scene.recording.geometry
    lobe = finest_step_s_per_km(geometry, scene.band.high_hz)
    search = SlownessGrid(grid.max_s_per_km, 2 * min(max(math.ceil(grid.max_s_per_km / lobe), 12), 250) + 1)
    moveout_s = 2 * grid.max_s_per_km * geometry.radius_km
    tiles = min(math.ceil(2 * moveout_s / scene.window.length_s), _MOST_TILES)
    size = math.ceil(search.points / max(tiles, 1))
    within = (np.arange(size) - (size - 1) / 2) * search.step_s_per_km
    firsts = range(0, search.points, size)
    middles = [first * search.step_s_per_km - grid.max_s_per_km - within[0] for first in firsts]
    power = np.zeros((len(firsts) * size,) * 2, dtype=np.float32)
    factors = None
    for row, north in zip(firsts, middles, strict=True):
        progress(row / search.points)
        for column, east in zip(firsts, middles, strict=True):
            if math.hypot(max(abs(east) - within[-1], 0), max(abs(north) - within[-1], 0)) > grid.max_s_per_km:
                continue
            spectra = steered_spectra(scene, Slowness(east, north))
            if spectra.values.size * size > 8_000_000:
                tile = grid_power(spectra.values, spectra.frequencies_hz, geometry, within, within)
            else:
                factors = factors or grid_factors(geometry, spectra.frequencies_hz, within, within)
                tile = summed_power(spectra.values, *factors)
            power[row : row + size, column : column + size] = tile
    return SlownessMap(search, power[: search.points, : search.points])
