"""Events' readings as arrays of numbers, and their residuals at many trial origins at once.

Events with equally many readings are located together, so that they share the cost of each call of NumPy.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from arrayview.core.earth.phase_names import PhaseKind, kind_of
from arrayview.core.earth.travel_times import (
    BRANCH_INDEX,
    DEPTHS_KM,
    DISTANCES_DEG,
    ELLIPTICITY_DEPTHS_KM,
    ELLIPTICITY_DISTANCES_DEG,
    TravelTimes,
)
from arrayview.core.kernels import constants as at
from arrayview.core.location import allowances, sphere
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.types import Array

if TYPE_CHECKING:
    from arrayview.core.kernels.misfits import Problem

#: The three measurements of a reading, in the order in which they are stored.
MEASUREMENTS = ("time", "backazimuth", "slowness")
TIME, BACKAZIMUTH, SLOWNESS = range(3)
#: The unknowns, in the order of the derivatives: km east, km north, km down, and the origin time in s.
EAST, NORTH, DEPTH, ORIGIN = range(4)
#: The velocities under a station, for the time that a wave needs to climb from sea level.
_SURFACE_KM_PER_S = {"P": 5.8, "S": 3.46}


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial origins: unit vectors from the Earth's centre, depths, times, and the index of the event that each is for.

    The times are counted from that event's `Observations.zeros_s`.
    """

    #: For each trial, all of the numbers. The properties are views of it.
    rows: Array

    points = property(lambda self: self.rows[..., :3])
    depths_km = property(lambda self: self.rows[..., at.DEPTH_KM])
    origins_s = property(lambda self: self.rows[..., at.ORIGIN_S])

    @classmethod
    def of(cls, points: Array, depths_km: Array | float, origins_s: Array | float, events: Array | int = 0) -> "Trials":
        """A trial at each point. The other values are broadcast."""
        rows = np.empty((*points.shape[:-1], at.TRIAL_SIZE))
        rows[..., :3], rows[..., at.DEPTH_KM], rows[..., at.ORIGIN_S] = points, depths_km, origins_s
        rows[..., at.EVENT] = events
        return cls(rows)

    @cached_property
    def events(self) -> Array:
        """The index of each trial's event."""
        return self.rows[..., at.EVENT].astype(int)

    def take(self, which: Array) -> "Trials":
        """Those with these indices."""
        return Trials(self.rows[which])

    def stepped(self, steps: Array) -> "Trials":
        """Each trial moved by its own step in the four unknowns."""
        points = sphere.moved(self.points, steps[:, EAST, None], steps[:, NORTH, None])[:, 0]
        return Trials.of(points, self.depths_km + steps[:, DEPTH], self.origins_s + steps[:, ORIGIN], self.events)


@dataclass(frozen=True, eq=False)
class Misfits:
    """How the readings fit trial origins. The axes are trial, measurement, reading and unknown, as far as they apply.

    Residuals are in s, radians and s/km, and NaN where nothing was measured or the phase does not arrive. `measured`
    and `allowed` are the standard deviations of the measurement and of the prediction. `penalties` is the χ² charged
    for the branch that a reading was taken as.
    """

    #: By trial and reading, all of the numbers. The properties are views of it.
    rows: Array

    residuals = property(lambda self: self.rows[..., at.RESIDUALS : at.RESIDUALS + 3].swapaxes(1, 2))
    measured = property(lambda self: self.rows[..., at.MEASURED : at.MEASURED + 3].swapaxes(1, 2))
    allowed = property(lambda self: self.rows[..., at.ALLOWED : at.ALLOWED + 3].swapaxes(1, 2))
    penalties = property(lambda self: self.rows[..., at.PENALTY])
    distances_deg = property(lambda self: self.rows[..., at.DISTANCE])
    azimuths_rad = property(lambda self: self.rows[..., at.AZIMUTH])
    backazimuths_rad = property(lambda self: self.rows[..., at.BEARING])

    @property
    def derivatives(self) -> Array:
        """Those of each prediction by each unknown."""
        return self.rows[..., at.SLOPES : at.BRANCH].reshape(*self.rows.shape[:2], 3, 4).swapaxes(1, 2)

    @cached_property
    def branches(self) -> Array:
        """The index of the branch that each reading was taken as."""
        return self.rows[..., at.BRANCH].astype(int)

    @cached_property
    def sigmas(self) -> Array:
        """The whole standard deviation of each residual."""
        return np.asarray(np.hypot(self.measured, self.allowed))


