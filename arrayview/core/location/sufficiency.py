"""Whether readings can fix an epicentre at all, and what is missing if they cannot."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from arrayview.core.earth.phase_names import PHASES, standard_name
from arrayview.core.earth.travel_times import BRANCHES, DEPTHS_KM, DISTANCES_DEG, TravelTimes
from arrayview.core.errors import InputError
from arrayview.core.location import allowances
from arrayview.core.location.observations import BACKAZIMUTH, SLOWNESS, TIME, Observations, Trials
from arrayview.core.location.result import BearingOnly
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

_NEEDS_DISTANCE = "A distance needs the times of two phases, such as Pn and Sn, or the slowness of a teleseismic P."
#: The slowness of P falls by only 4.4 s/deg from 30° to 100°. An error of a third of that fits nearly anywhere.
_USEFUL_SLOWNESS_S_PER_DEG = 1.5
#: Rays that rise straight from a near source are as steep as teleseismic ones, and diffracted waves keep one slowness.
_DIRECT_RANGE_DEG = (15.0, 100.0)
_IS_REGIONAL = np.array([PHASES[name].is_regional for name in BRANCHES])
_MISORDERED = "There is no epicentre at which these phases arrive in this order. Check their names and the depth."

#: By the index of each event that cannot be located, the error that says why.
Refusals = dict[int, InputError]


class Support(NamedTuple):
    """For each event, the numbers of different things among the measurements that count.

    Those are the sites, the pairs of a site and a phase with a time, the sites with a backazimuth, and the sites with
    a slowness that changes with distance.
    """

    sites: Array
    timed_paths: Array
    bearings: Array
    slownesses: Array

    @classmethod
    def of(cls, observations: Observations, counts: Array) -> "Support":
        """Count them among these measurements."""
        sites, branches = observations.sites, observations.branches[..., 0]
        keys = np.stack([sites, sites * len(BRANCHES) + branches, sites, sites])
        does = [
            counts.any(axis=1),
            counts[:, TIME],
            counts[:, BACKAZIMUTH],
            counts[:, SLOWNESS] & ~_IS_REGIONAL[branches],
        ]
        ordered = np.sort(np.where(does, keys, -1))
        return cls(*(ordered[..., 1:] != ordered[..., :-1]).sum(axis=2) + (ordered[..., 0] >= 0))

    @property
    def distances(self) -> Array:
        """The number of independent conditions on distances."""
        return np.asarray(np.maximum(self.timed_paths - 1, 0) + self.slownesses)

    @property
    def lacks_distance(self) -> Array:
        """Whether there is a single site, which gives no distance."""
        return np.asarray((self.sites <= 1) & (self.distances == 0))

    @property
    def is_enough(self) -> Array:
        """Whether there are two independent conditions on the epicentre."""
        alone = (self.distances > 0) & (self.bearings > 0)
        return np.where(self.sites <= 1, alone, self.bearings + self.distances >= 2)

    @property
    def rests_on_slowness(self) -> Array:
        """Whether the distance can come only from the slowness at one array."""
        return np.asarray((self.sites == 1) & (self.timed_paths < 2))


def checked(observations: Observations, events: Sequence[Sequence[Arrival]]) -> tuple[Observations, Refusals]:
    """The observations as they can be fitted, and the events whose readings fix no epicentre."""
    support, refusals, no_distance = Support.of(observations, observations.counts), Refusals(), dict[int, str]()
    has_phase = np.asarray(np.isfinite(observations.penalties[..., 0]).any(axis=1))
    is_sound = np.asarray(allowances.IS_SOUND[observations.branches[..., 0]].all(axis=1))
    is_enough, lacks_distance = has_phase & support.is_enough, support.lacks_distance
    for event in np.flatnonzero(~is_enough).tolist():
        if not has_phase[event]:
            no_distance[event] = "No reading has the name of a phase with a travel time."
        elif lacks_distance[event]:
            no_distance[event] = "Infrasound at one array gives no distance." if is_sound[event] else _NEEDS_DISTANCE
        elif support.sites[event] <= 1:
            refusals[event] = InputError("A direction needs a backazimuth that counts.")
        else:
            refusals[event] = InputError("Two onsets do not fix an epicentre. Add a third, or a backazimuth.")
    if by_slowness := np.flatnonzero(is_enough & support.rests_on_slowness).tolist():
        observations = replace(observations, rows=observations.rows.copy(), penalties=observations.penalties.copy())
    for event in by_slowness:
        column = int(observations.counts[event, SLOWNESS].argmax())
        if (name := standard_name(events[event][column].phase)) in ("P", "S"):
            observations.penalties[event, :, 1:], observations.ranges_deg[event] = np.inf, _DIRECT_RANGE_DEG
        if reason := _objection_to_slowness(observations, event, column, name):
            no_distance[event] = reason
    return observations, refusals | without_distance(observations, observations.counts, no_distance)


def after_fit(observations: Observations, used: Array) -> Refusals:
    """The events whose epicentre is no longer fixed by the measurements that fit it."""
    if (used == observations.counts).all():
        return {}
    before, after = Support.of(observations, observations.counts), Support.of(observations, used)
    has_lost_distance = after.lacks_distance | (after.is_enough & after.rests_on_slowness & ~before.rests_on_slowness)
    reasons = dict.fromkeys(np.flatnonzero(has_lost_distance).tolist(), _MISORDERED)
    refusals = {event: InputError(_MISORDERED) for event in np.flatnonzero(~after.is_enough).tolist()}
    return refusals | without_distance(observations, used, reasons)


def without_distance(observations: Observations, counts: Array, reasons: dict[int, str]) -> Refusals:
    """The errors for these events' reasons: with the mean bearing, where the readings are of one array and have one."""
    if not reasons:
        return {}
    refusals, events = {event: InputError(reason) for event, reason in reasons.items()}, np.array(list(reasons))
    support = Support.of(observations, counts)
    events = events[(support.sites[events] == 1) & (support.bearings[events] > 0)]
    own, does = observations.of_events(events), counts[events, BACKAZIMUTH]
    # Any regional trial will do: with no phase to predict, the allowances follow from the measured slownesses.
    unnamed, indices = replace(own, penalties=np.full_like(own.penalties, np.inf)), np.arange(len(events))
    misfits = unnamed.misfits(Trials.of(own.stations[indices, does.argmax(axis=1)], 0.0, 0.0, indices))
    weights = np.where(does, misfits.sigmas[:, BACKAZIMUTH] ** -2, 0)
    means = np.angle(np.sum(weights * np.exp(1j * np.where(does, own.values[:, BACKAZIMUTH], 0)), axis=1))
    # The array's own bias is the same for all phases, so averaging does not shrink it.
    biases = np.where(does, misfits.allowed[:, BACKAZIMUTH], np.inf).min(axis=1)
    errors = np.maximum(weights.sum(axis=1) ** -0.5, biases)
    for event, mean, error in zip(events.tolist(), means.tolist(), errors.tolist(), strict=True):
        refusals[event] = BearingOnly(reasons[event], math.degrees(mean) % 360, min(math.degrees(error), 180.0))
    return refusals


