"""The flags for what an Earth model predicts: the model, own phases, a steering, and the marks on a figure."""

import argparse
import os
from dataclasses import replace
from typing import Any

from arrayview.analysis.methods import Analysis
from arrayview.analysis.phases import predicted_steering
from arrayview.api.overrides import changed
from arrayview.cli import options
from arrayview.cli.preparing import Prepared, event_at
from arrayview.core.earth.models import MODELS, EarthModel
from arrayview.core.earth.own_phases import split_phases
from arrayview.core.earth.phases import Prediction
from arrayview.core.errors import InputError
from arrayview.core.slowness import Slowness
from arrayview.figures.panel import UTC
from arrayview.io.events.velocity_models import read_model

_ORIGIN = "origin"


def add_own_phases(parser: argparse.ArgumentParser) -> None:
    """The flag that adds phases in TauP's notation to the usual ones."""
    parser.add_argument(
        "--own-phase",
        action="append",
        default=[],
        metavar="PHASE",
        help="also predict this phase, in TauP's notation: P^410P, or with a name PdP=Pv2605P",
    )


def add_prediction(parser: argparse.ArgumentParser) -> None:
    """The flags for the Earth model and the own phases."""
    options.add_model(parser, "predicts the phases")
    add_own_phases(parser)


def add_steering(parser: argparse.ArgumentParser, help: str) -> None:
    """The flag that steers by a predicted phase, and those for its prediction."""
    parser.add_argument("--phase", metavar="NAME", help=help)
    add_prediction(parser)
    parser.add_argument("--mark-phases", action="store_true", help="mark the predicted phases on the figure")


def add_marks(parser: argparse.ArgumentParser, *, section: bool = False) -> None:
    """The flag for a figure's time axis, and with `section` that for drawing its traces against distance."""
    parser.add_argument(
        "--time-axis", metavar="ZERO", help=f"the figure's times: utc, after the {_ORIGIN}, or after a phase such as P"
    )
    if section:
        parser.add_argument(
            "--reduction",
            type=options.number,
            metavar="S_PER_KM",
            help="draw the figure's traces against distance, reduced by this slowness, which may be 0",
        )


def model_of(arguments: argparse.Namespace) -> EarthModel | None:
    """The model that --model names, or that is read from the file that it names."""
    if (name := arguments.model) is None or name.lower() in MODELS:
        return name and name.lower()
    if not os.path.exists(name):  # noqa: PTH110 (never raises, unlike Path.exists)
        raise InputError(f"--model {name}: this is neither a file nor one of {', '.join(MODELS)}.")
    return read_model(name)


def with_model(arguments: argparse.Namespace, analysis: Analysis) -> Analysis:
    """With the model of the flags, and their own phases in place of a project's."""
    return changed(analysis, {"model": model_of(arguments), "own_phases": split_phases(arguments.own_phase) or None})


def predicted(
    arguments: argparse.Namespace, data: Prepared, *, always: bool = False
) -> tuple[Prepared, Prediction | None]:
    """The prediction if any flag needs one, and the data with what there is to say about it.

    Its event is a project's current one, or else the latest before --start or the end of the data.
    """
    flags = vars(arguments)
    for flag in ("time_axis", "reduction", "mark_phases"):
        if flags.get(flag) is not None and flags[flag] is not False and not arguments.figure:
            raise InputError(f"--{flag.replace('_', '-')} needs --figure FILE.")
    is_timed = (arguments.time_axis or UTC).upper() != UTC
    asked = map(flags.get, ("model", "own_phase", "phase", "mark_phases"))
    if not (always or is_timed or any(asked) or flags.get("reduction") is not None):
        return data, None
    analysis = with_model(arguments, data.analysis) if "model" in flags else data.analysis
    warnings = list(data.warnings)
    if (event := event_at(arguments.start, analysis, data.events, warnings, "the phases are those")) is None:
        raise InputError("Phases are predicted for an event, and there is none before these data. Give --events.")
    analysis = replace(analysis, event=event)
    prediction = analysis.predicted_phases()
    return replace(data, analysis=analysis, warnings=(*warnings, *prediction.warnings)), prediction


def steering_of(arguments: argparse.Namespace, data: Prepared, prediction: Prediction | None) -> Slowness:
    """That of --phase, with the mislocation of any corrections."""
    if arguments.backazimuth is not None or arguments.slowness is not None:
        raise InputError("--phase gives the steering, so it does not go with --backazimuth or --slowness.")
    assert prediction
    return predicted_steering(prediction, arguments.phase, arguments.start, data.corrections)


def marks_of(arguments: argparse.Namespace, prediction: Prediction | None) -> dict[str, Any]:
    """The options of a `FigurePanel` for the flags. Phases are marked if that is asked for, or with own phases."""
    marks: dict[str, Any] = {"time_zero": UTC} if (zero := arguments.time_axis or "").upper() == UTC else {}
    if prediction is None:
        return marks
    if zero and not marks:
        marks["time_zero"] = prediction.event if zero.lower() == _ORIGIN else prediction.phase(zero, arguments.start)
    if getattr(arguments, "mark_phases", False) or getattr(arguments, "own_phase", None):
        marks["phases"] = prediction
    if (reduction := getattr(arguments, "reduction", None)) is not None:
        marks |= {"view": "distance", "event": prediction.event, "reduction_s_per_km": reduction}
    return marks
