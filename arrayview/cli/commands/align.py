"""arrayview align: each channel's time and residual, by adaptive stacking or cross-correlation."""

import argparse
from dataclasses import replace
from typing import Any

from arrayview.analysis.alignment import AlignmentResult
from arrayview.analysis.methods import Analysis
from arrayview.analysis.phases import run_prediction
from arrayview.api.alignment import align, calibrate_alignment
from arrayview.api.overrides import changed
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.loading import Input, load, open_input
from arrayview.cli.preparing import Prepared, events_before, prepare
from arrayview.cli.reporting import progress_bar, report, table
from arrayview.core.alignment.aligning import ALIGNERS
from arrayview.core.alignment.moveout import Moveout
from arrayview.core.earth.events import Event
from arrayview.core.earth.models import EarthModel
from arrayview.core.errors import InputError, listing
from arrayview.core.recording import Recording, matches
from arrayview.core.times import format_iso, format_time
from arrayview.io.results.alignments import read_gather, write_alignment
from arrayview.io.waveforms import astack


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the first alignment, the aligner and its errors."""
    options.add_data(parser)
    add = parser.add_argument
    add("--phase", help="of the event, as the model names it (P)")
    options.add_model(parser, "for the first alignment, in place of an .aq file's own shifts")
    predicting.add_own_phases(parser)
    add(
        "--plane",
        action="store_true",
        help="start from a plane wave that arrives at --start, even if there is an event",
    )
    methods.add_steering(parser)
    add(
        "--window",
        type=options.number,
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="in s from the predicted time, as in -5 15",
    )
    add("--max-shift", type=options.positive, metavar="S")
    add("--method", choices=list(ALIGNERS), help="adaptive unless given")
    add("--iterations", type=int, metavar="N", help="at most (10)")
    add("--norm", type=options.number, metavar="P", help="of adaptive stacking's misfit (3)")
    add("--epsilon", type=options.number, help="the rise of the misfit that gives the error (1.25)")
    add("--floor", type=options.number, metavar="SAMPLES", help="the least error (0.75)")
    add("--unfiltered", action="store_true", help="align the channels as they were recorded")
    add("--calibrate", action="store_true", help="set --epsilon by imposing shifts and recovering them")
    add("--pick", type=_pick, metavar="S|auto", help="the onset on the stack, in s from the predicted time")
    methods.add_wavefront(parser)
    add("--output", metavar="FILE", help="astack's format if it ends in .ttr, else CSV that fit reads")
    options.add_json(parser)


def _pick(text: str) -> float | str:
    return text if text == "auto" else options.number(text)


def run(arguments: argparse.Namespace) -> None:
    """Align the channels, and print each one's time and residual."""
    analysis, settings, warnings = _first_alignment(arguments)
    settings = {
        "window_s": arguments.window and tuple(arguments.window),
        "band_hz": arguments.band,
        "zero_phase": arguments.zero_phase,
        "filtered": False if arguments.unfiltered else None,
        "method": arguments.method,
        "max_shift_s": arguments.max_shift,
        "norm": arguments.norm,
        "floor_samples": arguments.floor,
        "max_iterations": arguments.iterations,
        **settings,
    }
    calibration = None
    with progress_bar("Aligning") as progress:
        alignment = align(analysis, epsilon=arguments.epsilon, progress=progress, **settings)
        if arguments.calibrate:
            calibration = calibrate_alignment(alignment)
            alignment = align(analysis, epsilon=calibration.epsilon, progress=progress, **settings)
    time_s = alignment.moveout.time_s
    pick_s = alignment.onset_s if arguments.pick == "auto" else time_s + (arguments.pick or 0.0)
    if arguments.pick is None and alignment.stack_pick_s is not None:
        pick_s = alignment.stack_pick_s
    if arguments.output:
        write_alignment(arguments.output, alignment, analysis.data.recording, pick_s)
    write_figure(arguments, alignment)
    channels: list[dict[str, Any]] = [
        {
            "id": pick.channel_id,
            "time": format_iso(pick.time_s),
            "residual_s": residual_s,
            "error_s": pick.uncertainty_s,
            "correlation": pick.correlation,
            "rival_residual_s": rival_s,
        }
        for pick, residual_s, rival_s in zip(
            alignment.picks(pick_s), alignment.residuals_s, alignment.rivals_s, strict=True
        )
    ]
    result: dict[str, Any] = {
        "channels": channels,
        "method": alignment.options.method,
        "first_alignment": alignment.moveout.source,
        "phase": alignment.moveout.phase or None,
        "predicted_time": format_iso(time_s),
        "onset": format_iso(alignment.onset_s),
        "window_s": alignment.options.window_s,
        "band_hz": alignment.band and [alignment.band.low_hz, alignment.band.high_hz],
        "max_shift_s": alignment.options.max_shift_s,
        "misfits": [iteration.misfit for iteration in alignment.iterations],
    }
    heading = _heading(alignment)
    if calibration:
        result["calibration"] = {
            key: getattr(calibration, key) for key in ("sigma_s", "recovery_rms_s", "noise_rms_s", "skipped", "epsilon")
        }
        heading.append(
            (
                "imposed shifts",
                f"of {calibration.sigma_s:.3g} s came back within {calibration.recovery_rms_s:.3f} s rms",
            )
        )
        heading.append(
            ("epsilon", f"{calibration.epsilon:.3f}, for a scatter by noise of {calibration.noise_rms_s:.3f} s rms")
        )
    styles = {"id": "s", "time": "s", "residual_s": "+z.3f", "error_s": ".3f", "correlation": ".2f"}
    rows = [[format(row[key], style) for key, style in styles.items()] for row in channels]
    report(arguments, result, [*warnings, *alignment.warnings], table(heading), table([list(styles), *rows]))


