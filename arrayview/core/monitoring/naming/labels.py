"""The likeliest name of one detection by itself, from its slowness, that slowness's errors and its frequency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from arrayview.core.monitoring.arrival import ACOUSTIC, NOISE, Arrival
from arrayview.core.monitoring.naming.readings import (
    REGIONAL_HZ,
    TELESEISMIC_HZ,
    Reading,
    reaching,
    ring_density,
    vector_density,
)
from arrayview.core.monitoring.recipe import PhaseLimits

ELECTRICAL = "electrical"
ELECTRICAL_WARNING = "It reaches all sites at once at a high frequency, so it is probably electrical."


@dataclass(frozen=True)
class _Kind:
    """A kind of wave: its share of all detections, the slownesses that it has equally often, and their spread.

    `spread` is a share of the slowness. Above `corner_hz` the wave's path absorbs it.
    """

    name: str
    share: float
    s_per_km: tuple[float, ...]
    spread: float
    corner_hz: float = math.inf


#: The slownesses are those of ak135. The shares are round figures for a quiet site on rock.
_KINDS = (
    _Kind("PKP", 0.06, (0.016, 0.019, 0.026, 0.033), 0.12, TELESEISMIC_HZ),
    _Kind("P", 0.33, (0.042, 0.048, 0.055, 0.062, 0.069, 0.076, 0.081), 0.06, TELESEISMIC_HZ),
    _Kind("P", 0.03, (0.09, 0.098), 0.07, TELESEISMIC_HZ),
    _Kind("Pn", 0.18, (0.124,), 0.1, REGIONAL_HZ),
    _Kind("Pg", 0.09, (0.163,), 0.08),
    # From a near source below the array, P rises steeply.
    _Kind("Pg", 0.01, (0.03, 0.06, 0.1, 0.14), 0.3),
    _Kind("Sn", 0.08, (0.218,), 0.09, REGIONAL_HZ),
    _Kind("Lg", 0.13, (0.275,), 0.11, REGIONAL_HZ),
    _Kind("Sg", 0.01, (0.22, 0.28, 0.35), 0.12),
    # Surface waves from sources near the array.
    _Kind(NOISE, 0.12, (0.41, 0.47, 0.57, 0.72, 1.0, 1.4), 0.13),
)
#: The slownesses of all kinds in one row, with the number of each one's kind and its spread.
_KIND_OF = np.array([number for number, kind in enumerate(_KINDS) for _ in kind.s_per_km])
_S_PER_KM = np.concatenate([kind.s_per_km for kind in _KINDS])
_SPREADS_S_PER_KM = np.array([kind.spread for kind in _KINDS])[_KIND_OF] * _S_PER_KM
#: The share of detections at high frequencies that are interference, and how well digitisers keep the same time.
_ELECTRICAL_SHARE, _ELECTRICAL_ABOVE_HZ, _CLOCK_S = 0.03, 7.0, 0.0005
#: A steep wave is called PKP only if that is this many times likelier than P, since P is the name of any first onset.
_PKP_ODDS = 10.0


@lru_cache(maxsize=1024)
def densities(reading: Reading) -> Mapping[str, float]:
    """By kind of wave, the probability per (s/km)² that a detection is of that kind and has this slowness."""
    found = dict.fromkeys((kind.name for kind in _KINDS), 0.0)
    shares = np.array([kind.share * reaching(reading.frequency_hz, kind.corner_hz) for kind in _KINDS])
    means = np.bincount(_KIND_OF, ring_density(reading, _S_PER_KM, _SPREADS_S_PER_KM)) / np.bincount(_KIND_OF)
    for kind, density in zip(_KINDS, (shares / shares.sum() * means).tolist(), strict=True):
        found[kind.name] += density
    # Interference does not pass through the ground, so the array's bias does not move it away from zero.
    error = math.hypot(reading.along_error, _CLOCK_S / (reading.arrival.aperture_km or 1.0))
    share = _ELECTRICAL_SHARE * (1 - reaching(reading.frequency_hz, _ELECTRICAL_ABOVE_HZ)) ** 2
    return found | {ELECTRICAL: share * float(vector_density(reading.s_per_km, 0.0, (error, error)))}


def likeliest_name(arrival: Arrival) -> str:
    """The name for a coherent detection on seismometers: a phase, `ACOUSTIC`, `NOISE` or `ELECTRICAL`.

    The type of wave is chosen first, and then the likeliest phase of that type.
    """
    reading, sound = Reading.of(arrival), PhaseLimits()
    if reading.s_per_km >= 1 / sound.acoustic_to:
        return ACOUSTIC if reading.s_per_km <= 1 / sound.acoustic else NOISE
    found = dict(densities(reading))
    if found["PKP"] < _PKP_ODDS * found["P"]:
        found["P"] += found.pop("PKP")
    types = [[name for name in found if name[0] in letters] for letters in ("P", "SL")] + [[NOISE], [ELECTRICAL]]
    return max(max(types, key=lambda names: sum(found[name] for name in names)), key=found.__getitem__)
