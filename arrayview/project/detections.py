"""A project's recipes and bulletin, and the detections that other systems bring into it."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache

from arrayview.analysis.settings import AnalysisSettings
from arrayview.core.corrections import Corrections
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.bulletin import Bulletin, compile_bulletin
from arrayview.core.monitoring.corrected import AnyCorrections
from arrayview.core.monitoring.recipe import EventRules, Recipe
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.resources.recipes import parse_recipe, recipe_text
from arrayview.io.waveforms.arrays import all_corrections, own_recipe
from arrayview.project.corrections import corrections_of
from arrayview.project.events import event_records
from arrayview.project.magnitudes import MB_TABLE, with_mb_table
from arrayview.project.project import Project
from arrayview.project.records import Setting


@lru_cache(maxsize=16)
def stored_recipe(text: str | None) -> Recipe | None:
    """The recipe of a setting's text, or None without one."""
    return None if text is None else parse_recipe("The project's recipe", text)


def recipe_of(project: Project, arrival: Arrival | None = None) -> Recipe | None:
    """The recipe that found an arrival, or without one the project's choice. None is the array's default."""
    return stored_recipe(project.setting("recipe" if arrival is None else f"recipe {arrival.recipe}"))


def recipe_setting(recipe: Recipe) -> Setting:
    """The record that makes a recipe the project's choice."""
    return Setting(id="recipe", value=recipe_text(recipe))


def event_rules_of(project: Project) -> EventRules:
    """The rules by which events are located: those of the project's recipe, or else of the first array with one."""
    own = (own_recipe(array) for array in project.all(ArrayRecord) if array.recipe)
    recipe = recipe_of(project) or next(own, None)
    return with_mb_table(recipe.events if recipe else EventRules(), project.setting(MB_TABLE))


def rules_and_corrections(
    project: Project, settings: AnalysisSettings | None = None
) -> tuple[EventRules, AnyCorrections | None]:
    """What the project's events are located with. The recipe and corrections of `settings` overrule its own."""
    recipe = settings.detection.recipe if settings else None
    rules = with_mb_table(recipe.events, project.setting(MB_TABLE)) if recipe else event_rules_of(project)
    corrections = settings.array.corrections if settings else corrections_of(project)
    return rules, all_corrections(project.all(ArrayRecord), corrections)


def bulletin_of(
    project: Project,
    accepted_only: bool = False,
    progress: Progress = no_progress,
    settings: AnalysisSettings | None = None,
) -> Bulletin:
    """The project's arrivals and their events, located with its `rules_and_corrections` and at its fixed depths."""
    (rules, corrections), arrays = rules_and_corrections(project, settings), project.all(ArrayRecord)
    arrivals, records = project.all(Arrival), event_records(project)
    return compile_bulletin(arrivals, rules, records, progress, corrections, arrays, accepted_only=accepted_only)


def bulletin_within(
    project: Project, spans: Sequence[Window], rules: EventRules, corrections: Corrections | None
) -> Bulletin:
    """The arrivals in some spans, and any others of their events."""
    inside = [arrival for arrival in project.all(Arrival) if any(span.holds(arrival.time_s) for span in spans)]
    ids, event_ids = {each.id for each in inside}, {each.event_id for each in inside} - {None}
    arrivals = [each for each in project.all(Arrival) if each.id in ids or each.event_id in event_ids]
    arrays = project.all(ArrayRecord)
    every = all_corrections(arrays, corrections)
    return compile_bulletin(arrivals, rules, event_records(project), corrections=every, arrays=arrays)


def first_times_s(arrivals: Iterable[Arrival]) -> list[float]:
    """Each arrival's time and the one that it had before it was retimed, all in rising order."""
    return sorted(
        {t for arrival in arrivals for t in (arrival.time_s, arrival.automatic.get("time_s", arrival.time_s))}
    )


def has_near(times_s: Sequence[float], time_s: float, within_s: float) -> bool:
    """Whether one of the sorted `times_s` is within `within_s` of `time_s`."""
    at = bisect_left(times_s, time_s - within_s)
    return at < len(times_s) and times_s[at] <= time_s + within_s
