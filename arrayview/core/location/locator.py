"""Locate events from the readings of any number of arrays and stations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arrayview.core.earth.events import Bearing, Event, bearings, region_name
from arrayview.core.earth.travel_times import TravelTimes, travel_time_table
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place
from arrayview.core.location import remarks, sufficiency
from arrayview.core.location.observations import Observations
from arrayview.core.location.result import Location, Residuals
from arrayview.core.location.solving import REGIONAL_DEG, Solution, solve
from arrayview.core.magnitudes.network import event_magnitudes
from arrayview.core.monitoring.arrival import REJECTED, Arrival
from arrayview.core.monitoring.corrected import AnyCorrections, corrected_slowness, with_corrected_errors
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.threads import in_threads
from arrayview.core.types import Progress, no_progress

#: So many readings are solved as one batch, and so many batches before their results are put into words. Threads
#: could not share that last part, and it would hold up those that compute.
_READINGS_IN_BATCH, _BATCHES_IN_ROUND = 1024, 8
_UNPLACED = Residuals(None, None, None, False, False, False)


class _Task(NamedTuple):
    """An event's place among all, its arrivals that are not rejected, and those with a place as they are corrected."""

    at: int
    kept: list[Arrival]
    placed: list[Arrival]
    depth_km: float | None


def locate(
    arrivals: Sequence[Arrival],
    rules: EventRules,
    depth_km: float | None = None,
    corrections: AnyCorrections | None = None,
) -> Location:
    """Locate an event from the times, backazimuths and slownesses of its arrivals, as far as each is defining.

    After a global search, the origin minimises χ² = rᵀ C⁻¹ r for the residuals r, where the covariance C joins the
    errors of the measurements with those of ak135 and of the arrays. Measurements that contradict the rest are left
    out and named in the warnings. Each array's slownesses are first corrected by those `corrections` that suit it.

    `depth_km` fixes the depth. Without it, the depth is solved for if the readings resolve it, and is otherwise held
    at 0 km for a regional or acoustic event and at 33 km for a distant one.

    If the readings fix no epicentre, an `InputError` says what is missing. Where one array still gives a direction,
    that error is a `BearingOnly`.
    """
    (found,) = locate_many([(arrivals, depth_km)], rules, corrections)
    if isinstance(found, InputError):
        raise found
    return found


