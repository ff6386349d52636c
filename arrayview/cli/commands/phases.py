"""arrayview phases: an event's predicted phases at the array and at each site."""

import argparse

from arrayview.api.geometry import site_times
from arrayview.api.overrides import over_span
from arrayview.cli import methods, options, predicting
from arrayview.cli.data_flags import band_of
from arrayview.cli.figures import write_figure
from arrayview.cli.preparing import prepare
from arrayview.cli.reporting import report, slowness_json, table
from arrayview.core.times import format_iso, format_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the model, the own phases and the record section."""
    options.add_data(parser)
    methods.add_wavefront(parser)
    predicting.add_prediction(parser)
    predicting.add_marks(parser, section=True)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """List the phases. The figure shows the channels with each phase at each site's own time."""
    data, prediction = predicting.predicted(arguments, prepare(arguments), always=True)
    assert prediction
    analysis, event, where = data.analysis, prediction.event, prediction.bearing
    if arguments.figure:
        span = methods.span_arguments(arguments, data.span)
        shown = over_span(analysis, span.get("start"), span.get("end")).span
        band = band_of(arguments, analysis.settings.band)
        marks = {"view": "distance", "phases": prediction, **predicting.marks_of(arguments, prediction)}
        write_figure(arguments, analysis.data.unfiltered(shown), band_hz=band, **marks)
    result = {
        "model": prediction.model,
        "event": {"time": format_iso(event.time_s), **vars(event.place), "depth_km": event.depth_km},
        **vars(where),
        "phases": [
            {
                "phase": phase.name,
                "time": format_iso(phase.time_s),
                "travel_time_s": phase.time_s - event.time_s,
                **slowness_json(phase.slowness),
                "sites": {code: format_iso(s) for code, s in site_times(analysis, prediction, phase).items()},
            }
            for phase in (prediction.phases if arguments.json else ())
        ],
    }
    summary = [
        ("origin", f"{format_time(event.time_s, 2)} UTC"),
        ("distance", f"{where.distance_deg:.2f} deg, at a backazimuth of {where.backazimuth_deg:.1f} deg"),
        ("model", prediction.model),
    ]
    rows = [
        (each.name, format_time(each.time_s, 2), f"{each.time_s - event.time_s:.2f}", f"{each.slowness.s_per_deg:.2f}")
        for each in prediction.phases
    ]
    heading = "phase", "time (UTC)", "after the origin (s)", "slowness (s/deg)"
    report(arguments, result, data.warnings, table(summary), table([heading, *rows]))
