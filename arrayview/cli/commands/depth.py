"""arrayview depth: the depth of a distant event, from the beam's energy at the predicted pP and sP."""

import argparse
from dataclasses import replace

import numpy as np

from arrayview.api.depths import depth_scan
from arrayview.api.overrides import in_band, in_window
from arrayview.cli import methods, options
from arrayview.cli.figures import write_figure
from arrayview.cli.preparing import event_at, prepare
from arrayview.cli.reporting import progress_bar, report, slowness_json, table
from arrayview.core.times import format_iso, format_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for P, the distance and the depths to try."""
    options.add_data(parser)
    methods.add_steering(parser)
    methods.add_wavefront(parser)
    add = parser.add_argument
    add("--p-time", type=options.time, metavar="TIME", help="the onset of P; by default it is picked in the window")
    add(
        "--event-distance",
        type=options.positive,
        metavar="DEG",
        help="by default the event's, or from the slowness of P",
    )
    add("--max-depth", type=options.positive, metavar="KM", help="the deepest source to try")
    add("--depth-step", type=options.positive, metavar="KM", help="the step between the depths")
    add("--phase-length", type=options.positive, metavar="S", help="the time over which a phase's energy is taken")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Scan the depths after P, and print the candidates."""
    time_s = arguments.start if arguments.start is not None else arguments.p_time
    if time_s is None and arguments.end is not None:
        time_s = arguments.end - (arguments.length or 1e-3)
    # The window holds only P, and its depth phases follow for minutes. So the reading must not stop at its end.
    data = prepare(argparse.Namespace(**vars(arguments) | {"start": time_s, "length": None, "end": None}), False)
    warnings, window = list(data.warnings), methods.window_arguments(arguments, data.span)
    analysis = data.analysis
    if arguments.event_distance is None:
        if time_s is None and analysis.event is None and len(data.events) > 1:
            # The scan will take the strongest signal, so its event is the one before that.
            time_s = in_window(in_band(analysis, arguments.band, None), None, arguments.length).window.end_s
        event = event_at(time_s, analysis, data.events, warnings, "the distance is that")
        analysis = replace(analysis, event=event)
    with progress_bar("Scanning") as progress:
        scan = depth_scan(
            analysis,
            slowness=methods.steering_of(arguments),
            band_hz=arguments.band,
            p_time=arguments.p_time,
            distance_deg=arguments.event_distance,
            max_depth_km=arguments.max_depth,
            step_km=arguments.depth_step,
            phase_length_s=arguments.phase_length,
            progress=progress,
            **window,
        )
    write_figure(arguments, scan)
    curves = {"depth_km": scan.depths_km, "score": scan.score}
    curves |= {f"{name}_energy_db": values for name, values in scan.energy_db.items()}
    result = {
        "depth_km": scan.depth_km,
        "candidates": [{"depth_km": depth_km, "score": score} for depth_km, score in scan.candidates],
        "p_time": format_iso(scan.p_time_s),
        "distance_deg": scan.distance_deg,
        **slowness_json(scan.steering),
        "scan": {name: values.round(3).tolist() for name, values in curves.items()},
    }
    rows = [
        (
            f"{depth_km:g}",
            f"{score:.2f}",
            *(f"{np.interp(depth_km, scan.depths_km, delays_s):.1f}" for delays_s in scan.delays_s.values()),
        )
        for depth_km, score in scan.candidates
    ]
    summary = [
        ("P", f"{format_time(scan.p_time_s)} from {scan.distance_deg:.1f}°, in {scan.band}"),
        ("depth", "not resolved" if scan.depth_km is None else f"{scan.depth_km:g} km"),
    ]
    heading = ("depth (km)", "score", "pP - P (s)", "sP - P (s)")
    report(arguments, result, [*warnings, *scan.warnings], table(summary), table([heading, *rows]) if rows else "")
