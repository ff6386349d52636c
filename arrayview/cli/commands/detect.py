"""arrayview detect: detections and events in continuous data."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from arrayview.analysis.magnitudes import measure_bulletin
from arrayview.analysis.network import Member, NetworkData, members_of, network_search, whole_time
from arrayview.analysis.settings import AnalysisSettings
from arrayview.api.monitoring import arrays_of_project, require_an_array_for, suited_to_search
from arrayview.api.projects import mb_table_of, recorded_arrays
from arrayview.cli import methods, options
from arrayview.cli.detections import report_detections
from arrayview.cli.figures import write_bulletin_figure
from arrayview.cli.loading import Input, load, open_all_arrays, span_of
from arrayview.cli.parallel import add_parallel, running
from arrayview.core.channel_codes import sensor_of
from arrayview.core.errors import InputError
from arrayview.core.monitoring.bulletin import match_catalogue
from arrayview.core.monitoring.detectors import DETECTORS
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.spans import Window
from arrayview.io.events.mb_tables import read_mb_table
from arrayview.io.resources.demos import load_demo
from arrayview.io.resources.recipes import load_recipe, write_recipe
from arrayview.project.corrections import corrections_setting
from arrayview.project.detections import bulletin_within, recipe_setting
from arrayview.project.detector_runs import DetectorRun, project_for_run
from arrayview.project.growing import run_search, with_earlier_data
from arrayview.project.magnitudes import MB_TABLE, mb_table_setting, with_mb_table
from arrayview.project.project import Project
from arrayview.project.settings import default_but_for_edits, saved_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the recipe, the project that keeps the result and where the work is done."""
    options.add_data(parser)
    add = parser.add_argument
    add("--recipe", metavar="NAME_OR_FILE", help="a TOML file, spits, or default, which follows from the array")
    add("--detector", choices=list(DETECTORS), help="by default the recipe's, or pmcc for an infrasound array")
    add("--project", metavar="FILE", help="keep the detections in this project, which is made if it does not exist")
    add("--save-recipe", metavar="FILE.toml", help="write the recipe that was used")
    add("--chunk", type=options.positive, metavar="S", help="seconds of data to hold at a time")
    options.add_mb_table(parser)
    methods.add_local_velocity(parser)
    methods.add_corrections(parser)
    options.add_default_settings(parser)
    add_parallel(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Search the data that are new, merge the detections into the project if there is one, and print the bulletin."""
    if arguments.band:
        raise InputError(
            "The detector's bands are those of its recipe. Write it with --save-recipe and change them there."
        )
    recipe = load_recipe(arguments.recipe) if arguments.recipe else None
    mb_table = read_mb_table(arguments.mb_table) if arguments.mb_table else None
    given, warnings = open_all_arrays(arguments), list[str]()
    with project_for_run(Path(arguments.project) if arguments.project else None) as project:
        merging = DetectorRun(project, stores_early=bool(arguments.project))
        members = _members(arguments, given, project, warnings)
        if recipe:
            merging.adopt(recipe_setting(recipe))
        if mb_table:
            merging.adopt(mb_table_setting(mb_table))
        settings = _settings(arguments, given, members, project, recipe, warnings)
        whole = _given_time(members, given)
        within, corrections = span_of(arguments, whole), settings.array.corrections
        overrules = bool(arguments.recipe)
        search = network_search(members, within, settings.array, settings.detection, warnings, overrules=overrules)
        if arguments.save_recipe and len(search.arrays) > 1 and not recipe:
            raise InputError("Each array has a recipe of its own. Choose the one to save with --array.")
        merging.expect(search.arrays)

        def refer() -> None:
            if corrections:
                merging.adopt(corrections_setting(corrections))
            _refer_to_data(project, given, members)

        with running(arguments, "Detecting") as running_on:
            passes = run_search(
                project,
                merging,
                search,
                running_on,
                warnings,
                refer,
                is_fresh=arguments.fresh,
                reaches_back=within == whole,
            )
        recipes = {each.array.code: each.recipe for each in passes}
        spans = [span for each in passes if (span := each.source.span.overlap(within))]
        merging.finish()
        rules = with_mb_table(next(iter(recipes.values())).events, project.setting(MB_TABLE))
        if given.project and rules.mb_table is None:
            rules = replace(rules, mb_table=mb_table_of(given.project))
        merging.store_amplitudes(measure_bulletin(bulletin_within(project, spans, rules, corrections), search.sources))
        warnings += [*project.notes, *project.take_notices()]
        if skipped := merging.skipped:
            warnings.append(f"{skipped} detections had been reviewed before, and stand as the analyst left them.")
        bulletin = bulletin_within(project, spans, rules, corrections)
    if arguments.save_recipe:
        write_recipe(arguments.save_recipe, passes[-1].recipe)
    matches = match_catalogue(bulletin.arrivals, given.dataset.events, corrections=bulletin.corrections)
    write_bulletin_figure(arguments, bulletin)
    report_detections(arguments, bulletin, recipes, matches, warnings)


def _members(arguments: argparse.Namespace, given: Input, target: Project, warnings: list[str]) -> list[Member]:
    """The arrays to search, as the `target` that keeps the detections knows them, or else the project that is DATA."""
    known = target.all(ArrayRecord) or (recorded_arrays(given.project) if given.project else ())
    selection, named = given.settings.array.selection, arguments.array
    if given.project and not arguments.select:
        selection, named = arrays_of_project(given.project, named)
    data: NetworkData = given.dataset
    if given.demo:
        recordings = [each for each in load_demo(given.demo).recordings if any(map(selection.allows, each.ids))]
        chosen = [tuple(filter(selection.allows, each.ids)) for each in recordings] or [selection.select]
        data = [load(arguments, given.selecting(select=ids)) for ids in chosen]
    elif not given.project:
        given.dataset.require_waveforms()
        data = with_earlier_data(target, given.dataset, warnings)
    members, ids = members_of(data, selection, warnings, known, named), {e.channel_id for e in given.dataset.extents}
    if given.demo or data is given.dataset:
        return members
    # The project's other arrays were not asked for. A channel may be rotated from others of its sensor.
    sensors = set(map(sensor_of, ids))
    own = [each for each in members if each.array and sensors.intersection(map(sensor_of, each.array.channels))]
    return own or members_of(given.dataset, selection, warnings, known, named)


def _given_time(members: list[Member], given: Input) -> Window:
    """The time of the members' data, without those that only the project has brought in."""
    whole, extents = whole_time(members), given.dataset.extents
    if all(member.data is given.dataset for member in members) or not extents:
        return whole
    end_s = max(each.end_s + 1 / each.sampling_rate_hz for each in extents)
    return whole.overlap(Window.between(min(each.start_s for each in extents), end_s)) or whole


def _settings(
    arguments: argparse.Namespace,
    given: Input,
    members: list[Member],
    target: Project,
    recipe: Recipe | None,
    warnings: list[str],
) -> AnalysisSettings:
    """Those of a project that is the data, or else those of the `target` that keeps the detections. The flags go over
    both, and the target's own recipe over that of the data.
    """
    kept, problems = saved_settings(target)
    base, notes = (given.settings, given.project.warnings) if given.project else (kept, problems)
    warnings += notes
    if arguments.default_settings:
        base = default_but_for_edits(base)
    changes: dict[str, Any] = {
        "array.corrections": base.array.corrections or kept.array.corrections,
        "detection.recipe": recipe if arguments.recipe else kept.detection.recipe or base.detection.recipe,
    }
    if given.demo:
        # Loading a demo has turned its channels over already.
        changes["array.flipped"] = base.array.flipped - given.settings.array.flipped
    settings = suited_to_search(members, base.changed(changes), warnings)
    if corrections := methods.corrections_for(arguments):
        try:
            require_an_array_for(corrections, members)
        except InputError as error:
            raise InputError(f"{arguments.corrections}: {error}") from None
    flags = {
        "array.corrections": corrections,
        "array.local_velocity_km_per_s": arguments.local_velocity,
        "detection.detector": arguments.detector,
        "detection.chunk_s": arguments.chunk,
    }
    return settings.changed({path: value for path, value in flags.items() if value})


def _refer_to_data(project: Project, given: Input, members: list[Member]) -> None:
    """Called once the data have proved readable, since a stored choice that fails would keep the project shut.

    The window shows one array at a time, so a new project starts on the first.
    """
    if given.demo:
        project.remember(demo=given.demo)
    else:
        selection = replace(given.selection, select=members[0].selection.select)
        sources = project.sources.joined(given.dataset.sources.absolute())
        project.refer_to(sources, project.selection if project.sources.data else selection)
