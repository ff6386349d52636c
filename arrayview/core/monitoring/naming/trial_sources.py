"""The distances and depths that are tried for a P at one array, with the later phases that each would send there."""

from dataclasses import dataclass, fields
from functools import cache, lru_cache

import numpy as np

from arrayview.core.earth.tables import Layer
from arrayview.core.earth.travel_times import BRANCH_INDEX, travel_time
from arrayview.core.location import allowances
from arrayview.core.types import Array

#: Pn overtakes Pg at the first distance and is called P from the second. The core's shadow begins at the third.
_CROSSOVER_DEG, _REGIONAL_DEG, _SHADOW_DEG = 1.4, 18.0, 100.0
_CRUST_KM = 35.0
#: The shares of events that come from less than these distances, and from less than these depths.
_DISTANCES_DEG, _NEARER = (0.002, _CROSSOVER_DEG, _REGIONAL_DEG, 30, 60, _SHADOW_DEG), (0, 0.18, 0.5, 0.56, 0.75, 1)
_DEPTHS_KM, _SHALLOWER = (0, _CRUST_KM, 70, 150, 300, 700), (0, 0.6, 0.76, 0.87, 0.93, 1)
#: Most arrays stand far from subduction zones, so near sources are deep less often by this factor.
_NEAR_AND_DEEP = 0.1
FIRST_NAMES = ("Pg", "Pn", "P")


@dataclass(frozen=True)
class LaterPhase:
    """A phase that may follow the first P, and the chance that it is detected where it is usually seen.

    `spread` is how much its slowness varies between regions, as a share, and `turn_deg` how far it strays from the
    direction of P. A phase that is not `named` only accounts for a detection, which then keeps its own name.
    """

    name: str
    chance: float
    range_deg: tuple[float, float]
    spread: float = 0.06
    turn_deg: float = 3.0
    in_crust: bool | None = None
    named: bool = True

    @property
    def is_near_shear(self) -> bool:
        """Whether it is the S of a local or regional event."""
        return self.name in ("Sg", "Sn", "Lg", "S") and self.range_deg[1] <= _REGIONAL_DEG


LATER_PHASES = (
    LaterPhase("Pg", 0.3, (_CROSSOVER_DEG, 10), 0.08, 4, in_crust=True),
    LaterPhase("Sg", 0.7, (0, _CROSSOVER_DEG), 0.14, 7, in_crust=True),
    LaterPhase("Sn", 0.45, (_CROSSOVER_DEG, _REGIONAL_DEG), 0.1, 5, in_crust=True),
    LaterPhase("Lg", 0.6, (_CROSSOVER_DEG, _REGIONAL_DEG), 0.12, 7, in_crust=True),
    LaterPhase("S", 0.5, (0, _REGIONAL_DEG), 0.12, 6, in_crust=False),
    LaterPhase("pP", 0.3, (_REGIONAL_DEG, _SHADOW_DEG), 0.03, 2),
    LaterPhase("sP", 0.2, (_REGIONAL_DEG, _SHADOW_DEG), 0.03, 2),
    LaterPhase("PcP", 0.25, (22, 75)),
    LaterPhase("ScP", 0.15, (22, 62)),
    LaterPhase("PP", 0.15, (28, _SHADOW_DEG)),
    LaterPhase("pPP", 0.04, (28, _SHADOW_DEG), named=False),
    LaterPhase("sPP", 0.04, (28, _SHADOW_DEG), named=False),
    LaterPhase("S", 0.1, (_REGIONAL_DEG, 85), 0.08, 4),
)


@dataclass(frozen=True, eq=False)
class TrialSources:
    """The last axis of every array runs over the trial sources, and the first, if there are two, over `LATER_PHASES`.

    `shares` are the sources' probabilities before anything is measured. `first_names` index `FIRST_NAMES`, and the
    first P has the slowness `first_s_per_km` with the spread `first_spread`. A later phase follows it by `delays_s`,
    give or take `errors_s`, and is detected with the probability `chances`, which is zero where it does not arrive.
    """

    shares: Array
    distances_deg: Array
    depths_km: Array
    first_names: Array
    first_s_per_km: Array
    first_spread: Array
    delays_s: Array
    errors_s: Array
    s_per_km: Array
    chances: Array

    def take(self, which: Array) -> "TrialSources":
        """The sources with these indices."""
        return TrialSources(*(getattr(self, field.name).take(which, axis=-1) for field in fields(self)))

    @property
    def is_distant(self) -> Array:
        """Which of them are teleseismic."""
        return np.asarray(self.distances_deg >= _REGIONAL_DEG)