@dataclass(frozen=True, eq=False)
class Observations:
    """The readings of some events, which have equally many. The first axis of every array runs over the events.

    `values`, `errors` and `counts` then have a row for each of `MEASUREMENTS`; `counts` says which are to be fitted.
    `branches` lists for each reading those that it may be, and `penalties` is infinite where there are no more.
    No origin is tried outside `ranges_deg` from a reading's station. Readings at one place have one number in `sites`.
    """

    table: TravelTimes
    zeros_s: Array
    #: By event and reading, the numbers that the compiled loops take. The properties are views of it.
    rows: Array
    branches: Array
    penalties: Array
    sites: Array

    values = property(lambda self: self.rows[..., at.VALUES : at.VALUES + 3].mT)
    errors = property(lambda self: self.rows[..., at.ERRORS : at.ERRORS + 3].mT)
    bias_s_per_km = property(lambda self: self.rows[..., at.BIAS])
    ranges_deg = property(lambda self: self.rows[..., at.RANGE : at.RANGE + 2])
    #: As unit vectors from the Earth's centre.
    stations = property(lambda self: self.rows[..., at.FRAME : at.FRAME + 3])

    @classmethod
    def of(cls, events: Sequence[Sequence[Arrival]], table: TravelTimes) -> "Observations":
        """Lay out each event's arrivals, all of which must have a place."""
        arrivals, shape = [arrival for event in events for arrival in event], (len(events), len(events[0]))
        names, places = dict[str, int](), dict[tuple[Any, Any], int]()
        name_at = np.reshape([names.setdefault(a.phase, len(names)) for a in arrivals], shape)
        place_at = np.reshape([places.setdefault((a.latitude, a.longitude), len(places)) for a in arrivals], shape)
        rounded = [(round(latitude, 4), round(longitude, 4)) for latitude, longitude in places]
        site_of = {place: site for site, place in enumerate(sorted(set(rounded)))}

        rows = np.empty((*shape, at.READING_SIZE))
        rows[..., : at.RANGE] = np.array([_numbers(arrival) for arrival in arrivals], float).reshape(*shape, -1)
        rows[..., at.RANGE : at.FRAME] = 0.0, 180.0
        rows[..., at.FRAME :] = np.array([sphere.station_frame(*place) for place in places])[place_at]
        branches, penalties = _options(tuple(names))
        sites, zeros_s = np.array([site_of[place] for place in rounded]), rows[..., at.VALUES + TIME].min(axis=1)
        own = cls(table, zeros_s, rows, branches[name_at], penalties[name_at], sites[place_at])

        own.values[:, TIME] -= zeros_s[:, None]
        own.values[:, BACKAZIMUTH] *= math.pi / 180
        own.errors[:, BACKAZIMUTH] *= math.pi / 180
        own.errors[:] = np.where(own.errors > 0, own.errors, [[allowances.PICK_ERROR_S], [np.nan], [np.nan]])
        rows[..., at.COUNTS : at.COUNTS + 3] *= np.isfinite(own.values.mT)
        return own

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def counts(self) -> Array:
        """By event, measurement and reading, whether it is to be fitted."""
        return np.ascontiguousarray(self.rows[..., at.COUNTS : at.COUNTS + 3].mT, bool)

    @cached_property
    def is_counted(self) -> Array:
        """By event and reading, whether any of its measurements is to be fitted."""
        return np.asarray(self.counts.any(axis=1))

    def of_events(self, which: Array) -> "Observations":
        """The events with these indices."""
        parts = self.zeros_s, self.rows, self.branches, self.penalties, self.sites
        return Observations(self.table, *(part[which] for part in parts))

    def take(self, which: Array) -> "Observations":
        """The readings with these indices, which are the same for all events or have a row for each."""
        events, parts = np.arange(len(self))[:, None], (self.rows, self.branches, self.penalties, self.sites)
        return Observations(self.table, self.zeros_s, *(part[events, which] for part in parts))

    def counting(self, readings: Array) -> "Observations":
        """A copy in which only these readings may count."""
        rows = self.rows.copy()
        rows[..., at.COUNTS : at.COUNTS + 3] *= readings[..., None]
        return replace(self, rows=rows)

    @cached_property
    def separations_km(self) -> Array:
        """The distance between the stations of each pair of an event's readings."""
        return sphere.separations_km(self.stations)

    def misfits(self, trials: Trials, *, branches: Array | None = None, ellipticity: bool = False) -> Misfits:
        """The residuals of its event's readings at each trial, and their derivatives.

        Each reading is taken as the branch that fits it best, unless `branches` says for each trial which. If the
        trials' origin times are NaN, the choice is by slowness alone, and the time residuals are the origin times that
        the readings imply. `ellipticity` adds that correction.
        """
        from arrayview.core.kernels.misfits import correct_for_ellipticity, misfits

        chosen = np.full((1, self.sites.shape[1]), -1, np.int64) if branches is None else branches.astype(np.int64)
        rows = misfits(self.problem, trials.rows, chosen)
        if ellipticity:
            nodes = ELLIPTICITY_DEPTHS_KM, ELLIPTICITY_DISTANCES_DEG
            correct_for_ellipticity(self.table.ellipticity_s, *nodes, trials.rows, rows)
        return Misfits(rows)

    def residuals(self, trials: Trials, branches: Array) -> Array:
        """The residuals alone, which is quicker, for a row of trials for each row of `branches`.

        The axes are that row, the trial, the reading and the measurement.
        """
        from arrayview.core.kernels.misfits import misfits

        rows = misfits(
            self.problem, trials.rows.reshape(-1, at.TRIAL_SIZE), branches.astype(np.int64), at.RESIDUALS_ONLY
        )
        return rows.reshape(*trials.rows.shape[:2], -1, 3)

    @cached_property
    def problem(self) -> "Problem":
        """The readings, the tables and the allowances, as the compiled loops take them."""
        from arrayview.core.kernels.misfits import Problem, checked

        problem = Problem(
            *(self.table.times_s, self.table.s_per_km, DISTANCES_DEG, DEPTHS_KM),
            *(allowances.BY_BRANCH, allowances.BY_DISTANCE),
            np.ascontiguousarray(self.rows),
            np.ascontiguousarray(self.branches),
            np.ascontiguousarray(self.penalties),
            (sphere.RADIUS_KM, sphere.FLATNESS, *allowances.LEAST_ERRORS),
        )
        return checked(problem)


