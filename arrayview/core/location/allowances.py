"""What the locator allows for: the errors of a one-dimensional Earth, of the atmosphere, and of an array itself.

All are standard deviations. They are round figures for an uncalibrated station, and docs/locating.md lists them.
"""

import math

import numpy as np

from arrayview.core.earth.phase_names import PHASES, PhaseKind
from arrayview.core.earth.travel_times import BRANCHES
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.types import Array

#: For measurements that come without an error.
PICK_ERROR_S, BEARING_ERROR_DEG, SLOWNESS_ERROR_S_PER_KM = 0.5, 2.5, 0.005
#: How far the true depth may lie from a default one.
REGIONAL_DEPTH_SPREAD_KM, TELESEISMIC_DEPTH_SPREAD_KM = 12.0, 150.0

#: The error of the first P by distance. It is largest where the wave runs far through the upper mantle.
_P_DISTANCES_DEG, _P_ERRORS_S = (2.0, 15.0, 20.0, 28.0), (1.0, 2.2, 2.0, 1.0)
_TIMES_THAT_OF_P = {
    "P": 1.0, "Pn": 1.0, "S": 1.9, "Sn": 1.9, "PcP": 1.2, "PKPdf": 1.2, "PKPbc": 1.2, "PP": 2.2, "PPP": 3.0, "SS": 4.0,
    "SSS": 5.0, "PS": 4.0, "SP": 4.0,
}  # fmt: skip
#: The errors of guided waves, as shares of their travel times. That of I spans celerities from 0.23 to 0.35 km/s.
_SHARES = {
    "Pg": 0.03, "Pb": 0.03, "Sg": 0.03, "Sb": 0.03, "Lg": 0.025, "Rg": 0.1, "LR": 0.1, "LQ": 0.1, "T": 0.03,
    "H": 0.005, "I": 0.11, "Iw": 0.035, "Is": 0.055, "It": 0.09,
}  # fmt: skip
_LOCAL_SHARE, _LEAST_S = 0.04, 0.02
_TURNS_DEG = {"surface": 8.0, "water": 2.0, "sound": 3.0}
_MANTLE_BIAS_S_PER_KM, _UNKNOWN_ARRAY_BIAS_S_PER_KM = 0.004, 0.005


def _times_that_of_p(kind: PhaseKind) -> float:
    return math.inf if kind.name in _SHARES else _TIMES_THAT_OF_P.get(kind.name, 1.5 if kind.wave == "P" else 2.5)


_FACTOR = np.array([_times_that_of_p(PHASES[name]) for name in BRANCHES])
_SHARE = np.array([_SHARES.get(name, _LOCAL_SHARE) for name in BRANCHES])
_TURN_DEG = np.array([_TURNS_DEG.get(PHASES[name].wave, 0.0) for name in BRANCHES])
#: By branch: a number for its kind of wave, and whether that is sound.
WAVES = np.unique([PHASES[name].wave for name in BRANCHES], return_inverse=True)[1]
IS_SOUND = np.array([PHASES[name].wave == "sound" for name in BRANCHES])
#: By pair of branches, the correlation of two times at one place. Sound reaches one array along several paths, each
#: with its own celerity, and so shares less.
_SHARED_TIME = np.sqrt(np.outer(*[np.where(IS_SOUND, 0.5, 0.8)] * 2)) * (
    0.4 + 0.3 * np.equal.outer(WAVES, WAVES) + 0.3 * np.eye(len(BRANCHES))
)

#: The same as tables for the compiled loops. Beside the error of P, `BY_DISTANCE` has how far lateral structure turns a
#: wave from the great circle, in degrees, and the error of a slowness as a share of it.
BY_BRANCH = np.column_stack([_FACTOR, _SHARE, _TURN_DEG, IS_SOUND])
BY_DISTANCE = np.column_stack([
    _P_DISTANCES_DEG, _P_ERRORS_S, *(np.interp(_P_DISTANCES_DEG, (15, 28), ends) for ends in ((2.5, 1.0), (0.1, 0.01)))
])  # fmt: skip
LEAST_ERRORS = _LEAST_S, math.radians(BEARING_ERROR_DEG), SLOWNESS_ERROR_S_PER_KM


def model_error_s(branches: Array, distances_deg: Array, travel_s: Array) -> Array:
    """The error of a predicted time: a share of the travel time, up to a limit that depends on phase and distance."""
    limit_s = _FACTOR[branches] * np.interp(distances_deg, _P_DISTANCES_DEG, _P_ERRORS_S)
    return np.asarray(np.minimum(_LEAST_S + _SHARE[branches] * travel_s, limit_s))


def slowness_share(distances_deg: Array) -> Array:
    """The error of a predicted slowness as a share of it. In the crust and upper mantle it says little of distance."""
    return np.asarray(np.interp(distances_deg, BY_DISTANCE[:, 0], BY_DISTANCE[:, 3]))


def array_bias_s_per_km(arrival: Arrival) -> float:
    """The bias of each component of the slowness vector that the ground under an array causes.

    Delays across the array are wrong by about 12 ms through the sites' own ground (less below 300 m of aperture), and
    by 4 % of a period through scattering. Over the aperture, that is a false slowness. The mantle adds 0.004 s/km.
    A peak of quality 3 barely stands out of the f-k map, so for it the delays may be wrong by a quarter of a period.
    """
    if not arrival.aperture_km:
        return _UNKNOWN_ARRAY_BIAS_S_PER_KM
    period_s = 1 / band.centre_hz if (band := arrival.band) else arrival.period_s or 0.5
    delay_s = math.hypot(0.012 * min(arrival.aperture_km / 0.3, 1), (0.25 if arrival.quality == 3 else 0.04) * period_s)
    return math.hypot(_MANTLE_BIAS_S_PER_KM, delay_s / arrival.aperture_km)


def correlations(branches: Array, separations_km: Array, paths_km: Array) -> Array:
    """How the allowances of readings are correlated, as three matrices an event: for times, bearings and slownesses.

    Waves to stations that lie closer together than their paths are long cross the same structure, the more so if they
    are of one kind. An array's bias is much the same for all phases of an event. So ten readings at one place do not
    shrink the ellipse as ten independent ones would.
    """
    near = np.exp(separations_km / -np.clip(paths_km, 1, 500)[:, None, None])
    events, count = branches.shape
    matrices = np.empty((events, 3, count, count))
    matrices[:, 0] = _SHARED_TIME[branches[:, :, None], branches[:, None]] * near
    matrices[:, 1] = matrices[:, 2] = 0.6 * (separations_km < 1e-3) + 0.2 * near
    matrices.reshape(events, 3, count * count)[..., :: count + 1] = 1
    return matrices
