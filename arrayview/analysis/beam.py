"""One beam, and its spectrogram."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.results import ArrayResult
from arrayview.core.beams.beam import Beam, form_beam, sample_range
from arrayview.core.beams.stacks import STACKS, Stack
from arrayview.core.components import Components, ray_axes
from arrayview.core.errors import InputError, require_positive
from arrayview.core.mislocations import corrected_estimate
from arrayview.core.pauses import with_pauses_filled
from arrayview.core.recording import Recording
from arrayview.core.signal.spectral import Spectrogram
from arrayview.core.slowness import Estimate, Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress, share_of

COMPONENTS = tuple(ray_axes(0.0, 0.0))


@dataclass(frozen=True)
class BeamSettings:
    """What is stacked and how, for the beam and the vespagram alike. Beaman takes only the stack.

    The `component` "Z" stands for the selected channels, whichever way they point. Any other is turned from three
    components: R and T to the beam's backazimuth, and L and Q also to `incidence_deg` from the vertical.
    """

    stack: Stack = field(default_factory=Stack)
    component: str = "Z"
    incidence_deg: float | None = None

    def __post_init__(self) -> None:
        if self.component not in COMPONENTS:
            raise InputError(f"There is no component '{self.component}'. Choose from {', '.join(COMPONENTS)}.")

    @property
    def needs_components(self) -> bool:
        """Whether the horizontal components are read too."""
        return self.component != "Z" or STACKS[self.stack.name].needs_components


def filtered_for_stacking(
    data: PreparedArray, needed: Window, band: Band | None, backazimuth_deg: float | None, settings: BeamSettings
) -> tuple[Recording, Components | None]:
    """The channels to stack, and their three components if the stack weights by them."""
    letter, rule = settings.component, STACKS[settings.stack.name]
    if letter == "Z":
        three = data.filtered_components(needed, band, rule.title) if rule.needs_components else None
        return data.filtered(needed, band), three
    three = data.filtered_components(needed, band, f"The {letter} component")
    if letter in "RTLQ" and backazimuth_deg is None:
        raise InputError(f"The {letter} component needs a fixed backazimuth.")
    if letter in "LQ" and settings.incidence_deg is None:
        raise InputError(f"The {letter} component needs an angle of incidence.")
    axis = ray_axes(backazimuth_deg or 0.0, settings.incidence_deg or 0.0)[letter]
    return three.along(axis, letter), three if rule.needs_components else None


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamResult(Beam, ArrayResult):
    """A beam with the settings that made it. Its `band` is None if it is unfiltered.

    `corrected` is its steering after the array's corrections, or None if no correction applies.
    """

    band: Band | None
    settings: BeamSettings
    corrected: Estimate | None = None
    warnings: tuple[str, ...] = ()


def run_beam(
    data: PreparedArray,
    span: Window,
    band: Band | None,
    steering: Slowness,
    settings: BeamSettings,
    progress: Progress = no_progress,
) -> BeamResult:
    """Delay the channels for a slowness and stack them. Without a band, only each channel's mean is removed."""
    if (parts := data.recorded(span, steering.s_per_km)) == [span]:
        return _run_one_beam(data, span, band, steering, settings, progress)
    return joined_beams(run_beams(data, parts, band, steering, settings, progress), data.recording, span)


def run_beams(
    data: PreparedArray,
    parts: Sequence[Window],
    band: Band | None,
    steering: Slowness,
    settings: BeamSettings,
    progress: Progress = no_progress,
) -> list[BeamResult]:
    """A beam for each part of the time. Whatever the stack leaves open is chosen in the first and kept."""
    beams: list[BeamResult] = []
    for number, part in enumerate(parts):
        own = replace(settings, stack=beams[0].stack) if beams else settings
        beams.append(_run_one_beam(data, part, band, steering, own, share_of(progress, number, len(parts))))
    return beams


def joined_beams(beams: Sequence[BeamResult], recording: Recording, span: Window) -> BeamResult:
    """The beams of a recording's separate parts as one beam over the span, which is NaN between them."""
    first, count = sample_range(recording, span)
    blocks = [(round(recording.position(beam.start_s)) - first, beam.samples[None]) for beam in beams]
    return replace(
        beams[0],
        samples=with_pauses_filled(blocks, 1, count)[0],
        start_s=recording.start_s + first / recording.sampling_rate_hz,
        warnings=tuple(dict.fromkeys(text for beam in beams for text in beam.warnings)),
    )


def _run_one_beam(
    data: PreparedArray, span: Window, band: Band | None, steering: Slowness, settings: BeamSettings, progress: Progress
) -> BeamResult:
    needed = data.needed_for(span, steering.s_per_km)
    even = data.equalised(
        *filtered_for_stacking(data, needed, band, steering.backazimuth_deg, settings), span, may_raise=True
    )
    beam = form_beam(even.recording, steering, settings.stack, span, progress, components=even.components)
    corrected = corrected_estimate(steering, data.geometry.mislocations)
    return BeamResult.of(
        beam, band=band, settings=settings, corrected=corrected, warnings=even.warnings, array=data.settings
    )


@dataclass(frozen=True)
class SpectrogramSettings:
    """Segments are `length_s` long, or with None as long as the shared window. There are `most_columns` at most."""

    length_s: float | None = None
    most_columns: int = 2000

    def __post_init__(self) -> None:
        require_positive(self.most_columns, "The number of columns")
        if self.length_s is not None:
            require_positive(self.length_s, "The length of a segment")


@dataclass(frozen=True, eq=False, kw_only=True)
class SpectrogramResult(Spectrogram, ArrayResult):
    """A spectrogram with the steering and the channels of its beam."""

    steering: Slowness
    channels: tuple[str, ...]


def run_spectrogram(
    data: PreparedArray,
    span: Window,
    window_length_s: float,
    steering: Slowness,
    settings: SpectrogramSettings,
    progress: Progress = no_progress,
) -> Spectrogram:
    """The power density of the unfiltered linear beam along time. It needs unfiltered waveforms."""
    length_s = settings.length_s or window_length_s
    beam = run_beam(data, span.padded(length_s / 2), None, steering, BeamSettings(), progress)
    found = beam.spectrogram(length_s, settings.most_columns)
    return SpectrogramResult.of(found, steering=steering, channels=beam.channels, array=data.settings)
