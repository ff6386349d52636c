"""arrayview beam: write one beam."""

import argparse

from arrayview import api
from arrayview.cli import options
from arrayview.cli.loading import load, refuse_overwriting_input, span_of
from arrayview.cli.reporting import report, slowness_json, table
from arrayview.core.slowness import Slowness
from arrayview.core.times import format_iso
from arrayview.io.writing import write_beam


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_data(parser)
    parser.add_argument("--backazimuth", type=options.number, required=True, metavar="DEG")
    parser.add_argument("--slowness", type=options.number, required=True, metavar="S_PER_KM")
    options.add_stack(parser)
    parser.add_argument("--output", required=True, metavar="FILE", help="SAC if it ends in .sac, else miniSEED")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    refuse_overwriting_input(arguments)
    recording = load(arguments)
    span = span_of(arguments, recording.span)
    beam = api.beam(
        recording,
        Slowness.from_polar(arguments.backazimuth, arguments.slowness),
        start=span.start_s,
        end=span.end_s,
        band_hz=arguments.band,
        zero_phase=not arguments.causal,
        stack=arguments.stack,
        power=arguments.power,
    )
    warnings = [*recording.warnings, *options.unit_cautions(arguments.slowness, recording)]
    write_beam(arguments.output, beam, warnings)
    result = {
        **slowness_json(beam.slowness),
        "output": arguments.output,
        "start": format_iso(beam.start_s),
        "length_s": beam.span.length_s,
        "unit": beam.unit,
        "channels": beam.channels,
    }
    rows = [
        ("beam", f"{beam.stack} stack of {len(beam.channels)} channels, in {beam.unit}"),
        ("time", str(beam.span)),
        ("written to", arguments.output),
    ]
    report(arguments, result, warnings, table(rows))
