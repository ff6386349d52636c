"""Broadband f-k analysis (Rost & Thomas 2002, section 3.5), on windows that follow the wavefront.

One window common to all channels cuts through a wave that takes long to cross the array, and reads its slowness too
low. So the wavefront is found first, and each channel's window is cut where the wavefront passes its site.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from arrayview.core.estimation.climbing import climb
from arrayview.core.estimation.maps import MapSearch, SlownessGrid, SlownessMap, finest_step_s_per_km
from arrayview.core.estimation.spectra import EstimatorInput, Spectra, grid_factors, steered_spectra, summed_power
from arrayview.core.estimation.steering import steered_power
from arrayview.core.geometry import Geometry
from arrayview.core.slowness import Slowness
from arrayview.core.types import Array, Progress

_MOST_TILES = 25
_CANDIDATES = 4


def fk_map(data: EstimatorInput, grid: SlownessGrid, progress: Progress) -> MapSearch:
    """The map of relative beam power, and its peak refined between grid points.

    P(s) = Σ_f |mean_j X_j(f) exp(2πi f τ_j)|² / Σ_f mean_j |X_j(f)|², for the channels' spectra X_j at the frequencies
    f of the band and their delays τ_j in s at the slowness s, positive for later (after Rost & Thomas 2002, eq. 27). P
    is 1 for a perfect wave, and about 1/N for noise that is independent on N channels.
    """
    spectra = strongest_wave(data, grid, progress)
    return MapSearch(
        map_of(data, spectra, grid), spectra.steering, lambda start: climb_to_wave(data, grid, start).steering
    )


def strongest_wave(data: EstimatorInput, grid: SlownessGrid, progress: Progress) -> Spectra:
    """Search the slowness plane for the wave of the highest relative power, and return the spectra steered to it."""
    summits = coarse_map(data, grid, progress).summits(_CANDIDATES) or [(Slowness(), 0.0)]
    # A coarse grid can rank two lobes wrongly, so all that come near the highest are climbed.
    followed = [climb_to_wave(data, grid, start) for start, power in summits if power >= 0.7 * summits[0][1]]
    return max(followed, key=lambda spectra: spectra.relative_power)


def map_of(data: EstimatorInput, spectra: Spectra, grid: SlownessGrid) -> SlownessMap:
    """The relative power of spectra at every point of a grid.

    Under a plane wave the power varies smoothly with slowness, no faster than the aperture and the highest frequency
    allow. A grid that is finer than that is interpolated from fewer Chebyshev nodes, to within 1e-5 of full power.
    """
    geometry = data.recording.geometry
    radians = (
        2 * math.pi * spectra.frequencies_hz.max() * grid.max_s_per_km * np.ptp(geometry.offsets_km[:, :2], axis=0)
    )
    counts = [math.ceil(each + 5 * each ** (1 / 3)) + 4 for each in radians.tolist()]
    if not geometry.is_plane or max(counts) > 0.8 * grid.points:
        return SlownessMap(grid, _power(data, spectra, grid.axis_s_per_km, grid.axis_s_per_km))
    (east, to_east), (north, to_north) = (_chebyshev(count, grid.points) for count in counts)
    few = _power(data, spectra, east * grid.max_s_per_km, north * grid.max_s_per_km)
    return SlownessMap(grid, np.maximum(to_north @ few @ to_east.T, 0))


@lru_cache(maxsize=32)
def _chebyshev(count: int, points: int) -> tuple[Array, Array]:
    """Chebyshev nodes between -1 and 1, and the matrix that interpolates values there to evenly spaced points."""
    angles, orders = (np.arange(count) + 0.5) * math.pi / count, np.arange(count)
    to_terms = np.cos(np.outer(orders, angles)) * np.where(orders, 2, 1)[:, None] / count
    matrix = np.cos(np.outer(np.arccos(np.linspace(-1, 1, points)), orders)) @ to_terms
    return np.cos(angles), matrix.astype(np.float32)


def _power(data: EstimatorInput, spectra: Spectra, east: Array, north: Array) -> Array:
    geometry = data.recording.geometry
    return steered_power(spectra.values, spectra.frequencies_hz, geometry, spectra.steering, east, north)


def refining_step_s_per_km(data: EstimatorInput, grid: SlownessGrid) -> float:
    """The step for climbing to a peak: well inside the main lobe, yet wide enough for float32 to see curvature."""
    lobe = finest_step_s_per_km(data.recording.geometry, data.band.high_hz)
    return min(lobe / 4, grid.max_s_per_km / 4)


def climb_to_wave(data: EstimatorInput, grid: SlownessGrid, start: Slowness) -> Spectra:
    """Find the wave nearest to a starting slowness, and return the spectra steered to it.

    The peak depends on where the windows were cut. So climbing to the peak and cutting the windows there alternate,
    until the peak no longer moves.
    """
    step = refining_step_s_per_km(data, grid)
    spectra = steered_spectra(data, start)
    for _ in range(6):
        before = spectra.steering
        peak = climb(partial(_power, data, spectra), before, step, grid.max_s_per_km)
        spectra = steered_spectra(data, peak)
        if peak.distance_s_per_km(before) < 0.01 * step:
            break
    return spectra


@dataclass(frozen=True, eq=False)
class Tiling:
    """A search grid that samples every lobe, divided into square tiles that each have their own windows.

    A tile's windows are cut for the slowness at its middle, so that within it no window is off by more than about a
    quarter of its length. `within` holds the slownesses in s/km along a tile's side, counted from its middle. Each of
    `tiles` is the tile's first row and first column in the `search` grid, and its middle.
    """

    search: SlownessGrid
    within: Array
    tiles: tuple[tuple[int, int, Slowness], ...]

    @classmethod
    def of(cls, geometry: Geometry, high_hz: float, length_s: float, max_s_per_km: float) -> "Tiling":
        """Choose the grid and the tiles for windows of `length_s`. Tiles wholly beyond `max_s_per_km` are left out."""
        lobe = finest_step_s_per_km(geometry, high_hz)
        search = SlownessGrid(max_s_per_km, 2 * min(max(math.ceil(max_s_per_km / lobe), 12), 250) + 1)
        moveout_s = 2 * max_s_per_km * geometry.radius_km
        size = math.ceil(search.points / max(min(math.ceil(2 * moveout_s / length_s), _MOST_TILES), 1))
        within = (np.arange(size) - (size - 1) / 2) * search.step_s_per_km
        middles = {at: at * search.step_s_per_km - max_s_per_km - within[0] for at in range(0, search.points, size)}
        tiles = tuple(
            (row, column, Slowness(east, north))
            for row, north in middles.items()
            for column, east in middles.items()
            if math.hypot(max(abs(east) - within[-1], 0), max(abs(north) - within[-1], 0)) <= max_s_per_km
        )
        return cls(search, within, tiles)


def coarse_map(data: EstimatorInput, grid: SlownessGrid, progress: Progress) -> SlownessMap:
    """The relative power on the search grid of `Tiling`. Its highest point lies a little below the true peak."""
    geometry = data.recording.geometry
    tiling = Tiling.of(geometry, data.band.high_hz, data.window.length_s, grid.max_s_per_km)
    points, within, size = tiling.search.points, tiling.within, len(tiling.within)
    power = np.zeros((points + size,) * 2, dtype=np.float32)
    factors = None
    for row, column, middle in tiling.tiles:
        progress(row / points)
        spectra = steered_spectra(data, middle)
        if geometry.is_plane and spectra.values.size * size <= 8_000_000:
            factors = factors or grid_factors(-geometry.offsets_km, spectra.frequencies_hz, within, within)
            tile = summed_power(spectra.values, *factors)
        else:
            tile = _power(data, spectra, middle.east_s_per_km + within, middle.north_s_per_km + within)
        power[row : row + size, column : column + size] = tile
    return SlownessMap(tiling.search, power[:points, :points])
