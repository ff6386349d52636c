"""The slowness in window after window, and the movie of their maps."""

from dataclasses import dataclass, replace

import numpy as np

from arrayview.analysis.array import PreparedArray
from arrayview.analysis.fk import FkSettings, filtered_for_maps
from arrayview.analysis.results import ArrayResult
from arrayview.analysis.spans import slide_through, steps_through
from arrayview.core.errors import require_positive
from arrayview.core.estimation.movie import Movie, empty_frames, frame_of
from arrayview.core.estimation.sliding import slide
from arrayview.core.estimation.track import SlownessTrack
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, frozen, no_progress, share_of

#: The windows of a track whose step is not given. f-k does them together, and the other methods one by one.
_MOST_FK_WINDOWS, _MOST_OTHER_WINDOWS = 3000, 120


@dataclass(frozen=True)
class SlidingSettings:
    """`step_s` lies between the windows' starts; None chooses it by the length of the span.

    The track's histogram counts the windows whose relative power is `least_power` or more.
    """

    step_s: float | None = None
    least_power: float = 0.0

    def __post_init__(self) -> None:
        if self.step_s is not None:
            require_positive(self.step_s, "The step")


@dataclass(frozen=True, eq=False, kw_only=True)
class SlidingResult(SlownessTrack, ArrayResult):
    """The slowness of each window, with the settings that made it. Their `step_s` is the one that was taken."""

    fk: FkSettings
    settings: SlidingSettings


def run_sliding_fk(
    data: PreparedArray,
    span: Window,
    length_s: float,
    band: Band,
    fk: FkSettings,
    settings: SlidingSettings,
    progress: Progress = no_progress,
) -> SlidingResult:
    """The highest peak of the slowness map in each window of `length_s` that lies in the span."""
    most_windows = _MOST_FK_WINDOWS if fk.method == "fk" and not data.geometry.is_line else _MOST_OTHER_WINDOWS
    parts, origin_s, step_s = steps_through(data, span, length_s, settings.step_s, most_windows)
    grid = fk.grid(data.template, band)

    def slide_part(part: Window, number: int) -> SlownessTrack:
        even = data.equalised(*filtered_for_maps(data, part, band, grid, fk.method), part)
        track = slide(
            even.recording,
            part,
            length_s,
            step_s,
            band,
            grid,
            fk.method,
            share_of(progress, number, len(parts)),
            sources=fk.sources,
            components=even.components,
        )
        return replace(track, warnings=(*even.warnings, *track.warnings))

    (first, *later), left_out = slide_through(parts, origin_s, step_s, slide_part)
    track = first.followed_by(later) if later else first
    track = replace(track, warnings=(*track.warnings, *left_out))
    return SlidingResult.of(track, fk=fk, settings=replace(settings, step_s=step_s), array=data.settings)


@dataclass(frozen=True)
class MovieSettings:
    """A movie holds a whole map for each window, so their number and their grid points along a side are limited."""

    most_frames: int = 200
    most_grid_points: int = 161

    def __post_init__(self) -> None:
        require_positive(self.most_frames, "The number of frames")
        require_positive(self.most_grid_points, "The number of grid points")


def run_movie(
    data: PreparedArray,
    span: Window,
    length_s: float,
    band: Band,
    fk: FkSettings,
    settings: MovieSettings,
    progress: Progress = no_progress,
) -> Movie:
    """Slide through the span, and keep the slowness map of each window."""
    most_frames = settings.most_frames if fk.method == "fk" else min(settings.most_frames, _MOST_OTHER_WINDOWS)
    _, origin_s, step_s = steps_through(data, span, length_s, None, most_frames)
    span = Window.between(origin_s, span.end_s)
    track = run_sliding_fk(data, span, length_s, band, fk, SlidingSettings(step_s), share_of(progress, 0, 2))
    grid = replace(track.grid, points=min(track.grid.points, settings.most_grid_points))
    return movie_of_track(data, replace(track, grid=grid), share_of(progress, 1, 2))


def movie_of_track(data: PreparedArray, track: SlownessTrack, progress: Progress = no_progress) -> Movie:
    """The slowness map of each window of a track that was made from these data, on the track's grid."""
    power = empty_frames(track)
    for part in data.recorded(Window.between(track.window(0).start_s, track.window(-1).end_s)):
        even = data.equalised(*filtered_for_maps(data, part, track.band, track.grid, track.method), part)
        first, end = np.searchsorted(track.times_s, [part.start_s, part.end_s]).tolist()
        for index in range(first, end):
            progress(index / len(track))
            power[index] = frame_of(even.recording, track, index, components=even.components).power
    return Movie(track, frozen(power, np.float16))
