"""The slowness map of one window, in one band or in several."""

from dataclasses import dataclass, replace
from functools import partial

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.results import ArrayResult
from arrayview.core import defaults
from arrayview.core.components import Components
from arrayview.core.errors import InputError, require_positive
from arrayview.core.estimation.analysis import SlownessAnalysis, analyse, check_length, method_named
from arrayview.core.estimation.bands import BandAnalyses, analyse_bands, split_band
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress


@dataclass(frozen=True)
class FkSettings:
    """How a slowness map is made. None leaves a value to the array and the band.

    `method` is a key of `METHODS`. Up to `peaks` lobes are measured, and `sources` is the number of waves that MUSIC
    assumes. `recalled_s_per_km` is the slowness of the arrival in review: the map is widened if it would not show it.
    """

    method: str = "fk"
    max_s_per_km: float | None = None
    grid_points: int | None = None
    peaks: int = 1
    sources: int | None = None
    recalled_s_per_km: float = 0.0

    def __post_init__(self) -> None:
        method_named(self.method)
        if self.max_s_per_km is not None:
            require_positive(self.max_s_per_km, "The largest slowness")

    @property
    def needs_components(self) -> bool:
        """Whether the method reads the horizontal components too."""
        return method_named(self.method).needs_components

    def grid(self, template: Recording, band: Band) -> SlownessGrid:
        """The slownesses that are searched, for the channels in use."""
        radius_s_per_km = self.max_s_per_km or defaults.default_grid(template, band).max_s_per_km
        if self.recalled_s_per_km >= 0.95 * radius_s_per_km:
            radius_s_per_km = float(f"{1.3 * self.recalled_s_per_km:.2g}")
        return defaults.default_grid(template, band, radius_s_per_km, self.grid_points)


@dataclass(frozen=True, eq=False, kw_only=True)
class FkResult(SlownessAnalysis, ArrayResult):
    """A slowness map and its `peak`, with the `settings` that made them."""

    settings: FkSettings


def filtered_for_maps(
    data: PreparedArray, span: Window, band: Band, grid: SlownessGrid, method: str
) -> tuple[Recording, Components | None]:
    """What a slowness method reads for the windows in a span: the channels, and three components if it uses them."""
    needed, chosen = data.needed_for(span, grid.max_s_per_km), method_named(method)
    three = data.filtered_components(needed, band, chosen.title) if chosen.needs_components else None
    return data.filtered(needed, band), three


def run_fk(
    data: PreparedArray, window: Window, band: Band, settings: FkSettings, progress: Progress = no_progress
) -> FkResult:
    """The slowness of the most coherent wave that passes the reference point in a window."""
    check_length(data.template, window.length_s)
    grid = settings.grid(data.template, band)
    filtered, three = filtered_for_maps(data, window, band, grid, settings.method)
    measure = partial(analyse, peaks=settings.peaks, sources=settings.sources, levels=data.settings.levels)
    found = measure(filtered, window, band, grid, settings.method, progress, components=three, may_be_line=True)
    return FkResult.of(found, settings=settings, array=data.settings)


@dataclass(frozen=True)
class BandsSettings:
    """The bands to compare. Without `bands_hz`, `count` adjoining ones reach an octave beyond the shared band."""

    bands_hz: tuple[tuple[float, float], ...] = ()
    count: int = 3

    def __post_init__(self) -> None:
        if self.count < 1:
            raise InputError(f"One band or more can be compared, not {self.count}.")

    def bands(self, shared: Band, sampling_rate_hz: float) -> tuple[Band, ...]:
        """They are filtered as the shared band is: causally or not, and to the same order."""
        if self.bands_hz:
            return tuple(replace(shared, low_hz=low_hz, high_hz=high_hz) for low_hz, high_hz in self.bands_hz)
        high_hz = max(min(2 * shared.high_hz, 0.4 * sampling_rate_hz), shared.low_hz)
        return split_band(replace(shared, low_hz=shared.low_hz / 2, high_hz=high_hz), self.count)


def spanning_band(bands: tuple[Band, ...]) -> Band:
    """From the lowest corner of these bands to the highest."""
    return replace(bands[0], low_hz=min(b.low_hz for b in bands), high_hz=max(b.high_hz for b in bands))


@dataclass(frozen=True, eq=False, kw_only=True)
class BandsResult(BandAnalyses, ArrayResult):
    """An analysis for each band and the mean of their maps, with the settings that made them."""

    fk: FkSettings
    settings: BandsSettings


def run_fk_bands(
    data: PreparedArray,
    window: Window,
    band: Band,
    fk: FkSettings,
    settings: BandsSettings,
    progress: Progress = no_progress,
) -> BandsResult:
    """`run_fk` in each band, on the one grid that suits them all. It needs unfiltered waveforms."""
    check_length(data.template, window.length_s)
    bands = settings.bands(band, data.recording.sampling_rate_hz)
    grid = fk.grid(data.template, spanning_band(bands))
    needed = data.needed_for(window, grid.max_s_per_km).padded(max(each.settling_s for each in bands))
    three = data.unfiltered_components(needed, method_named(fk.method).title) if fk.needs_components else None
    found = analyse_bands(
        data.unfiltered(needed),
        window,
        bands,
        grid,
        fk.method,
        progress,
        peaks=fk.peaks,
        sources=fk.sources,
        components=three,
        levels=data.settings.levels,
    )
    return BandsResult.of(found, fk=fk, settings=settings, array=data.settings)