@lru_cache(maxsize=64)
def _options(phases: tuple[str, ...]) -> tuple[Array, Array]:
    """A row of branches for each phase name, and one of what they are charged."""
    options = [kind.branches if (kind := kind_of(phase)) else () for phase in phases]
    branches = np.zeros((len(phases), max(1, *map(len, options))), np.int64)
    penalties = np.full(branches.shape, np.inf)
    for row, named in enumerate(options):
        for column, (name, penalty) in enumerate(named):
            branches[row, column], penalties[row, column] = BRANCH_INDEX[name], penalty
    return branches, penalties


def _numbers(arrival: Arrival) -> tuple[float | None, ...]:
    """The beginning of an arrival's row, in the arrival's own units."""
    kind = kind_of(arrival.phase)
    wave = kind.wave if kind else ""
    return (
        *(arrival.time_s, arrival.backazimuth_deg, arrival.slowness_s_per_km),
        *(arrival.time_error_s, arrival.backazimuth_error_deg, arrival.slowness_error_s_per_km),
        *_counts(arrival, kind),
        0.0 if wave == "sound" else allowances.array_bias_s_per_km(arrival),
        arrival.elevation_km or 0.0,
        1 / _SURFACE_KM_PER_S.get(wave, math.inf),
    )


def _counts(arrival: Arrival, kind: PhaseKind | None) -> tuple[bool, bool, bool]:
    """Which of an arrival's measurements can be fitted. Of a phase that is not known, only the direction can."""
    if kind is None:
        return False, arrival.backazimuth_defining, False
    if kind.wave == "amplitude":
        return False, False, False
    # A slowness stands or falls with the phase's name. An arrival that only belongs to the event has neither its time
    # nor its direction defining, and its name is a guess.
    trusted = arrival.slowness_defining and (arrival.time_defining or arrival.backazimuth_defining)
    # The time of a long-period surface wave is that of its largest swing, which tells nothing of the origin.
    is_onset = kind.name not in ("LR", "LQ")
    return arrival.time_defining and is_onset, arrival.backazimuth_defining, trusted and kind.wave in ("P", "S")
