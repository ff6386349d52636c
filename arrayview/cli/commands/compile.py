"""arrayview compile: compile the numerical loops ahead, so that no analysis has to wait for that."""

import argparse
import sys
from collections.abc import Callable, Iterator

from arrayview.analysis.compiling import compile_once


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no arguments."""


def run(arguments: argparse.Namespace) -> None:
    """Run each method that has compiled loops on a demo, unless that has been done for this installation."""
    compile_once(_announced())
    print("The loops are compiled for this computer.")


def _announced() -> Iterator[Callable[[], object]]:
    for subject, rehearse in rehearsals().items():
        print(f"Compiling the loops of {subject}.", file=sys.stderr, flush=True)
        yield rehearse


def rehearsals() -> dict[str, Callable[[], object]]:
    """Small runs that between them call every compiled loop. Those that people need soonest come first."""
    from arrayview.api import public as api
    from arrayview.core.signal.long_traces import bandpass_long, pyramid_of_long

    recording = api.demo("regional")
    minute = recording.cut(api.Window(recording.start_s, 60))
    return {
        "long traces": lambda: pyramid_of_long(bandpass_long(minute, api.Band(2, 8)).samples),
        "the vespagram": lambda: api.vespagram(minute, backazimuth_deg=0, beams=11),
        "the detector": lambda: api.detect(recording),
        "sliding f-k": lambda: api.sliding_fk(minute),
        "the correlation detector": lambda: api.pixels(minute),
    }
