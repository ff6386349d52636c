"""Measure the slowness in one window. Menus and flags follow from `METHODS`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.beampack import beampack_map, time_domain_power
from arrayview.core.estimation.cautions import check_layout, map_cautions, weigh_peak
from arrayview.core.estimation.fk import fk_map
from arrayview.core.estimation.maps import SlownessGrid, SlownessMap
from arrayview.core.estimation.spectra import Scene, steered_spectra
from arrayview.core.estimation.uncertainty import peak_error
from arrayview.core.recording import Recording
from arrayview.core.signal.shifting import aligned
from arrayview.core.slowness import Estimate, Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, frozen, no_progress

MAX_WINDOW_SAMPLES = 200_000


def _spectral_power(scene: Scene, slowness: Slowness) -> tuple[float, float]:
    spectra = steered_spectra(scene, slowness)
    return spectra.relative_power, spectra.relative_power * spectra.mean_power


@dataclass(frozen=True)
class Method:
    """`search` gives the map and its refined peak; `power` the relative and absolute power there."""

    title: str
    search: Callable[[Scene, SlownessGrid, Progress], tuple[SlownessMap, Slowness]]
    power: Callable[[Scene, Slowness], tuple[float, float]] = _spectral_power


METHODS = {"fk": Method("f-k", fk_map), "beampack": Method("Beampacking", beampack_map, time_domain_power)}


@dataclass(frozen=True)
class Peak(Estimate):
    """`absolute_power` is the beam's mean square, in the recording's unit squared."""

    relative_power: float
    absolute_power: float

    @property
    def absolute_power_db(self) -> float:
        return 10 * math.log10(max(self.absolute_power, 1e-300))


@dataclass(frozen=True, eq=False)
class SlownessAnalysis:
    """A slowness map and its peak, with the parameters that made them. `quality` runs from 1 (best) to 4."""

    map: SlownessMap
    peak: Peak
    method: str
    window: Window
    band: Band
    channels: tuple[str, ...]
    unit: str
    quality: int
    warnings: tuple[str, ...]


def reach_s(recording: Recording, max_s_per_km: float) -> float:
    """How far beyond a window the channels are read when it follows any wavefront on the grid."""
    return 1.5 * max_s_per_km * recording.geometry.radius_km + 16 / recording.sampling_rate_hz


def analyse(
    filtered: Recording,
    window: Window,
    band: Band,
    grid: SlownessGrid,
    method: str = "fk",
    progress: Progress = no_progress,
) -> SlownessAnalysis:
    """The slowness of the most coherent wave in a window of a recording that is filtered to the band.

    A channel with a gap where the wave passes is left out and named in the warnings.
    """
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose from {', '.join(METHODS)}.")
    _check_window(filtered, window)
    scene = Scene(filtered.cut(window.padded(reach_s(filtered, grid.max_s_per_km))), window, band)
    left_out: list[str] = []
    while True:
        layout_cautions = check_layout(scene.recording.geometry, "data in the window")
        power, slowness = METHODS[method].search(scene, grid, progress)
        rows = aligned(scene.recording, window, scene.recording.geometry.delays_s(slowness))
        # A few missing samples fall under the taper or cost next to nothing.
        usable = (np.isnan(rows).mean(axis=1) <= 0.05) & np.nan_to_num(rows).any(axis=1)
        if usable.all():
            break
        left_out += [scene.recording.ids[i] for i in np.flatnonzero(~usable)]
        scene = replace(scene, recording=scene.recording.take(np.flatnonzero(usable)))
    spectra = steered_spectra(scene, slowness)
    warnings = [f"Left out for a gap or a flat trace in the window: {listing(left_out)}."] if left_out else []
    if short := [scene.recording.ids[i] for i in np.flatnonzero(np.isnan(rows).any(axis=1))]:
        warnings.append(f"A short gap in the window counts as zeros: {listing(short)}.")
    doubts = weigh_peak(scene, power, spectra)
    warnings += layout_cautions + map_cautions(scene, grid, spectra, doubts)
    relative, absolute = METHODS[method].power(scene, slowness)
    peak = Peak(slowness, peak_error(spectra, scene.recording.geometry), min(relative, 1.0), absolute)
    power = replace(power, power=frozen(power.power, np.float32))
    return SlownessAnalysis(
        power, peak, method, window, band, scene.recording.ids, filtered.unit, doubts.quality, tuple(warnings)
    )


def _check_window(recording: Recording, window: Window) -> None:
    recording.require_inside(window)
    count = recording.sample_count(window.length_s)
    if not 4 <= count <= MAX_WINDOW_SAMPLES:
        raise InputError(f"A window holds 4 to {MAX_WINDOW_SAMPLES:,} samples, and this one has {count:,}.")
