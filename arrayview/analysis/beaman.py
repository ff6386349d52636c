"""Beam power over slowness, backazimuth and time."""

from dataclasses import dataclass

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.beam import BeamSettings, filtered_for_stacking
from arrayview.analysis.results import ArrayResult
from arrayview.core.beams.beaman import Beaman, Fan, beaman_intervals, form_beaman
from arrayview.core.errors import require_positive
from arrayview.core.geometry import Geometry
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress

#: A fan about the steering reaches this far to each side, and turns in steps so that a small change leaves it as it is.
_HALF_FAN_DEG, _FAN_STEP_DEG = 40.0, 20


@dataclass(frozen=True)
class BeamanSettings:
    """The beams of beaman, and the intervals in which their power is averaged.

    Without `interval_s`, an interval is two periods of the band's centre. Without a range of slownesses, they are
    those of the slowness map. `about_steering` puts a fan of 80° about the steering in place of the range of
    backazimuths.
    """

    interval_s: float | None = None
    backazimuth_range_deg: tuple[float, float] = (0.0, 360.0)
    slowness_range_s_per_km: tuple[float, float] | None = None
    about_steering: bool = False

    def __post_init__(self) -> None:
        if self.interval_s is not None:
            require_positive(self.interval_s, "The interval")

    def backazimuths_deg(self, steering: Slowness | None) -> tuple[float, float]:
        """The first and the last backazimuth of the beams."""
        if not self.about_steering or steering is None:
            return self.backazimuth_range_deg
        middle_deg = _FAN_STEP_DEG * round(steering.direction_deg / _FAN_STEP_DEG)
        return middle_deg - _HALF_FAN_DEG, middle_deg + _HALF_FAN_DEG

    def fan(self, geometry: Geometry, band: Band, steering: Slowness | None, map_s_per_km: float) -> Fan:
        """The steerings for these sites and this band. `map_s_per_km` is the radius of the slowness map."""
        slownesses = self.slowness_range_s_per_km or (0.0, map_s_per_km)
        return Fan.resolving(geometry, band.high_hz, self.backazimuths_deg(steering), slownesses)


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamanResult(Beaman, ArrayResult):
    """The power of each beam in each interval, with the settings that made it."""

    band: Band
    beam: BeamSettings
    settings: BeamanSettings
    warnings: tuple[str, ...] = ()


def run_beaman(
    data: PreparedArray,
    span: Window,
    band: Band,
    fan: Fan,
    beam: BeamSettings,
    settings: BeamanSettings,
    progress: Progress = no_progress,
) -> BeamanResult:
    """The mean square of a beam for each steering of the fan, in each interval of the span.

    The selected channels are stacked, because no one rotation suits all backazimuths.
    """
    needed = data.needed_for(span, fan.slownesses_s_per_km[1])
    interval_s = settings.interval_s or 2 / band.centre_hz
    beaman_intervals(data.recording, fan, span, interval_s)  # Too many are refused before anything is filtered.
    even = data.equalised(*filtered_for_stacking(data, needed, band, None, BeamSettings(beam.stack)), span)
    filtered, three = even.recording, even.components
    found = form_beaman(
        filtered, fan, span, interval_s, beam.stack, high_hz=band.high_hz, components=three, progress=progress
    )
    return BeamanResult.of(found, band=band, beam=beam, settings=settings, warnings=even.warnings, array=data.settings)
