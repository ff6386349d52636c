"""arrayview fk: the slowness in one window, or in many."""

import argparse
from typing import Any

from arrayview import api
from arrayview.cli import options
from arrayview.cli.loading import load, span_of
from arrayview.cli.reporting import progress_bar, report, shown, slowness_json, slowness_rows, table
from arrayview.core.estimation.analysis import METHODS
from arrayview.core.recording import Recording
from arrayview.core.times import format_iso, format_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_data(parser)
    parser.add_argument("--method", choices=list(METHODS), default="fk")
    options.add_grid(parser)
    parser.add_argument("--step", type=options.positive, metavar="S", help="slide the window from --start to --end")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    recording = load(arguments, sliding=bool(arguments.step))
    settings = {
        "band_hz": arguments.band,
        "zero_phase": not arguments.causal,
        "method": arguments.method,
        "max_slowness_s_per_km": arguments.max_slowness,
        "grid_points": arguments.grid,
    }
    (_sliding if arguments.step else _single)(arguments, recording, settings)


def _single(arguments: argparse.Namespace, recording: Recording, settings: dict[str, Any]) -> None:
    start_s, length_s = arguments.start, arguments.length
    if arguments.end is not None:
        span = span_of(arguments, recording.span)
        start_s, length_s = span.start_s, span.length_s
    analysis = api.fk(recording, start=start_s, length_s=length_s, **settings)
    peak, window = analysis.peak, analysis.window
    warnings = [*recording.warnings, *analysis.warnings]
    if start_s is None:
        warnings.append(
            f"No --start was given, so the strongest signal was taken, at {format_time(window.start_s, 1)}."
        )
    result = {
        **slowness_json(peak),
        "relative_power": peak.relative_power,
        "absolute_power_db": peak.absolute_power_db,
        "unit": analysis.unit,
        "method": analysis.method,
        "start": format_iso(window.start_s),
        "length_s": window.length_s,
        "band_hz": [analysis.band.low_hz, analysis.band.high_hz],
        "channels": analysis.channels,
    }
    rows = [
        ("window", f"{format_time(window.start_s)} + {window.length_s:g} s, {analysis.band}"),
        ("method", f"{METHODS[analysis.method].title}, {len(analysis.channels)} channels"),
        *slowness_rows(peak),
        ("power", f"{peak.relative_power:.2f} relative, {peak.absolute_power_db:.1f} dB re 1 ({analysis.unit})^2"),
    ]
    report(arguments, result, warnings, table(rows))


def _sliding(arguments: argparse.Namespace, recording: Recording, settings: dict[str, Any]) -> None:
    span = span_of(arguments, recording.span, sliding=True)
    with progress_bar("Sliding") as progress:
        track = api.sliding_fk(
            recording,
            start=span.start_s,
            end=span.end_s,
            length_s=arguments.length,
            step_s=arguments.step,
            progress=progress,
            **settings,
        )
    windows: list[dict[str, Any]] = [
        {"start": format_iso(window.start_s), **slowness_json(peak), "relative_power": peak and peak.relative_power}
        for window, peak in zip(track.windows, track.peaks, strict=True)
    ]
    styles = {"backazimuth_deg": ".1f", "slowness_s_per_km": ".4f", "velocity_km_per_s": ".3f", "relative_power": ".2f"}
    rows = [(row["start"], *(shown(row[key], style) for key, style in styles.items())) for row in windows]
    result = {"windows": windows, "length_s": track.windows[0].length_s, "channels": track.channels}
    report(arguments, result, [*recording.warnings, *track.warnings], table([("start", *styles), *rows]))
