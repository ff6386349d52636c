"""The particle motion of three components, in one window or in many."""

from dataclasses import dataclass, replace

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.results import ArrayResult
from arrayview.analysis.spans import slide_through, steps_through
from arrayview.core.components import frame_axes
from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.analysis import check_length
from arrayview.core.estimation.bands import split_band
from arrayview.core.estimation.polarisation import ParticleMotion, Polarisation, particle_motion, polarisation
from arrayview.core.estimation.polarisation_track import PolarisationTrack, slide_polarisation
from arrayview.core.signal.levels import equalised_components
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress, share_of

_LEAST_RECTILINEARITY = 0.6
_MOST_WINDOWS = 600


@dataclass(frozen=True)
class PolarisationSettings:
    """The particle motion is that of the beam, or of the site of `channel_id`, in a `frame` of `FRAMES`.

    Sliding windows are analysed in each of `bands_hz`, or without those in `band_count` parts of the shared band.
    """

    frame: str = "ZRT"
    channel_id: str | None = None
    bands_hz: tuple[tuple[float, float], ...] = ()
    band_count: int = 1

    def __post_init__(self) -> None:
        frame_axes(self.frame, 0.0, 0.0)
        if self.band_count < 1:
            raise InputError(f"A band can be split into one part or more, not {self.band_count}.")

    def bands(self, shared: Band) -> tuple[Band, ...]:
        """Those of the sliding windows. They are filtered as the shared band is."""
        if self.bands_hz:
            return tuple(Band(low, high, shared.zero_phase, shared.order) for low, high in self.bands_hz)
        return split_band(shared, self.band_count) if self.band_count > 1 else (shared,)


@dataclass(frozen=True, eq=False, kw_only=True)
class PolarisationResult(Polarisation, ArrayResult):
    """The polarisation of all sites and the particle `motion`, with the settings that made them."""

    window: Window
    band: Band
    steering: Slowness
    motion: ParticleMotion
    warnings: tuple[str, ...]
    settings: PolarisationSettings


def run_polarisation(
    data: PreparedArray, window: Window, band: Band, steering: Slowness, settings: PolarisationSettings
) -> PolarisationResult:
    """The polarisation averaged over the array. At each site the window follows the steering's wavefront."""
    check_length(data.template, window.length_s)
    three = data.filtered_components(data.needed_for(window, steering.s_per_km), band, "Polarisation")
    three, scaled = equalised_components(three, window, data.settings.levels)
    found = polarisation(three, window, steering)
    motion = particle_motion(three, window, steering, settings.frame, channel_id=settings.channel_id)
    warnings = list(scaled)
    if found.rectilinearity < _LEAST_RECTILINEARITY:
        warnings.append("The motion is far from a line, so its backazimuth and incidence mean little.")
    if settings.channel_id is None and (left_out := [name for name in three.up.ids if name not in motion.channels]):
        warnings.append(f"Left out for a gap or a flat trace in the window: {listing(left_out)}.")
    return PolarisationResult.of(
        found,
        window=window,
        band=band,
        steering=steering,
        motion=motion,
        warnings=tuple(warnings),
        settings=settings,
        array=data.settings,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class SlidingPolarisationResult(PolarisationTrack, ArrayResult):
    """The polarisation by band and window, with the step that was taken and the settings."""

    step_s: float
    settings: PolarisationSettings


def run_sliding_polarisation(
    data: PreparedArray,
    span: Window,
    length_s: float,
    step_s: float | None,
    band: Band,
    steering: Slowness,
    settings: PolarisationSettings,
    progress: Progress = no_progress,
) -> SlidingPolarisationResult:
    """The polarisation in each window of the span and in each band. It needs unfiltered waveforms."""
    parts, origin_s, step_s = steps_through(data, span, length_s, step_s, _MOST_WINDOWS)
    bands, levels = settings.bands(band), data.settings.levels

    def slide_part(part: Window, number: int) -> PolarisationTrack:
        needed = data.needed_for(part, steering.s_per_km).padded(max(each.settling_s for each in bands))
        three, own_progress = data.unfiltered_components(needed, "Polarisation"), share_of(progress, number, len(parts))
        return slide_polarisation(three, part, length_s, step_s, bands, steering, own_progress, levels=levels)

    (first, *later), left_out = slide_through(parts, origin_s, step_s, slide_part)
    track = first.followed_by(later)
    track = replace(track, warnings=(*track.warnings, *left_out))
    return SlidingPolarisationResult.of(track, step_s=step_s, settings=settings, array=data.settings)