def _cells() -> tuple[Array, Array, Array, Array]:
    """The least and greatest distance and the least and greatest depth of each cell. Far cells are fine in depth."""
    near = np.geomspace(_DISTANCES_DEG[0], _REGIONAL_DEG, 230), np.array([0, 1, 3, 8, 16, 35, 70, 130, 250, 450, 700])
    far = np.arange(_REGIONAL_DEG, _SHADOW_DEG + 0.1, 0.5), np.r_[0:70:7, 70:160:10, 160:701:18]
    parts = [
        (*np.meshgrid(distances[:-1], depths[:-1]), *np.meshgrid(distances[1:], depths[1:]))
        for distances, depths in (near, far)
    ]
    nearest, top, farthest, bottom = (np.concatenate([part[index].ravel() for part in parts]) for index in range(4))
    return nearest, farthest, top, bottom


class _Times:
    """Travel times from some sources. Each phase is looked up once, though many delays need it."""

    def __init__(self, distances_deg: Array, depths_km: Array, crust: tuple[Layer, ...]) -> None:
        self.of = cache(lambda name, share=1.0: travel_time(name, share * distances_deg, depths_km, crust))

    def after_p(self, name: str) -> tuple[Array, Array]:
        """A phase's delay after the first P, and its slowness."""
        if name in ("pPP", "sPP"):
            # The table lacks these. They leave the source at the angle of the depth phase at half the distance.
            delays_s, s_per_km = self.after_p("PP")
            return delays_s + (self.of(name[:2], 0.5)[0] - self.of("P", 0.5)[0]), s_per_km
        times_s, s_per_km = self.of("S" if name in ("Sg", "Sn") else name)
        return times_s - self.of("P")[0], np.abs(s_per_km)


def _chances(phase: LaterPhase, distances_deg: Array, depths_km: Array) -> Array:
    if phase.name == "Lg":
        # It does not cross oceans or thick sediments, and long paths are likely to hold one of them.
        return np.asarray(phase.chance / (1 + (distances_deg / 10) ** 2))
    if phase.name in ("S", "ScP") and not phase.is_near_shear:
        # The upper mantle absorbs short-period S, and a deep source lies below it.
        return np.asarray(phase.chance * np.interp(depths_km, (100, 400), (0.5, 2.5)))
    if phase.name in ("pP", "sP"):
        # Those of a shallow source are lost in P itself.
        return np.asarray(phase.chance * np.interp(depths_km, (15, 70), (0.5, 1.6)))
    return np.full(len(distances_deg), phase.chance)


@lru_cache(maxsize=4)
def trial_sources(crust: tuple[Layer, ...], max_s_minus_p_s: float) -> TrialSources:
    """Sources out to the core's shadow and down to 700 km. No regional S comes later than `max_s_minus_p_s`."""
    nearest, farthest, top, bottom = _cells()
    distances_deg, depths_km = (nearest + farthest) / 2, (top + bottom) / 2
    is_near, in_crust = distances_deg < _REGIONAL_DEG, depths_km < _CRUST_KM
    # Near the array each doubling of the distance holds as many events, but few lie nearer than they are deep.
    shares = np.diff(np.interp(np.log([nearest, farthest]), np.log(_DISTANCES_DEG), _NEARER), axis=0)[0]
    shares *= np.diff(np.interp([top, bottom], _DEPTHS_KM, _SHALLOWER), axis=0)[0]
    shares *= np.where(is_near & ~in_crust, _NEAR_AND_DEEP, 1) / (1 + (depths_km / (200 * distances_deg)) ** 2)
    middles = _Times(distances_deg, depths_km, crust)
    edges = _Times(farthest, depths_km, crust), _Times(distances_deg, bottom, crust)
    first_s, first_s_per_km = middles.of("P")
    rows = []
    for phase in LATER_PHASES:
        delays_s, s_per_km = middles.after_p(phase.name)
        across_cell_s = [np.nan_to_num(edge.after_p(phase.name)[0] - delays_s) for edge in edges]
        branch = np.array(BRANCH_INDEX[phase.name if phase.named else "PP"])
        # Part of the model's error is the same for P, and drops out of the delay.
        model_s = allowances.model_error_s(branch, distances_deg, first_s + delays_s) * 0.7
        is_seen = (phase.range_deg[0] <= distances_deg) & (distances_deg < phase.range_deg[1]) & (delays_s > 0)
        is_seen &= True if phase.in_crust is None else in_crust == phase.in_crust
        is_seen &= delays_s <= max_s_minus_p_s if phase.is_near_shear else True
        chances = _chances(phase, distances_deg, depths_km)
        errors_s = np.hypot(model_s, 0.7 * np.hypot(*across_cell_s))
        rows.append([np.where(is_seen, each, blank) for each, blank in ((delays_s, 0), (errors_s, 1), (s_per_km, 0))])
        rows[-1].append(chances * is_seen)
    sources = TrialSources(
        shares / shares.sum(),
        distances_deg,
        depths_km,
        np.where(is_near & in_crust, distances_deg > _CROSSOVER_DEG, 2),
        first_s_per_km,
        allowances.slowness_share(distances_deg) * np.where(is_near, np.maximum(first_s_per_km, 0.12), first_s_per_km),
        *np.array(rows).swapaxes(0, 1),
    )
    return sources.take(np.flatnonzero(np.isfinite(first_s)))
