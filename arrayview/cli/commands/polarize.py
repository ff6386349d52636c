"""arrayview polarize: the particle motion in one window, or in many."""

import argparse
from typing import Any

from arrayview.analysis.polarisation import PolarisationResult
from arrayview.api.polarisation import polarize, sliding_polarize
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.preparing import Prepared, prepare
from arrayview.cli.reporting import progress_bar, report, shown, slowness_json, table
from arrayview.core.components import FRAMES
from arrayview.core.errors import InputError
from arrayview.core.times import format_iso, format_time
from arrayview.io.files.writing import motion_numbers, polarisation_numbers, write_csv

_STYLES = {"backazimuth_deg": ".1f", "incidence_deg": ".1f", "rectilinearity": ".2f", "planarity": ".2f", "sites": "d"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the steering, the bands, the frame and sliding."""
    options.add_data(parser)
    methods.add_steering(parser)
    methods.add_bands(parser)
    methods.add_wavefront(parser)
    methods.add_sliding(parser)
    parser.add_argument("--frame", choices=FRAMES, help="of the particle motion in --output (ZRT)")
    parser.add_argument("--channel", metavar="ID", help="write the motion of this channel's site, not of the beam")
    parser.add_argument(
        "--output", metavar="FILE.csv", help="write the beam's particle motion, or with --step the tracks"
    )
    predicting.add_marks(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Measure the polarisation in one window or in many, in each band, and print it."""
    steering, bands_hz = methods.steering_of(arguments), methods.bands_of(arguments)
    sliding = methods.is_sliding(arguments)
    if bands_hz and arguments.output and not sliding:
        raise InputError("The particle motion is written for one band. Give --band instead of --bands.")
    data = prepare(arguments, three=True, sliding=sliding)
    settings = {"slowness": steering, "zero_phase": arguments.zero_phase}
    if sliding:
        _sliding(arguments, data, {**settings, "bands_hz": bands_hz or (arguments.band and [arguments.band])})
        return
    settings |= {"frame": arguments.frame, "channel_id": arguments.channel}
    settings |= methods.window_arguments(arguments, data.span)
    analyses = []
    for band_hz in bands_hz or [arguments.band]:
        analyses.append(polarize(data.analysis, band_hz=band_hz, **settings))
        first = analyses[0]
        settings |= {"start": first.window.start_s, "length_s": first.window.length_s, "slowness": first.steering}
    if arguments.output:
        write_csv(arguments.output, motion_numbers(first.motion))
    write_figure(arguments, *analyses)
    warnings = [*data.warnings, *methods.window_cautions(arguments, data.analysis, first.window)]
    warnings += [f"{one.band}: {text}" if bands_hz else text for one in analyses for text in one.warnings]
    best = max(analyses, key=lambda one: one.rectilinearity)
    result = _json(best) | ({"bands": [_json(one) for one in analyses]} if bands_hz else {})
    heading = [
        ("window", f"{format_time(first.window.start_s)} + {first.window.length_s:g} s"),
        ("steered to", f"{shown(first.steering.backazimuth_deg, '.1f')} deg, {first.steering.s_per_km:.4f} s/km"),
        *methods.choice_rows(first.choice),
    ]
    result |= methods.choice_json(first.choice)
    rows = [(str(one.band), *(shown(getattr(one, key), style) for key, style in _STYLES.items())) for one in analyses]
    report(arguments, result, warnings, table(heading), table([("band", *_STYLES), *rows]))


def _json(analysis: PolarisationResult) -> dict[str, Any]:
    return {
        **{key: getattr(analysis, key) for key in _STYLES},
        "start": format_iso(analysis.window.start_s),
        "length_s": analysis.window.length_s,
        "band_hz": [analysis.band.low_hz, analysis.band.high_hz],
        "steering": slowness_json(analysis.steering),
        "channels": analysis.motion.channels,
    }


def _sliding(arguments: argparse.Namespace, data: Prepared, settings: dict[str, Any]) -> None:
    span = methods.span_arguments(arguments, data.span, sliding=True)
    with progress_bar("Sliding") as progress:
        track = sliding_polarize(
            data.analysis, length_s=arguments.length, step_s=arguments.step, progress=progress, **span, **settings
        )
    if arguments.output:
        write_csv(arguments.output, polarisation_numbers(track))
    data, prediction = predicting.predicted(arguments, data)
    write_figure(arguments, track, **predicting.marks_of(arguments, prediction))
    numbers = polarisation_numbers(track)
    windows: list[dict[str, Any]] = [dict(zip(numbers.header, row, strict=True)) for row in numbers.rows]
    styles = {"low_hz": "g", "high_hz": "g", **_STYLES}
    rows = [
        (row["start"], *(shown(row[key] if row["sites"] else None, style) for key, style in styles.items()))
        for row in windows
    ]
    result = {"windows": windows, "length_s": track.length_s, "steering": slowness_json(track.steering)}
    report(arguments, result, [*data.warnings, *track.warnings], table([("start", *styles), *rows]))
