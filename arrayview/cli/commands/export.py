"""arrayview export: a project's bulletin, or its event sheets."""

import argparse
import gc

from arrayview.api.projects import EXPORT_FORMATS, open_project
from arrayview.cli import options
from arrayview.cli.reporting import progress_bar, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the project, the format and the output."""
    add = parser.add_argument
    add("project", metavar="PROJECT")
    add("--format", required=True, choices=EXPORT_FORMATS, help="pdf is a sheet for each located event")
    add("--output", required=True, metavar="PATH", help="for css, the tables' name without a suffix, or a folder")
    add("--accepted", action="store_true", help="only the arrivals that an analyst has accepted")
    add("--agency", metavar="CODE", help="the agency that issues the bulletin; by default the project's")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Write the bulletin, and say what the format could not hold."""
    was_collecting = gc.isenabled()
    if arguments.format != "pdf":
        gc.disable()  # A bulletin leaves no garbage in circles, so the collector would search its records in vain.
    try:
        _export(arguments)
    finally:
        if was_collecting:
            gc.enable()


def _export(arguments: argparse.Namespace) -> None:
    project = open_project(arguments.project)
    with progress_bar("Exporting") as progress:
        done = project.export(
            arguments.output,
            arguments.format,
            accepted_only=arguments.accepted,
            agency=arguments.agency,
            progress=progress,
        )
    paths, bulletin, warnings = done.files, done.bulletin, (*project.warnings, *done.warnings)
    result = {"files": list(map(str, paths)), "arrivals": len(bulletin.arrivals), "events": len(bulletin.located)}
    report(
        arguments,
        result,
        warnings,
        f"Wrote {', '.join(map(str, paths))}: {result['arrivals']} arrivals, {result['events']} located events",
    )
