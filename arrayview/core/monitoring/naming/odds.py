"""How well later readings fit each phase that each trial source of a first P would send to the array."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrayview.core.monitoring.naming.chance import any_wave_density
from arrayview.core.monitoring.naming.readings import CODA_BEAM, Reading, time_density, vector_density
from arrayview.core.monitoring.naming.trial_sources import LATER_PHASES, TrialSources
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.types import Array

IS_NEAR_SHEAR = np.array([phase.is_near_shear for phase in LATER_PHASES])
_SPREADS, _TURNS_RAD = np.array([(phase.spread, math.radians(phase.turn_deg)) for phase in LATER_PHASES]).T
#: Without a limit, the heavy tail would let a clear S pass for a P wherever that makes another time fit.
_MOST_SIGMAS = 4.0


class Fits(NamedTuple):
    """The ways in which a reading may be a phase of a source, in order of the readings. Most ways are impossible.

    `phases` index `LATER_PHASES`, `readings` the later readings and `sources` the trial sources. For a phase that is
    detected with the chance p, `odds` are p / (1 - p) times how much likelier the reading's time and slowness are as
    that phase than by chance.
    """

    phases: Array
    readings: Array
    sources: Array
    odds: Array

    def take(self, which: Array | slice) -> "Fits":
        """Some of the ways."""
        return Fits(*(column[which] for column in self))


def agrees_in_direction(first: Reading, reading: Reading, rules: EventRules) -> bool:
    """Whether a later reading is coherent, and comes from the first one's direction within the rules or its errors."""
    errors_deg = math.hypot(first.bearing_error_deg, reading.bearing_error_deg)
    return reading.is_coherent and first.turn_deg(reading) <= max(rules.max_turn_deg, 2 * errors_deg)


def find_fits(first: Reading, by_chance: Mapping[Reading, float], sources: TrialSources, rules: EventRules) -> Fits:
    """Try each later reading, given with its rate of occurring by chance, as each phase of each source."""
    expected, found = _Expected.of(first, sources), []
    for number, (reading, rate) in enumerate(by_chance.items()):
        at, odds = expected.odds_of(reading, agrees_in_direction(first, reading, rules))
        # One detection cannot be two phases, as it could where their times cross.
        highest = np.zeros(len(sources.shares))
        np.maximum.at(highest, own := expected.sources[at], odds)
        kept = (odds == highest[own]) & (odds > 0)
        found.append((expected.phases[at[kept]], np.full(kept.sum(), number), own[kept], odds[kept] / rate))
    return Fits(*map(np.concatenate, zip(*found, strict=True)))


@dataclass(frozen=True, eq=False)
class _Expected:
    """For each phase that may come from each source, what the first reading predicts of it.

    `s_per_km` is the slowness along that of the first reading. The variances along and across it lack the later
    reading's own part, to which its bias adds in the shares `along_bias` and `across_bias`.
    """

    first: Reading
    phases: Array
    sources: Array
    is_shear: Array
    prior_odds: Array
    delays_s: Array
    time_variances: Array
    s_per_km: Array
    along_variances: Array
    along_bias: Array
    across_variances: Array
    across_bias: Array

    @classmethod
    def of(cls, first: Reading, sources: TrialSources) -> "_Expected":
        arrives = sources.chances > 0
        phases, own = arrives.nonzero()
        chances, s_per_km, first_s_per_km = (
            sources.chances[arrives],
            sources.s_per_km[arrives],
            sources.first_s_per_km[own],
        )
        # Most of the array's bias is the same for both waves.
        carried = 0.8 * first.bias**2 / (first.bias**2 + first.along_error**2 + sources.first_spread[own] ** 2)
        # An error across the first slowness turns the whole frame, which moves a slower wave the farther.
        ratio = s_per_km / np.maximum(first_s_per_km, 0.02)
        return cls(
            first,
            phases,
            own,
            is_shear=IS_NEAR_SHEAR[phases],
            prior_odds=chances / (1 - chances),
            delays_s=sources.delays_s[arrives],
            time_variances=sources.errors_s[arrives] ** 2,
            s_per_km=s_per_km + carried * (first.s_per_km - first_s_per_km),
            along_variances=(_SPREADS[phases] * s_per_km) ** 2,
            along_bias=1 - 0.8 * carried,
            across_variances=(ratio * first.across_error) ** 2 + (_TURNS_RAD[phases] * s_per_km) ** 2,
            across_bias=0.8 * (1 - ratio) ** 2 + 0.2 * (1 + ratio**2),
        )

    def odds_of(self, reading: Reading, agrees: bool) -> tuple[Array, Array]:
        """The indices of the phases that a reading may be, and for each the prior odds times the reading's density.

        It may be a regional S whatever its slowness, since that is often incoherent. It may be another phase only if
        it `agrees` in direction and has about that phase's slowness.
        """
        first, incoherent = self.first, reading.chance_of_incoherent_s
        as_incoherent = incoherent * (reading.wrong_peak * any_wave_density(reading) if reading.is_coherent else 1)
        if agrees:
            at, measured = self._slowness_densities(reading)
            # A later P wave is seldom much stronger than the first, which would then hardly have been detected. The
            # coda search looks for nothing but regional S.
            as_p = min(3 * first.snr / reading.snr, 1) ** 2 * (reading.arrival.beam != CODA_BEAM)
            density = np.where(self.is_shear[at], (1 - incoherent) * measured + as_incoherent, as_p * measured)
        else:
            at, density = self.is_shear.nonzero()[0], np.array(as_incoherent)
        sigmas_s = np.sqrt(self.time_variances[at] + reading.pick_error_s**2 + (first.pick_error_s / 2) ** 2)
        late_s = reading.time_s - first.time_s - self.delays_s[at]
        return at, density * time_density(late_s, sigmas_s) * self.prior_odds[at]

    def _slowness_densities(self, reading: Reading) -> tuple[Array, Array]:
        """The indices of the phases that are a regional S or have about this slowness, and its density as each."""
        along, across = reading.in_frame_of(self.first)
        misfits = along - self.s_per_km
        along_variances = self.along_variances + reading.bias**2 * self.along_bias + reading.along_error**2
        is_near = misfits**2 <= _MOST_SIGMAS**2 * along_variances
        at = (is_near | self.is_shear).nonzero()[0]
        across_variances = self.across_variances[at] + reading.bias**2 * self.across_bias[at] + reading.across_error**2
        sigmas = np.sqrt(along_variances[at]), np.sqrt(across_variances)
        return at, vector_density(misfits[at], across, sigmas) * is_near[at]