def locate_many(
    events: Sequence[tuple[Sequence[Arrival], float | None]],
    rules: EventRules,
    corrections: AnyCorrections | None = None,
    progress: Progress = no_progress,
) -> list[Location | InputError]:
    """For each event's arrivals and fixed depth, what `locate` returns or raises. It is far quicker than one by one."""
    found, by_size = dict[int, Location | InputError](), defaultdict[int, list[_Task]](list)
    for at, (arrivals, depth_km) in enumerate(events):
        progress(0.0)
        kept = [arrival for arrival in arrivals if arrival.status != REJECTED]
        placed = [with_corrected_errors(arrival, corrections) for arrival in kept if arrival.is_placed]
        try:
            check_depth(depth_km)
            if not placed:
                raise InputError("The array's place on Earth is not known.")
            by_size[len(placed)].append(_Task(at, kept, placed, depth_km))
        except InputError as error:
            found[at] = error
    batches: list[list[_Task]] = []
    for size, tasks in by_size.items():
        count = max(_READINGS_IN_BATCH // size, 1)
        batches += [tasks[first : first + count] for first in range(0, len(tasks), count)]
    for first in range(0, len(batches), _BATCHES_IN_ROUND):
        solved = []
        for task, outcome in _solve_round(batches[first : first + _BATCHES_IN_ROUND], travel_time_table(rules.crust)):
            progress(len(found) / len(events))
            if isinstance(outcome, InputError):
                found[task.at] = outcome
            elif nearest := task.placed[outcome.nearest].place:
                solved.append((task, outcome, nearest))
        paths = bearings([(nearest, solution.place) for _, solution, nearest in solved])
        for (task, solution, nearest), seen in zip(solved, paths, strict=True):
            progress(len(found) / len(events))
            found[task.at] = _location(task, solution, nearest, seen, rules, corrections)
    return [found[at] for at in range(len(events))]


def check_depth(depth_km: float | None) -> None:
    """Raise an `InputError` for a depth at which there are no events. One above sea level is computed as 0 km."""
    if depth_km is not None and not -10 <= depth_km <= 800:
        raise InputError(f"A depth must lie between -10 and 800 km, not at {depth_km:g}. Is it in metres?")


def _solve_round(batches: list[list[_Task]], table: TravelTimes) -> Iterator[tuple[_Task, Solution | InputError]]:
    """Each task with its outcome. The tasks of a batch have equally many readings."""
    solvable, problems = [], []
    for tasks in batches:
        readings = [task.placed for task in tasks]
        observations, refusals = sufficiency.checked(Observations.of(readings, table), readings)
        yield from ((tasks[event], error) for event, error in refusals.items())
        if events := [event for event in range(len(tasks)) if event not in refusals]:
            solvable.append([tasks[event] for event in events])
            depths_km = np.array([task.depth_km for task in solvable[-1]], float)
            problems.append((observations.of_events(np.array(events)), depths_km))
    # Threads pay only where the arrays are so long that NumPy's work outweighs that of calling it.
    in_turn = in_threads if sum(each.sites.size for each, _ in problems) > _READINGS_IN_BATCH else map
    for tasks, outcomes in zip(solvable, list(in_turn(lambda problem: solve(*problem), problems)), strict=True):
        yield from ((tasks[event], outcome) for event, outcome in outcomes)


def _location(
    task: _Task, fit: Solution, nearest: Place, seen: Bearing, rules: EventRules, corrections: AnyCorrections | None
) -> Location:
    """Add the magnitudes and the words to a solution. `seen` is its bearing from the `nearest` station."""
    depth_km = fit.depth_km if task.depth_km is None else task.depth_km
    magnitudes = event_magnitudes(task.placed, Event(fit.time_s, fit.place, depth_km), rules)
    size, scale = (best.value, best.type) if (best := magnitudes.preferred) else (None, "ML")
    azimuths_deg = sorted([off.azimuth_deg or 0.0 for off in fit.residuals if off.is_defining])
    late_s = [off.time_s or 0.0 for off in fit.residuals if off.time_defining]
    residuals = dict.fromkeys([arrival.id for arrival in task.kept], _UNPLACED)
    residuals.update(zip([arrival.id for arrival in task.placed], fit.residuals, strict=True))
    return Location(
        event=Event(fit.time_s, fit.place, depth_km, size, scale, region_name(fit.place)),
        array=nearest,
        distance_deg=seen.distance_deg,
        distance_km=seen.distance_km,
        backazimuth_deg=seen.backazimuth_deg,
        major_km=fit.major_km,
        minor_km=fit.minor_km,
        strike_deg=fit.strike_deg,
        time_error_s=fit.time_error_s,
        depth_source="solved" if fit.is_depth_free else "default" if task.depth_km is None else "analyst",
        depth_error_km=fit.depth_error_km if fit.is_depth_free else None,
        rms_s=math.hypot(*late_s) / math.sqrt(max(len(late_s), 1)),
        gap_deg=max([after - before for before, after in pairwise([*azimuths_deg, azimuths_deg[0] + 360])]),
        station_count=fit.station_count,
        model="layers" if rules.crust and seen.distance_deg < REGIONAL_DEG else "ak135",
        magnitude_note=magnitudes.note,
        magnitudes=magnitudes,
        is_consistent=remarks.is_consistent(fit),
        residuals=residuals,
        warnings=(*remarks.unusable(task.kept), *remarks.on_fit(task.placed, fit), *remarks.on_depth(fit)),
        corrected={a.id: better for a in task.kept if a.is_placed and (better := corrected_slowness(a, corrections))},
    )
