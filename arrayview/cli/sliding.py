"""Slide a window through the time that the flags name, in one piece or a recording at a time."""

import argparse
from dataclasses import replace
from typing import Any

from arrayview.analysis.sliding import SlidingResult
from arrayview.analysis.spans import slide_through
from arrayview.api.slowness import sliding_fk
from arrayview.cli import methods
from arrayview.cli.loading import Input, open_input
from arrayview.cli.preparing import Prepared, prepare
from arrayview.cli.reporting import progress_bar
from arrayview.core.errors import at_most
from arrayview.core.spans import Window


def slid(arguments: argparse.Namespace, three: bool, settings: dict[str, Any]) -> tuple[SlidingResult, Prepared]:
    """The track, and the data that it began with. `settings` are further arguments of `sliding_fk`.

    Recordings that lie far apart are loaded one at a time, and the pauses between them get no windows. What the flags
    leave open, such as the band, is chosen for the first and kept for the others.
    """
    given, settings = open_input(arguments), settings | {"length_s": arguments.length, "band_hz": arguments.band}
    is_closed = None not in (arguments.start, arguments.end) and arguments.end > arguments.start and not given.demo
    parts = (
        given.dataset.far_apart(given.selection, Window.between(arguments.start, arguments.end)) if is_closed else []
    )
    if not parts:
        return _slid_once(arguments, given, three, settings)
    loaded, warnings = list[Prepared](), list[str]()

    def slide_part(part: Window, _: int) -> SlidingResult:
        times = {"start": part.start_s, "end": part.end_s}
        track, data = _slid_once(argparse.Namespace(**vars(arguments) | times), given, three, settings)
        loaded[:] = loaded or [data]
        warnings.extend(data.warnings)
        settings.update(length_s=track.length_s, band_hz=(track.band.low_hz, track.band.high_hz))
        settings.update(max_slowness_s_per_km=track.grid.max_s_per_km, grid_points=track.grid.points)
        return track

    (first, *later), left_out = slide_through(parts, arguments.start, arguments.step, slide_part)
    said = at_most(list(dict.fromkeys([*warnings, *left_out])), 30)
    return first.followed_by(later), replace(loaded[0], warnings=tuple(said))


def _slid_once(
    arguments: argparse.Namespace, given: Input, three: bool, settings: dict[str, Any]
) -> tuple[SlidingResult, Prepared]:
    data = prepare(arguments, three, sliding=True, given=given)
    span = methods.span_arguments(arguments, data.span, sliding=True)
    with progress_bar("Sliding") as progress:
        return sliding_fk(data.analysis, step_s=arguments.step, progress=progress, **span, **settings), data
