"""arrayview fk: the slowness in one window, or in many."""

import argparse
import math
from dataclasses import replace
from typing import Any

from arrayview.analysis.sliding import SlidingResult
from arrayview.api.slowness import fk, fk_bands
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.preparing import Prepared, prepare
from arrayview.cli.reporting import Records, report, shown, slowness_json, slowness_rows, table
from arrayview.cli.sliding import slid
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import METHODS, Peak, SlownessAnalysis
from arrayview.core.estimation.track import SlownessTrack
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.times import format_iso, format_iso_times, format_time
from arrayview.io.files.writing import histogram_numbers, map_numbers, track_numbers, write_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the method, the map, the bands and sliding."""
    options.add_data(parser)
    parser.add_argument("--method", choices=list(METHODS), help="fk unless given")
    options.add_grid(parser)
    methods.add_sliding(parser)
    parser.add_argument("--peaks", type=int, metavar="N", help="measure up to N lobes of the map")
    parser.add_argument("--sources", type=int, metavar="N", help="the number of waves that MUSIC assumes")
    methods.add_bands(parser)
    methods.add_wavefront(parser)
    parser.add_argument("--output", metavar="FILE.csv", help="write the map, or with --step the track")
    parser.add_argument(
        "--histogram",
        type=options.number,
        metavar="POWER",
        help="with --step, count the windows of this relative power or more",
    )
    predicting.add_marks(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Measure the slowness in one window or in many, and print the peaks."""
    sliding, bands_hz = methods.is_sliding(arguments), methods.bands_of(arguments)
    if sliding and (arguments.bands or arguments.peaks not in (None, 1)):
        raise InputError("--step follows one peak in one band, so it goes with neither --bands nor --peaks.")
    if arguments.histogram is not None and not sliding:
        raise InputError("--histogram needs --step.")
    three = bool(arguments.method and METHODS[arguments.method].needs_components)
    settings = {
        "zero_phase": arguments.zero_phase,
        "method": arguments.method,
        "max_slowness_s_per_km": arguments.max_slowness,
        "grid_points": arguments.grid,
        "sources": arguments.sources,
    }
    if sliding:
        _report_track(arguments, *slid(arguments, three, settings))
        return
    data = prepare(arguments, three)
    settings |= {"peaks": arguments.peaks, **methods.window_arguments(arguments, data.span)}
    if bands_hz:
        together = fk_bands(data.analysis, bands_hz, **settings)
        best, analyses, power, choice = together.best, together.analyses, together.map, None
    else:
        best = fk(data.analysis, band_hz=arguments.band, **settings)
        analyses, power, choice = (best,), best.map, best.choice
    if arguments.output:
        write_csv(arguments.output, map_numbers(power))
    write_figure(arguments, *analyses)
    warnings = [*data.warnings, *methods.window_cautions(arguments, data.analysis, best.window)]
    warnings += [f"{one.band}: {text}" if bands_hz else text for one in analyses for text in one.warnings]
    result = _analysis_json(best, data.corrections) | (
        {"bands": [_analysis_json(one, data.corrections) for one in analyses]} if bands_hz else {}
    )
    tables = (table([*_analysis_rows(one, data.corrections), *methods.choice_rows(choice)]) for one in analyses)
    report(arguments, result | methods.choice_json(choice), warnings, *tables)


def _peak_json(peak: Peak) -> dict[str, Any]:
    return {**slowness_json(peak), "relative_power": peak.relative_power, "absolute_power_db": peak.absolute_power_db}


def _analysis_json(analysis: SlownessAnalysis, corrections: Corrections | None) -> dict[str, Any]:
    return {
        **_peak_json(analysis.peak),
        **methods.corrected_json(corrections, analysis.peak),
        "peaks": [_peak_json(peak) | methods.corrected_json(corrections, peak) for peak in analysis.peaks],
        "sources": analysis.sources,
        "unit": analysis.unit,
        "method": analysis.method,
        "start": format_iso(analysis.window.start_s),
        "length_s": analysis.window.length_s,
        "band_hz": [analysis.band.low_hz, analysis.band.high_hz],
        "max_slowness_s_per_km": analysis.map.grid.max_s_per_km,
        "channels": analysis.channels,
    }


