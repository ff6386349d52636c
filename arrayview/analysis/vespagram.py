"""Beams along a line of slownesses or a circle of backazimuths."""

import math
from dataclasses import dataclass

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.beam import BeamSettings, filtered_for_stacking
from arrayview.analysis.results import ArrayResult
from arrayview.core.beams.beam import sample_range
from arrayview.core.beams.vespagram import Over, Sweep, Vespagram, check_vespagram_size, form_vespagram
from arrayview.core.errors import InputError, require_positive
from arrayview.core.geometry import Geometry
from arrayview.core.mislocations import Mislocations, corrected_estimate
from arrayview.core.slowness import Estimate, Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress


@dataclass(frozen=True)
class VespagramSettings:
    """The steerings of a vespagram: it runs `over` slowness or backazimuth, and the other of the two stays fixed.

    Slownesses end at `max_s_per_km`, or with None where the slowness map ends. They start at `min_s_per_km`, or with
    `negative` as far below zero as they end above it. Without a number of `beams`, the array's resolution sets it.
    Backazimuths run clockwise from the first of `backazimuth_range_deg` to the second, across north if need be.
    `reference_amplitude` is drawn as 0 dB. Without one, that is the strongest beam that is shown.
    """

    over: Over = "slowness"
    min_s_per_km: float = 0.0
    max_s_per_km: float | None = None
    negative: bool = False
    beams: int | None = None
    backazimuth_range_deg: tuple[float, float] = (0.0, 360.0)
    reference_amplitude: float | None = None

    def __post_init__(self) -> None:
        first, last = self.backazimuth_range_deg
        if not (math.isfinite(first) and math.isfinite(last) and 0 < abs(last - first) <= 360 + 1e-9):
            raise InputError(
                f"A range of backazimuths needs two different ends within a turn, not {first:g} and {last:g}."
            )
        if self.reference_amplitude is not None:
            require_positive(self.reference_amplitude, "The amplitude of 0 dB")

    def ends(self, map_s_per_km: float) -> tuple[float, float]:
        """The first and the last value that is swept. `map_s_per_km` is the radius of the slowness map."""
        if self.over == "backazimuth":
            first, last = self.backazimuth_range_deg
            return first % 360, first % 360 + (round(last - first, 9) % 360 or 360)
        last = map_s_per_km if self.max_s_per_km is None else self.max_s_per_km
        return -last if self.negative else self.min_s_per_km, last

    def fixed_part(self, steering: Slowness) -> float:
        """The steering's backazimuth or its slowness, whichever stays fixed.

        It is rounded, so that a steering that is moved along the swept axis gives the very same sweep.
        """
        return round(steering.direction_deg, 6) if self.over == "slowness" else round(steering.s_per_km, 9)

    def sweep(self, geometry: Geometry, band: Band, fixed: float, map_s_per_km: float) -> Sweep:
        """The steerings for these sites and this band. `map_s_per_km` is the radius of the slowness map."""
        return Sweep.resolving(geometry, band.high_hz, self.over, fixed, *self.ends(map_s_per_km), self.beams)


@dataclass(frozen=True, eq=False, kw_only=True)
class VespagramResult(Vespagram, ArrayResult):
    """A vespagram with the settings that made it. Its `band` is None if it is unfiltered.

    Its figure takes `reference_amplitude` as 0 dB, if it has one.
    """

    band: Band | None
    beam: BeamSettings
    warnings: tuple[str, ...] = ()
    mislocations: Mislocations | None = None
    reference_amplitude: float | None = None

    @property
    def corrected(self) -> Estimate | None:
        """The peak's slowness after the array's corrections, with their error. None if no correction applies."""
        return corrected_estimate(self.peak.slowness, self.mislocations) if self.mislocations else None


def run_vespagram(
    data: PreparedArray,
    span: Window,
    band: Band | None,
    sweep: Sweep,
    beam: BeamSettings,
    progress: Progress = no_progress,
    *,
    max_columns: int | None = None,
) -> VespagramResult:
    """A beam for each steering of the sweep. With `max_columns`, as for a screen, samples are pooled into columns."""
    needed = data.needed_for(span, sweep.max_s_per_km)
    check_vespagram_size(sweep, min(sample_range(data.recording, span)[1], max_columns or math.inf))
    backazimuth_deg = sweep.fixed if sweep.over == "slowness" else None
    even = data.equalised(*filtered_for_stacking(data, needed, band, backazimuth_deg, beam), span)
    found = form_vespagram(
        even.recording,
        sweep,
        beam.stack,
        span,
        high_hz=None if band is None else band.high_hz,
        max_columns=max_columns,
        progress=progress,
        components=even.components,
    )
    return VespagramResult.of(
        found,
        band=band,
        beam=beam,
        warnings=even.warnings,
        array=data.settings,
        mislocations=data.geometry.mislocations,
    )
