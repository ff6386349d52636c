"""The warnings on a location: what was left out, and what does not fit."""

import math
from collections.abc import Sequence

from arrayview.core.earth.events import place_text
from arrayview.core.earth.phase_names import is_amplitude_phase, kind_of
from arrayview.core.errors import at_most, listing
from arrayview.core.location import allowances
from arrayview.core.location.result import Residuals
from arrayview.core.location.search import DEEPEST_KM
from arrayview.core.location.solving import Solution
from arrayview.core.monitoring.arrival import NOISE, Arrival
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.times import format_time


def label(arrival: Arrival) -> str:
    """An arrival's name in a message, such as "ARCES Sn at 12:01:27.9"."""
    return f"{arrival.array} {arrival.phase} at {format_time(arrival.time_s, 1).split()[-1]}".strip()


def unusable(arrivals: Sequence[Arrival]) -> list[str]:
    """Warnings on the arrivals that were meant to count but have no place, or no known name."""
    placeless = list(dict.fromkeys(a.array or label(a) for a in arrivals if not a.is_placed))
    timed = [a for a in arrivals if a.is_placed and a.time_defining and a.phase != NOISE]
    unknown = [label(a) for a in timed if not (kind_of(a.phase) or is_amplitude_phase(a.phase))]
    if not placeless and not unknown:
        return []
    return [
        *[f"Stations without a position are left out: {listing(placeless)}."] * bool(placeless),
        *[f"These phase names are not known, so their times do not count: {listing(unknown, 5)}."] * bool(unknown),
    ]


def is_consistent(fit: Solution) -> bool:
    """Whether the readings fit each other. Good readings exceed this limit on χ² about once in a thousand times."""
    return not fit.freedom or fit.chi_squared <= fit.freedom + 3.1 * math.sqrt(2 * fit.freedom) + 5.5


def on_fit(arrivals: Sequence[Arrival], fit: Solution) -> list[str]:
    """Warnings on the measurements that were left out, on a poor fit, on rival epicentres and on wind."""
    pairs = zip(arrivals, fit.residuals, strict=True)
    warnings = at_most([_left_out(arrival, off, fit.depth_km) for arrival, off in pairs if off.outliers])
    lost = sum("time" in off.outliers for off in fit.residuals)
    times = lost + sum(off.time_defining for off in fit.residuals)
    if lost > 1 and lost >= times / 3:
        warnings.insert(0, f"{lost} of the {times} times do not fit. The readings may belong to more than one event.")
    elif lost and fit.spare_times < 1:
        warnings.append("Too few times remain to check each other, so another reading may be the wrong one.")
    elif fit.is_depth_free and fit.spare_times < 1:
        warnings.append("There are only just enough times to give a depth, so a wrong name or onset would not show.")
    if not is_consistent(fit):
        ratio = math.sqrt(fit.chi_squared / fit.freedom)
        warnings.append(
            f"The readings do not fit each other: their residuals are {ratio:.1f} times what is expected, and the "
            "ellipse is widened for that. Check the phase names and the depth."
        )
    if fit.rivals:
        places = listing(list(dict.fromkeys(map(place_text, fit.rivals))), 3)
        warnings.append(f"The readings fit about as well at {places}. The ellipse is stretched to reach there.")
    if fit.has_sound:
        warnings.append(
            "Winds are not modelled. The ellipse allows for a range of celerities, and for 3° in each array's bearing."
        )
    return warnings


def on_depth(fit: Solution) -> list[str]:
    """A warning if a distant event's depth is only a default, and a deep source could lie outside the ellipse."""
    if fit.depth_spread_km < allowances.TELESEISMIC_DEPTH_SPREAD_KM:
        return []
    if fit.km_per_km < 0.3 or fit.km_per_km * DEEPEST_KM < fit.minor_km:
        return []
    return [
        f"The depth is not resolved, and each 100 km of it moves the epicentre by {100 * fit.km_per_km:.0f} km. "
        "A deep event may lie outside the ellipse: look for pP or sP, or fix the depth."
    ]


def _left_out(arrival: Arrival, off: Residuals, depth_km: float) -> str:
    if "time" in off.outliers and off.time_s is None:
        where = f"{off.distance_deg:.1f}° from a source {depth_km:.0f} km deep"
        return f"{label(arrival)} is left out: there is no {arrival.phase} at {where}."
    residuals = {
        "time": (off.time_s, " s"),
        "backazimuth": (off.backazimuth_deg, "°"),
        "slowness": (off.slowness_s_per_km and off.slowness_s_per_km * KM_PER_DEG, " s/deg"),
    }
    parts = [
        name if value is None else f"{name} ({value:+.1f}{unit})"
        for name, (value, unit) in residuals.items()
        if name in off.outliers
    ]
    verbs = "do not fit and are" if len(parts) > 1 else "does not fit and is"
    return f"{label(arrival)}: its {' and '.join(parts)} {verbs} left out."
