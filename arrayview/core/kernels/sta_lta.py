"""The recursive STA/LTA detector, run over many beams at once."""

import math

import numpy as np

from arrayview.core.kernels.arrays import require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.constants import RECENT, STEPS_IN_STA
from arrayview.core.kernels.vectors import WIDE, copy, fill, item, larger, load, put, put_row, store
from arrayview.core.types import Array

#: A beam may trigger once its LTA has seen this many STA lengths. After a gap of so many, the LTA starts anew.
_WARM_UP, _FORGET_AFTER = 12, 30
#: Before that, the mean of a few earlier STAs stands in for the LTA. It scatters more, so the threshold is raised:
#: by this factor for the most STAs, and with the square root of their scarcity for fewer.
_LEAST_EARLY_STAS, _EARLY_FACTOR = 2, 1.5


def first_states(beams: int) -> Array:
    """The state of beams that have seen no data yet, a row for each.

    The columns are the LTA, the number of STA lengths that it has seen, and the number missed in a row; then, for a
    trigger that is on, its start time (NaN while there is none), its highest STA/LTA and the ratio just before it.
    """
    return np.tile((0.0, 0.0, 0.0, np.nan, 0.0, 1.0), (beams, 1))


def run_sta_lta(
    levels: Array,
    tails: Array,
    states: Array,
    thresholds: Array,
    *,
    start_s: float,
    sta_s: float,
    hold_s: float,
    delay: int,
    weight: float,
    are_averaged: bool = False,
    history: Array | None = None,
) -> list[tuple[int, float, float, float, float]]:
    """Advance the detector over new levels, which begin at `start_s`. `tails` and `states` are changed in place.

    `levels` are beams by steps, and cover whole STA lengths of `STEPS_IN_STA` steps. `tails` are the levels before
    them, enough to look back on. The STA is the running mean of the levels, unless they `are_averaged` already. Once
    in each STA length, LTA += weight (STA - LTA), with the STA of `delay` lengths earlier. `history`, of 2 by beams by
    steps, receives the STA and the LTA.

    Returns the triggers that have ended: beam, start time, end time, highest STA/LTA and the ratio just before.
    """
    require_array("levels", levels, np.float32, None, None)
    require_array("tails", tails, np.float32, len(levels), None, writable=True)
    require_array("states", states, np.float64, len(levels), 6, writable=True)
    require_array("thresholds", thresholds, np.float64, len(levels))
    if history is None:
        history = np.empty((2, 0, 0), dtype=np.float32)
    else:
        require_array("history", history, np.float32, 2, *levels.shape, writable=True)
    # The search for the step that passed a threshold would not end if a ratio of zero could pass it.
    require((thresholds > 0).all(), "`thresholds` must lie above zero.")
    require(delay >= 0, "`delay` must not be negative.")
    require(levels.shape[1] % STEPS_IN_STA == 0, "`levels` must cover whole STA lengths.")
    require(tails.shape[1] >= STEPS_IN_STA * max(delay, RECENT), "`tails` lacks padding with earlier steps.")
    # A trigger lasts into a second STA length at least.
    ended = np.empty((len(levels) * (levels.shape[1] // STEPS_IN_STA // 2 + 1), 5))
    sta, tops = np.zeros((2, tails.shape[1] + levels.shape[1] + 2 * WIDE), dtype=np.float32)
    settings = float(start_s), float(sta_s), float(hold_s), int(delay), float(weight), bool(are_averaged)
    count = _sta_lta(levels, tails, states, thresholds, *settings, sta, tops, history, ended)
    history[1] = np.repeat(history[1, :, ::STEPS_IN_STA], STEPS_IN_STA, axis=1)
    return [(int(beam), on_s, off_s, peak, before) for beam, on_s, off_s, peak, before in ended[:count].tolist()]


@compiled
def _sta_lta(
    levels: Array, tails: Array, states: Array, thresholds: Array, start_s: float, sta_s: float, hold_s: float,
    delay: int, weight: float, are_averaged: bool, sta: Array, tops: Array, history: Array, ended: Array,
) -> int:  # fmt: skip
    """`sta` and `tops` are room for one beam. Each of `tops` gives way to the LTA once it has been used.

    Returns how many rows of `ended` it has filled.
    """
    count, kept, steps, step_s = 0, tails.shape[1], levels.shape[1], sta_s / STEPS_IN_STA
    for beam in range(len(levels)):
        _average(levels, tails, beam, are_averaged, sta, tops)
        state, threshold = 6 * beam, item(thresholds, beam)
        lta, seen, missed = item(states, state), item(states, state + 1), item(states, state + 2)
        since_s, peak, before = item(states, state + 3), item(states, state + 4), item(states, state + 5)
        at = kept
        while True:
            if (seen >= _WARM_UP) & (seen * weight >= 1) & math.isnan(since_s):
                end, lta = _pass_quiet_time(sta, tops, at, kept + steps, lta, threshold, delay, weight)
                at, seen, missed = end, seen + (end - at) // STEPS_IN_STA, 0.0 if end > at else missed
            if at == kept + steps:
                break
            number = (at - kept) // STEPS_IN_STA
            highest, is_ready = item(tops, at), (seen >= _WARM_UP) & (lta > 0)
            newest, delayed = item(sta, at + STEPS_IN_STA - 1), item(sta, at + STEPS_IN_STA * (1 - delay) - 1)
            time_s, recent, recents = start_s + number * sta_s, 0.0, 0
            for back in range(1, RECENT):
                earlier = item(sta, at - 1 - STEPS_IN_STA * back)
                if earlier > 0:
                    recent, recents = recent + earlier, recents + 1
            if not is_ready and recents >= _LEAST_EARLY_STAS:
                raised = threshold * _EARLY_FACTOR * math.sqrt((RECENT - 1) / recents)
                if highest > raised * recent / recents:
                    lta, seen, is_ready = recent / recents, float(_WARM_UP), True
            put(tops, at, lta if is_ready else math.nan)
            is_above = is_ready & (highest > threshold * lta)
            if is_above & math.isnan(since_s):
                first = 0
                while not item(sta, at + first) > threshold * lta:
                    first += 1
                since_s, peak, before = time_s + (first + 1) * step_s, 0.0, max(recent / (RECENT - 1) / lta, 1.0)
            if is_above:
                peak = max(peak, highest / lta)
                if time_s - since_s > hold_s - step_s / 2:
                    # A long signal becomes the new background, or it would hide every later phase.
                    lta, is_above = highest / math.sqrt(threshold), False
            if not (is_above | math.isnan(since_s)):
                put_row(ended, count, (float(beam), since_s, time_s, peak, before))
                count, since_s = count + 1, math.nan
            missed = missed + 1 if math.isnan(newest) else 0.0
            seen = 0.0 if missed > _FORGET_AFTER else seen
            if math.isnan(since_s) and not math.isnan(delayed):
                seen += 1
                # A plain mean until there is enough history; and a quicker fall, to recover from a large signal.
                lta += max(3 * weight if 3 * delayed < lta else weight, 1 / seen) * (delayed - lta)
            at += STEPS_IN_STA
        put_row(states, beam, (lta, seen, missed, since_s, peak, before))
        if history.shape[1]:
            copy(sta, kept, history, beam * steps, steps)
            copy(tops, kept, history, (len(levels) + beam) * steps, steps)
    return count


@compiled
def _pass_quiet_time(
    sta: Array, tops: Array, at: int, end: int, lta: float, threshold: float, delay: int, weight: float
) -> tuple[int, float]:
    """Advance a settled LTA as long as there is no signal, gap or fall, which is nearly all the time.

    Returns the step at which it stopped, and the LTA there.
    """
    while at < end:
        newest, delayed = item(sta, at + STEPS_IN_STA - 1), item(sta, at + STEPS_IN_STA * (1 - delay) - 1)
        if not (newest >= 0 and lta > 0 and lta <= 3 * delayed and item(tops, at) <= threshold * lta):
            break
        put(tops, at, lta)
        at, lta = at + STEPS_IN_STA, (1 - weight) * lta + weight * delayed
    return at, lta


@compiled
def _average(levels: Array, tails: Array, beam: int, are_averaged: bool, sta: Array, tops: Array) -> None:
    """Give `sta` a beam's STA over its tail and its new levels, and `tops` the highest STA of each length ahead."""
    kept, steps = tails.shape[1], levels.shape[1]
    raw = sta if are_averaged else tops
    copy(tails, beam * kept, raw, 0, kept)
    copy(levels, beam * steps, raw, kept, steps)
    copy(raw, steps, tails, beam * kept, kept)
    for at in range(0, 0 if are_averaged else kept + steps, WIDE):
        total = load(raw, at, WIDE)
        for lag in range(1, STEPS_IN_STA):
            total = total + load(raw, at + lag, WIDE)
        store(sta, at + STEPS_IN_STA - 1, total * fill(1 / STEPS_IN_STA, WIDE))
    for at in range(kept, kept + steps, WIDE):
        top = fill(0, WIDE)
        for lag in range(STEPS_IN_STA):
            top = larger(load(sta, at + lag, WIDE), top)
        store(tops, at, top)