def _analysis_rows(analysis: SlownessAnalysis, corrections: Corrections | None) -> list[tuple[str, str]]:
    peak, window = analysis.peak, analysis.window
    assumed = f", {analysis.sources} assumed as the number of waves" if analysis.sources else ""
    rows = [
        ("window", f"{format_time(window.start_s)} + {window.length_s:g} s, {analysis.band}"),
        ("method", f"{METHODS[analysis.method].title}, {len(analysis.channels)} channels{assumed}"),
        *slowness_rows(peak),
        *methods.corrected_rows(corrections, peak),
        ("power", f"{peak.relative_power:.2f} relative, {peak.absolute_power_db:.1f} dB re 1 ({analysis.unit})^2"),
    ]
    for number, other in enumerate(analysis.further_peaks, 2):
        where = f"{shown(other.slowness.backazimuth_deg, '.1f')} deg, {other.slowness.s_per_km:.4f} s/km"
        rows.append((f"peak {number}", f"{where}, {other.relative_power:.2f} relative"))
        rows += [(f"peak {number}, {name}", text) for name, text in methods.corrected_rows(corrections, other)]
    return rows


def _report_track(arguments: argparse.Namespace, track: SlidingResult, data: Prepared) -> None:
    if arguments.output:
        write_csv(arguments.output, track_numbers(track))
    data, prediction = predicting.predicted(arguments, data)
    view = None
    if arguments.histogram is not None:
        track, view = replace(track, settings=replace(track.settings, least_power=arguments.histogram)), "histogram"
    write_figure(arguments, track, view=view, **predicting.marks_of(arguments, prediction))
    windows = _window_columns(track, data.corrections)
    result = {"windows": Records(windows), "length_s": track.length_s, "channels": track.channels}
    result |= {"band_hz": [track.band.low_hz, track.band.high_hz], "max_slowness_s_per_km": track.grid.max_s_per_km}
    result |= methods.choice_json(track.choice)
    rows: list[tuple[str, ...]] = []
    if arguments.histogram is not None:
        numbers = histogram_numbers(track.histogram(arguments.histogram))
        cells = list(numbers.rows)
        result["histogram"] = [dict(zip(numbers.header, cell, strict=True)) for cell in cells]
        rows = [tuple(numbers.header), *(tuple(f"{value:g}" for value in cell) for cell in cells)]
    elif not arguments.json:
        rows = _window_rows(windows)
    report(arguments, result, [*data.warnings, *track.warnings], table(methods.choice_rows(track.choice)), table(rows))


def _window_columns(track: SlownessTrack, corrections: Corrections | None) -> dict[str, Any]:
    """The keys of `slowness_json` for all windows at once, as a day has too many to make an object of each."""
    columns = {
        "start": format_iso_times(track.starts_s),
        "backazimuth_deg": track.backazimuth_deg,
        "slowness_s_per_km": track.s_per_km,
        "slowness_s_per_deg": track.s_per_km * KM_PER_DEG,
        "velocity_km_per_s": track.velocity_km_per_s,
        "backazimuth_error_deg": track.backazimuth_error_deg,
        "slowness_error_s_per_km": track.slowness_error_s_per_km,
        "relative_power": track.relative_power,
    }
    if corrections is not None:
        peaks = (None,) * len(track) if track.corrected is None else track.corrected.peaks
        columns["corrected"] = [peak and slowness_json(peak) for peak in peaks]
    return columns


def _window_rows(columns: dict[str, Any]) -> list[tuple[str, ...]]:
    styles = {"backazimuth_deg": ".1f", "slowness_s_per_km": ".4f", "velocity_km_per_s": ".3f", "relative_power": ".2f"}
    cells = (
        ["-" if math.isnan(value) else format(value, style) for value in columns[key].tolist()]
        for key, style in styles.items()
    )
    rows = [("start", *styles), *zip(columns["start"], *cells, strict=True)]
    if "corrected" not in columns:
        return rows
    texts = ["corrected", *map(methods.corrected_text, columns["corrected"])]
    return [(*row, text) for row, text in zip(rows, texts, strict=True)]