def _heading(alignment: AlignmentResult) -> list[tuple[str, str]]:
    moveout = alignment.moveout
    method = ALIGNERS[alignment.options.method].title
    return [
        ("method", f"{method}, {len(alignment.channels)} channels, {len(alignment.iterations) - 1} iterations"),
        ("band", str(alignment.band or "unfiltered")),
        ("predicted", f"{moveout.phase} {format_time(moveout.time_s)}, from {moveout.source}".strip()),
        ("onset on the stack", f"{alignment.onset_s - moveout.time_s:+z.2f} s from that, picked automatically"),
    ]


def _first_alignment(arguments: argparse.Namespace) -> tuple[Analysis, dict[str, Any], list[str]]:
    """The analysis, the API's arguments that say when the phase is expected, and warnings."""
    steering, opened = methods.steering_of(arguments), open_input(arguments)
    plane, is_saved = arguments.plane or steering is not None, opened.settings.window is not None
    may_be_astacks = not (plane or is_saved or arguments.model or arguments.local_velocity)
    if may_be_astacks and (found := _from_astack(arguments, opened)):
        return Analysis(found[0]), {"expected": found[1]}, list(found[0].warnings)
    data = prepare(arguments, given=opened)
    data = replace(data, analysis=predicting.with_model(arguments, data.analysis))
    saved, warnings = data.analysis.settings, list(data.warnings)
    if is_saved and not (plane or arguments.phase or arguments.start is not None or arguments.end is not None):
        return data.analysis, {}, warnings
    phase, model = arguments.phase or saved.phase, saved.model
    if not plane and (event := _event(arguments, data, phase, model, warnings)):
        # The saved window lies on the saved phase.
        analysis = changed(data.analysis, {"alignment.follow_traces": False})
        return analysis, {"expected": event, "phase": phase, "model": model}, warnings
    if not plane and (arguments.phase or arguments.model) and arguments.start is None:
        raise InputError(f"No event has a predicted {phase} in the data. Give --events, or --start for a plane wave.")
    window = methods.window_arguments(arguments, data.span)
    settings = {"time": window["start"], "slowness": steering}
    if window["length_s"] and not arguments.window:
        settings["window_s"] = 0.0, window["length_s"]
    if not plane:
        warnings.append(f"No event has a predicted {phase} here, so the residuals are from f-k's plane wave.")
    return changed(data.analysis, {"alignment.first": "steering"}), settings, warnings


def _from_astack(arguments: argparse.Namespace, opened: Input) -> tuple[Recording, Moveout] | None:
    """If the data are one .aq file, and no other phase than its own is asked for."""
    files = {(extent.file, extent.format) for extent in opened.dataset.extents}
    if astack.FORMAT not in {format for _, format in files}:
        return None
    if len(files) > 1:
        names = listing(sorted(file.name for file, _ in files))
        raise InputError(f"An .aq file is aligned by itself. Name one of {names}.")
    ((file, _),) = files
    recording, moveout = read_gather(file.path, load(arguments, opened) if opened.dataset.book else None)
    if not opened.dataset.book:
        kept = [recording.ids.index(name) for name in opened.selection.choose(recording.ids, [])]
        recording = recording.take(kept).flipped(
            [name for name in recording.ids if matches(name, opened.selection.flip)]
        )
        moveout = replace(moveout, delays_s=moveout.delays_s[kept])
    return (recording, moveout) if arguments.phase in (None, moveout.phase) else None


def _event(
    arguments: argparse.Namespace, data: Prepared, phase: str, model: EarthModel, warnings: list[str]
) -> Event | None:
    """The event whose phase is in the data: the first, or the one nearest to --start."""
    span, reference = data.span, data.analysis.data.geometry.reference
    if reference is None:
        return None
    arrivals = []
    for event in events_before(data.events, span.end_s, span):
        found = run_prediction(event, reference, model, data.analysis.settings.own_phases).nearest(phase, event.time_s)
        if found and span.holds(found.time_s):
            arrivals.append((abs(found.time_s - (arguments.start or span.start_s)), found.time_s, event))
    if not arrivals:
        return None
    apart_s, time_s, event = min(arrivals, key=lambda arrival: arrival[0])
    if len(arrivals) > 1:
        warnings.append(
            f"{len(arrivals)} events have a {phase} in the data. That of {format_time(event.time_s, 1)} is used."
        )
    if arguments.start is not None and apart_s > 30 + (arguments.length or 0):
        warnings.append(
            f"The window follows the predicted {phase} at {format_time(time_s, 1)}. For one at --start, add --plane."
        )
    return event
