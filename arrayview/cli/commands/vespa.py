"""arrayview vespa: a vespagram and its peak."""

import argparse

from arrayview import api
from arrayview.cli import options
from arrayview.cli.loading import load, refuse_overwriting_input, span_of
from arrayview.cli.reporting import progress_bar, report, slowness_json, slowness_rows, table
from arrayview.core import defaults
from arrayview.core.slowness import Estimate
from arrayview.core.times import format_iso, format_time
from arrayview.io.writing import write_vespagram


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_data(parser)
    fixed = parser.add_mutually_exclusive_group(required=True)
    fixed.add_argument("--backazimuth", type=options.number, metavar="DEG", help="sweep slowness from here")
    fixed.add_argument("--slowness", type=options.positive, metavar="S_PER_KM", help="sweep backazimuth at this")
    options.add_stack(parser)
    parser.add_argument("--min-slowness", type=options.number, default=0.0, metavar="S_PER_KM")
    parser.add_argument("--max-slowness", type=options.positive, metavar="S_PER_KM")
    parser.add_argument("--grid", type=int, metavar="N", help="the number of beams")
    parser.add_argument("--output", metavar="FILE", help="CSV if it ends in .csv, else NumPy's NPZ")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    refuse_overwriting_input(arguments)
    recording = load(arguments).live()
    span = span_of(arguments, recording.span)
    high_hz = arguments.band[1] if arguments.band else defaults.default_band(recording).high_hz
    usual = defaults.default_max_slowness_s_per_km(recording.geometry, high_hz, recording.is_pressure)
    with progress_bar("Stacking") as progress:
        vespagram = api.vespagram(
            recording,
            backazimuth_deg=arguments.backazimuth,
            slowness_s_per_km=arguments.slowness,
            start=span.start_s,
            end=span.end_s,
            band_hz=arguments.band,
            zero_phase=not arguments.causal,
            stack=arguments.stack,
            power=arguments.power,
            slowness_range_s_per_km=(arguments.min_slowness, arguments.max_slowness or usual),
            beams=arguments.grid,
            progress=progress,
        )
    peak, sweep = vespagram.peak, vespagram.sweep
    warnings = [*recording.warnings, *options.unit_cautions(arguments.slowness or 0, recording)]
    if sweep.over == "slowness" and peak.slowness.s_per_km >= sweep.last - 1e-9:
        warnings.append("The peak lies at the end of the slowness range. Raise --max-slowness.")
    if arguments.output:
        write_vespagram(arguments.output, vespagram)
    result = {
        "peak": {"time": format_iso(peak.time_s), **slowness_json(peak.slowness), "amplitude": peak.amplitude},
        "unit": vespagram.unit,
        "channels": vespagram.channels,
    }
    rows = [
        ("vespagram", f"{vespagram.stack} stack of {len(vespagram.channels)} channels, {sweep.count} beams"),
        ("peak", f"{format_time(peak.time_s)}, {peak.amplitude:.4g} {vespagram.unit}"),
        *slowness_rows(Estimate(peak.slowness, None)),
    ]
    report(arguments, result, warnings, table(rows))