def _objection_to_slowness(observations: Observations, event: int, column: int, name: str) -> str:
    """Why a reading's slowness gives no distance, or nothing if it does."""
    measured = float(observations.errors[event, SLOWNESS, column])
    measured = allowances.SLOWNESS_ERROR_S_PER_KM if math.isnan(measured) else measured
    error = math.hypot(measured, observations.bias_s_per_km[event, column]) * KM_PER_DEG
    if error > _USEFUL_SLOWNESS_S_PER_DEG:
        return f"The slowness is known to ±{error:.1f} s/deg at this array, which is too rough to give a distance."
    branches = observations.branches[event, column][np.isfinite(observations.penalties[event, column])].tolist()
    least, most = _slowness_range(observations.table, tuple(branches), *observations.ranges_deg[event, column].tolist())
    observed = observations.values[event, SLOWNESS, column] * KM_PER_DEG
    if least - 1.5 * error <= observed <= most + 1.5 * error:
        return ""
    other = "a core phase such as PKP or PcP" if observed < least else "a regional phase"
    return (
        f"A slowness of {observed:.2f} s/deg does not fit {name}, which has {least:.1f} to {most:.1f} s/deg at the "
        f"distances that a slowness can tell. It may be {other}."
    )


@lru_cache(maxsize=32)
def _slowness_range(
    table: TravelTimes, branches: tuple[int, ...], nearest_deg: float, farthest_deg: float
) -> tuple[float, float]:
    """The least and the greatest slowness in s/deg that these branches have between two distances."""
    within = (nearest_deg <= DISTANCES_DEG) & (farthest_deg >= DISTANCES_DEG)
    possible = np.abs(table.s_per_km[list(branches), np.searchsorted(DEPTHS_KM, 33.0)][:, within]) * KM_PER_DEG
    return np.nanmin(possible), np.nanmax(possible)
