"""arrayview beam: write one beam."""

import argparse
from typing import Any

from arrayview.analysis.beam import joined_beams
from arrayview.api.beams import beam_gain, set_for_beam
from arrayview.api.overrides import changed
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.loading import project_path
from arrayview.cli.preparing import prepare
from arrayview.cli.reporting import report, shown, slowness_json, table
from arrayview.core.errors import InputError
from arrayview.core.spans import Window
from arrayview.core.times import format_iso
from arrayview.io.files.writing import write_beams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the steering, the stack, the gain and the output file."""
    options.add_data(parser)
    parser.add_argument("--backazimuth", type=options.number, metavar="DEG", help="a project brings its own steering")
    parser.add_argument("--slowness", type=options.number, metavar="S_PER_KM")
    parser.add_argument("--unfiltered", action="store_true", help="only remove the mean, though a project has a band")
    methods.add_stacking(parser)
    predicting.add_steering(parser, "steer to this phase's predicted backazimuth and slowness")
    predicting.add_marks(parser, section=True)
    parser.add_argument(
        "--predicted", action="store_true", help="the steering is a model's: add the mislocation of --corrections"
    )
    parser.add_argument(
        "--signal", type=options.time, nargs=2, metavar=("START", "END"), help="measure the gain in SNR in this window"
    )
    parser.add_argument(
        "--noise", type=options.time, nargs=2, metavar=("START", "END"), help="by default, before --signal"
    )
    parser.add_argument("--output", required=True, metavar="FILE", help="SAC if it ends in .sac, else miniSEED")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Form the beam and write it. With --signal, measure its gain too."""
    if arguments.noise and not arguments.signal:
        raise InputError("--noise needs --signal.")
    steering = methods.steering_of(arguments)
    if steering is None and not (arguments.phase or project_path(arguments)):
        raise InputError("A beam needs --backazimuth and --slowness, or --phase, or a project as DATA.")
    if arguments.unfiltered and arguments.band:
        raise InputError("--unfiltered does not go with --band.")
    data = prepare(arguments, methods.stack_needs_components(arguments))
    data, prediction = predicting.predicted(arguments, data)
    if arguments.phase:
        steering = predicting.steering_of(arguments, data, prediction)
    elif arguments.predicted:
        if data.corrections is None or steering is None:
            raise InputError("--predicted needs a steering, and --corrections or a project that has them.")
        steering = data.corrections.as_observed(steering)
    analysis = changed(data.analysis, {"filter_on": False if arguments.unfiltered else None})
    settings = methods.stack_arguments(arguments) | methods.span_arguments(arguments, data.span)
    warnings = [*data.warnings, *options.unit_cautions(arguments.slowness or 0, analysis.data.template)]
    gain = None
    if arguments.signal:
        if arguments.component not in (None, "Z"):
            raise InputError("The gain is measured on the selected channels, so --signal does not go with --component.")
        windows = {"signal": arguments.signal, "noise": arguments.noise, "zero_phase": arguments.zero_phase}
        gain = beam_gain(analysis, steering, band_hz=arguments.band, **windows)
        warnings += gain.warnings
        steering, settings["weights"] = gain.steering, settings["weights"] or dict(gain.weights)
    analysis = set_for_beam(analysis, steering, **settings)
    beams = analysis.beams()
    beam = beams[0]
    span = Window(beam.start_s, beams[-1].start_s - beam.start_s + beams[-1].span.length_s)
    warnings += dict.fromkeys(text for each in beams for text in each.warnings)
    write_beams(arguments.output, beams, warnings)
    if arguments.figure:
        drawn = joined_beams(beams, analysis.data.recording, span) if len(beams) > 1 else beam
        write_figure(arguments, drawn, recording=analysis.data, **predicting.marks_of(arguments, prediction))
    result: dict[str, Any] = {
        **methods.stack_json(beam.stack),
        **slowness_json(beam.slowness),
        **methods.corrected_json(data.corrections, beam.slowness),
        "output": arguments.output,
        "start": format_iso(beam.start_s),
        "length_s": span.length_s,
        "unit": beam.unit,
        "channels": beam.channels,
    }
    rows = [
        ("beam", f"{beam.stack} stack of {len(beam.channels)} channels, in {beam.unit}"),
        ("time", str(span)),
        ("written to", arguments.output),
    ]
    if arguments.predicted or arguments.slowness is None:
        slowness = beam.slowness
        rows.append(("steered to", f"{shown(slowness.backazimuth_deg, '.1f')} deg, {slowness.s_per_km:.4f} s/km"))
    rows += [*methods.corrected_rows(data.corrections, beam.slowness), *methods.stack_rows(beam.stack)]
    if gain:
        result["gain"] = {
            key: getattr(gain, key) for key in ("gain", "ideal_gain", "beam_snr", "channel_snr", "noise_reduction")
        }
        rows.append(
            (
                "linear beam's SNR",
                f"{shown(gain.beam_snr, '.3g')}, against {shown(gain.channel_snr, '.3g')} on a channel",
            )
        )
        rows.append(("gain", f"{shown(gain.gain, '.2f')}, against {gain.ideal_gain:.2f} for the square root of N"))
    report(arguments, result, warnings, table(rows))
