"""Particle motion of three components."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from arrayview.api.arguments import Corners, band_of, between, length_of, prepare, window_of
from arrayview.api.slowness import fk
from arrayview.core import defaults
from arrayview.core.components import Components, require_components
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.analysis import check_length, reach_s
from arrayview.core.estimation.polarisation import ParticleMotion, Polarisation, particle_motion, polarisation
from arrayview.core.estimation.polarisation_track import PolarisationTrack, slide_polarisation
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass_around
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.times import TimeLike
from arrayview.core.types import Progress, no_progress

_LEAST_RECTILINEARITY = 0.6


@dataclass(frozen=True, eq=False)
class PolarisationAnalysis(Polarisation):
    """With the parameters that made it."""

    window: Window
    band: Band
    steering: Slowness
    motion: ParticleMotion
    warnings: tuple[str, ...]


def _three(
    components: Components,
    local_velocity_km_per_s: float | None,
    source_distance_km: float | None,
    corrections: Corrections | None,
) -> Components:
    return require_components(
        prepare(components, local_velocity_km_per_s, source_distance_km, corrections).components, "Polarisation"
    )


def _steering(up: Recording, window: Window, band: Band) -> tuple[Slowness, tuple[str, ...]]:
    """f-k's slowness, where the sites can give one."""
    try:
        corners = band.low_hz, band.high_hz
        analysis = fk(up, start=window.start_s, length_s=window.length_s, band_hz=corners, zero_phase=band.zero_phase)
    except InputError as error:
        return Slowness(), () if len(up.channels) == 1 else (f"The windows are not steered. {error}",)
    doubt = "f-k finds no clear wave on the verticals, so the windows may not follow the wavefront."
    return analysis.peak.slowness, (doubt,) if analysis.quality == 4 else ()


def polarize(
    components: Components,
    *,
    start: TimeLike | None = None,
    length_s: float | None = None,
    band_hz: Corners | None = None,
    frame: str = "ZRT",
    slowness: Slowness | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> PolarisationAnalysis:
    """The array-averaged polarisation of one window, and the beam's particle `motion` in "ZNE", "ZRT" or "LQT".

    Each site's window follows the wavefront of `slowness`, or else that which f-k finds on the verticals.
    """
    three = _three(components, local_velocity_km_per_s, source_distance_km, corrections)
    band = band_of(three.up, band_hz, zero_phase)
    window = window_of(three.up, band, start, length_s)
    check_length(three.up, window.length_s)
    steering, warnings = (slowness, ()) if slowness else _steering(three.up, window, band)
    needed = window.padded(reach_s(three.up, steering.s_per_km))
    three = three.each(partial(bandpass_around, band=band, window=needed))
    found, motion = polarisation(three, window, steering), particle_motion(three, window, steering, frame)
    if found.rectilinearity < _LEAST_RECTILINEARITY:
        warnings += ("The motion is far from a line, so its backazimuth and incidence mean little.",)
    if left_out := [name for name in three.up.ids if name not in motion.channels]:
        warnings += (f"Left out for a gap or a flat trace in the window: {listing(left_out)}.",)
    return PolarisationAnalysis(
        **vars(found), window=window, band=band, steering=steering, motion=motion, warnings=warnings
    )


def sliding_polarize(
    components: Components,
    *,
    step_s: float,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    length_s: float | None = None,
    bands_hz: Sequence[Corners] | None = None,
    slowness: Slowness | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> PolarisationTrack:
    """`polarize` in every window and band. All follow one wavefront: by default that of the strongest signal."""
    three = _three(components, local_velocity_km_per_s, source_distance_km, corrections)
    bands = [band_of(three.up, corners, zero_phase) for corners in bands_hz or ()] or [
        band_of(three.up, None, zero_phase)
    ]
    lowest, span = min(bands, key=lambda band: band.low_hz), between(start, end, three.up.span)
    length_s = length_of(three.up, lowest, length_s)
    if slowness is None:
        loudest = defaults.strongest_window(
            bandpass_around(three.up, lowest, span).cut(span), Window(0, length_s).length_s
        )
        slowness = _steering(three.up, loudest, lowest)[0]
    return slide_polarisation(three, span, length_s, step_s, bands, slowness, progress)
