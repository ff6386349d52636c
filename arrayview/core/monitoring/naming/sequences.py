"""Name the detections that follow a P at one array, by weighing every distance and depth that its source may have.

For a trial source, a later phase with the chance p of being detected multiplies the source's probability by
1 - p + p Σ Lⱼ. Here Lⱼ is how much likelier detection j's time and slowness are as that phase than by chance. A name's
probability is the sum over all sources, so a name that fits only by choosing one lucky depth does not count for much.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from arrayview.core.monitoring.naming.chance import any_wave_density
from arrayview.core.monitoring.naming.labels import densities
from arrayview.core.monitoring.naming.odds import IS_NEAR_SHEAR, Fits, agrees_in_direction, find_fits
from arrayview.core.monitoring.naming.readings import REGIONAL_HZ, TELESEISMIC_HZ, Reading, reaching, ring_density
from arrayview.core.monitoring.naming.trial_sources import (
    FIRST_NAMES,
    LATER_PHASES,
    LaterPhase,
    TrialSources,
    trial_sources,
)
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.types import Array

#: A later phase is named, and counts in the location, if its probability is at least this.
SURE = 0.75
_SAME_TIME_S = 8.0
_IS_FIRST_SHEAR = np.array([phase.is_near_shear and phase.name != "Lg" for phase in LATER_PHASES])
_IS_NAMED = np.array([phase.named for phase in LATER_PHASES])


@dataclass(frozen=True)
class NamedReading:
    """A later reading as a phase. `doubt_s` is the error that its time has because it may be another phase."""

    reading: Reading
    phase: LaterPhase
    doubt_s: float


@dataclass(frozen=True)
class PhaseSequence:
    """A first P under its name, and its later phases.

    `gain` is the logarithm of how much likelier they make the event, and `depth_km` the mean depth that they imply.
    """

    first: Reading
    name: str
    later: tuple[NamedReading, ...] = ()
    gain: float = 0.0
    depth_km: float = 0.0


def chance_of_first_p(reading: Reading) -> float:
    """The probability, from the reading alone, that it is a P wave that has not crossed the core."""
    if not reading.is_coherent:
        return 0.0
    found = densities(reading)
    return (1 - reading.chance_of_noise) * sum(found[name] for name in FIRST_NAMES) / any_wave_density(reading)


def may_follow(first: Reading, reading: Reading, rules: EventRules) -> bool:
    """Whether a later reading is worth trying: it comes from about the same direction, or may be an incoherent S."""
    may_be_scattered_s = reading.wrong_peak > 0.25 and reading.time_s - first.time_s <= rules.max_s_minus_p_s
    return may_be_scattered_s or agrees_in_direction(first, reading, rules)


def best_sequence(first: Reading, by_chance: Mapping[Reading, float], rules: EventRules) -> PhaseSequence | None:
    """Name later readings as phases of an event that begins with `first`. None if no name is `SURE`.

    `by_chance` holds those readings, each with its rate of occurring by chance. The surest name is given first, and the
    others are then judged among the sources that agree with it, so that the names fit each other.
    """
    later, (sources, weights) = list(by_chance), _sources_of(first, rules)
    fits = find_fits(first, by_chance, sources, rules)
    is_p = chance_of_first_p(first)
    weights, no_event = is_p * weights * np.prod(1 - sources.chances, axis=0), max(1 - is_p, 1e-6)
    alone = weights.sum() + no_event
    totals = 1 + _by_phase_and_source(fits, fits.odds, sources)
    weights = weights * np.prod(totals, axis=0)
    gain = math.log((weights.sum() + no_event) / alone)
    named: list[NamedReading] = []
    while True:
        shares = fits.odds / totals[fits.phases, fits.sources]
        has_shear = any(each.phase.is_near_shear for each in named)
        if not (surest := _surest(sources, fits, shares, weights / (weights.sum() + no_event), has_shear)):
            break
        row, index, doubt_s = surest
        named.append(NamedReading(later[index], LATER_PHASES[row], doubt_s))
        chosen = (fits.phases == row) & (fits.readings == index)
        weights, no_event = weights * np.bincount(fits.sources[chosen], shares[chosen], len(weights)), 0.0
        fits = fits.take((fits.phases != row) & (fits.readings != index))
        totals = 1 + _by_phase_and_source(fits, fits.odds, sources)
    if not named:
        return None
    name = FIRST_NAMES[int(np.bincount(sources.first_names, weights).argmax())]
    depth_km = float(np.average(sources.depths_km, weights=weights))
    return PhaseSequence(first, name, tuple(sorted(named, key=lambda each: each.reading.time_s)), gain, depth_km)


def _by_phase_and_source(fits: Fits, values: Array, sources: TrialSources) -> Array:
    """The sum over the readings of a value that each fit has."""
    places = fits.phases * len(sources.shares) + fits.sources
    return np.bincount(places, values, sources.chances.size).reshape(sources.chances.shape)


def _surest(
    sources: TrialSources, fits: Fits, shares: Array, posterior: Array, has_shear: bool
) -> tuple[int, int, float] | None:
    """The indices of the phase and the reading that are surest to go together, and the doubt in s. None if not `SURE`.

    `shares` are the probabilities of the fits if their source is the true one, and `posterior` those of the sources. A
    reading may be sure to be one of two phases but not which. It is named after the likelier if that costs little:
    if both are regional S, or if they arrive at about the same time.
    """
    if not len(shares):
        return None
    count, weighed = int(fits.readings[-1]) + 1, shares * posterior[fits.sources]
    chances = np.bincount(fits.phases * count + fits.readings, weighed, len(LATER_PHASES) * count).reshape(-1, count)
    best, found = SURE, None
    likeliest_shear = chances[IS_NEAR_SHEAR].sum(axis=0).argmax()
    for index, row in enumerate((chances * _IS_NAMED[:, None]).argmax(axis=0).tolist()):
        is_first_shear = IS_NEAR_SHEAR[row] and index == likeliest_shear and not has_shear
        if chances[:, index].sum() < best and not is_first_shear:
            continue
        part = slice(*np.searchsorted(fits.readings, [index, index + 1]))
        own = fits.take(part)
        arrives = sources.chances[row, own.sources] > 0
        apart_s = np.abs(sources.delays_s[own.phases, own.sources] - sources.delays_s[row, own.sources]) * arrives
        is_alike = IS_NEAR_SHEAR[own.phases] if IS_NEAR_SHEAR[row] else (apart_s <= _SAME_TIME_S) & arrives
        as_alike = weighed[part] * is_alike
        sureness = float(as_alike.sum())
        if is_first_shear:
            # That there is an S can be sure while two detections vie for it.
            as_shear = _by_phase_and_source(fits, shares, sources)[IS_NEAR_SHEAR]
            sureness = max(sureness, posterior @ (1 - np.prod(1 - as_shear, axis=0)))
        if sureness >= best:
            # The mean, unlike the rms, is not ruled by far sources that hardly fit.
            best, found = sureness, (row, index, 1.25 * float(as_alike @ apart_s / as_alike.sum()))
    return found


def _sources_of(first: Reading, rules: EventRules) -> tuple[TrialSources, Array]:
    """The sources that the first reading's slowness and frequency leave possible, and their probabilities."""
    sources = trial_sources(rules.crust, rules.max_s_minus_p_s)
    regional, distant = (reaching(first.frequency_hz, corner_hz) for corner_hz in (REGIONAL_HZ, TELESEISMIC_HZ))
    weights = sources.shares * np.where(sources.is_distant, distant, np.where(sources.first_names, regional, 1))
    weights = weights * ring_density(first, sources.first_s_per_km, sources.first_spread) + 1e-300
    possible = np.flatnonzero(weights / sources.shares > 1e-4 * np.max(weights / sources.shares))
    sources = sources.take(possible)
    # The stronger the P, the less often its first S is missed.
    chances, tries = sources.chances.copy(), 1 + max(math.log10(first.snr / 10), 0)
    chances[_IS_FIRST_SHEAR] = 1 - (1 - chances[_IS_FIRST_SHEAR]) ** tries
    return replace(sources, chances=chances), weights[possible] / weights.sum()
