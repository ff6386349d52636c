"""arrayview vespa: a vespagram and its peak."""

import argparse
from functools import partial
from typing import Any

from arrayview.api import beams
from arrayview.api.overrides import changed
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.loading import project_path
from arrayview.cli.preparing import Prepared, prepare
from arrayview.cli.reporting import progress_bar, report, slowness_json, slowness_rows, table
from arrayview.core.beams.vespagram import Sweep, Vespagram
from arrayview.core.errors import InputError
from arrayview.core.slowness import Estimate, Slowness
from arrayview.core.spans import Window
from arrayview.core.times import format_iso, format_time
from arrayview.core.types import share_of
from arrayview.io.files.writing import write_vespagram


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the steerings, the stack and the output file."""
    options.add_data(parser)
    fixed = parser.add_mutually_exclusive_group()
    fixed.add_argument("--backazimuth", type=options.number, metavar="DEG", help="sweep slowness from here")
    fixed.add_argument("--slowness", type=options.positive, metavar="S_PER_KM", help="sweep backazimuth at this")
    methods.add_stacking(parser)
    predicting.add_steering(parser, "sweep slowness along this phase's predicted backazimuth")
    predicting.add_marks(parser)
    parser.add_argument("--min-slowness", type=options.number, metavar="S_PER_KM", help="may be negative")
    parser.add_argument("--max-slowness", type=options.positive, metavar="S_PER_KM")
    parser.add_argument(
        "--backazimuth-range",
        type=options.number,
        nargs=2,
        metavar=("FROM", "TO"),
        help="clockwise, with --slowness; 330 30 crosses north",
    )
    parser.add_argument("--reference-amplitude", type=options.positive, metavar="A", help="the figure's 0 dB")
    parser.add_argument("--grid", type=int, metavar="N", help="the number of beams")
    parser.add_argument("--output", metavar="FILE", help="CSV if it ends in .csv, else NumPy's NPZ")
    options.add_json(parser)


def _is_at_an_end(sweep: Sweep, slowness: Slowness) -> bool:
    return any(sweep.steering(end).distance_s_per_km(slowness) < 1e-9 for end in (sweep.first, sweep.last))


def _spans(arguments: argparse.Namespace, data: Prepared) -> list[dict[str, Any]]:
    """Where only the peak is wanted, recordings that lie far apart are stacked one at a time."""
    span = methods.span_arguments(arguments, data.span)
    if not span or arguments.output or arguments.figure:
        return [span]
    parts = data.analysis.data.recorded(Window.between(span["start"], span["end"]))
    return [{"start": part.start_s, "end": part.end_s} for part in parts] if len(parts) > 1 else [span]


def _highest(vespagram: Vespagram) -> float:
    try:
        return abs(vespagram.peak.amplitude)
    except InputError:
        return 0.0  # A recording without any signal has no peak.


def run(arguments: argparse.Namespace) -> None:
    """Compute the vespagram and print its peak, with a warning if that lies at an end of the range."""
    if (
        arguments.backazimuth is None
        and arguments.slowness is None
        and not (arguments.phase or project_path(arguments))
    ):
        raise InputError(
            "A vespagram needs --backazimuth, --slowness or --phase for what to hold fixed, or a project as DATA."
        )
    data = prepare(arguments, methods.stack_needs_components(arguments))
    data, prediction = predicting.predicted(arguments, data)
    backazimuth_deg = arguments.backazimuth
    if arguments.phase:
        backazimuth_deg = predicting.steering_of(arguments, data, prediction).direction_deg
    slownesses = {
        "vespagram.min_s_per_km": arguments.min_slowness,
        "vespagram.max_s_per_km": arguments.max_slowness,
        "vespagram.negative": None if arguments.min_slowness is None else False,
    }
    form = partial(
        beams.vespagram,
        changed(data.analysis, slownesses),
        backazimuth_deg=backazimuth_deg,
        slowness_s_per_km=arguments.slowness,
        backazimuth_range_deg=arguments.backazimuth_range and tuple(arguments.backazimuth_range),
        beams=arguments.grid,
        reference_amplitude=arguments.reference_amplitude,
        **methods.stack_arguments(arguments),
    )
    spans = _spans(arguments, data)
    with progress_bar("Stacking") as progress:
        formed = (form(progress=share_of(progress, at, len(spans)), **span) for at, span in enumerate(spans))
        vespagram = max(formed, key=_highest) if len(spans) > 1 else next(formed)
    peak, sweep = vespagram.peak, vespagram.sweep
    warnings = [*data.warnings, *options.unit_cautions(arguments.slowness or 0, data.analysis.data.template)]
    warnings += vespagram.warnings
    swept = sweep.value_of(peak.slowness)
    if sweep.over == "slowness" and swept >= sweep.last - 1e-9:
        warnings.append("The peak lies at the end of the slowness range. Raise --max-slowness.")
    elif sweep.over == "slowness" and sweep.first != 0 and swept <= sweep.first + 1e-9:
        warnings.append("The peak lies at the start of the slowness range. Lower --min-slowness.")
    elif sweep.over == "backazimuth" and sweep.last - sweep.first < 360 and _is_at_an_end(sweep, peak.slowness):
        warnings.append("The peak lies at an end of the range of backazimuths. Widen --backazimuth-range.")
    if arguments.output:
        write_vespagram(arguments.output, vespagram)
    write_figure(arguments, vespagram, **predicting.marks_of(arguments, prediction))
    result = {
        "peak": {
            "time": format_iso(peak.time_s),
            **slowness_json(peak.slowness),
            "amplitude": peak.amplitude,
            **methods.corrected_json(data.corrections, peak.slowness),
        },
        **methods.stack_json(vespagram.stack),
        "unit": vespagram.unit,
        "channels": vespagram.channels,
    }
    rows = [
        ("vespagram", f"{vespagram.stack} stack of {len(vespagram.channels)} channels, {sweep.count} beams"),
        ("peak", f"{format_time(peak.time_s)}, {peak.amplitude:.4g} {vespagram.unit}"),
        *slowness_rows(Estimate(peak.slowness, None)),
        *methods.corrected_rows(data.corrections, peak.slowness),
        *methods.stack_rows(vespagram.stack),
    ]
    report(arguments, result, warnings, table(rows))
