"""STA/LTA on many beams (equations 9.8 to 9.10), and the reduction of their triggers to detections."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from arrayview.core.monitoring.recipe import Averages
from arrayview.core.types import Array

#: The STA is taken this many times in each of its lengths; the LTA once.
STEPS_IN_STA = 5
#: LTA steps before a beam may trigger, and missing ones after which it starts anew.
_WARM_UP, _FORGET_AFTER = 12, 30
#: In a detection's coda, a weaker one must stand this far above the STA of so many steps before it.
_LEAST_RISE, _RECENT = 2.0, 6


@dataclass(frozen=True)
class Trigger:
    """`time_s` is when the ratio passed the threshold, and `snr` the highest that it reached.

    `rise` is the highest STA over that of the last few seconds, which the delayed LTA has not seen yet.
    """

    beam: int
    time_s: float
    end_s: float
    snr: float
    rise: float


class StaLta:
    """Takes beam levels in order of time, in any portions, and keeps what it needs between them."""

    def __init__(self, averages: Averages, thresholds: Array) -> None:
        self._averages, self._thresholds = averages, thresholds
        count = len(thresholds)
        self._tail = np.full((count, STEPS_IN_STA - 1), np.nan, dtype=np.float32)
        delay = round(averages.lta_delay_s / averages.sta_s)
        self._delayed = deque([np.full(count, np.nan)] * delay)
        self._lta, self._seen, self._missed = np.zeros(count), np.zeros(count), np.zeros(count)
        self._since_s, self._peak, self._before = np.full(count, np.nan), np.zeros(count), np.ones(count)
        self._recent = deque([np.zeros(count)] * _RECENT, maxlen=_RECENT)

    def feed(self, levels: Array, start_s: float, history: list[tuple[Array, Array]] | None = None) -> list[Trigger]:
        """Returns the triggers that have ended. `history` collects each STA length's STA and LTA."""
        steps = levels.shape[1]
        joined = np.concatenate([self._tail, levels], axis=1)
        self._tail = joined[:, steps:]
        sta = sum(joined[:, lag : lag + steps] for lag in range(STEPS_IN_STA)) / np.float32(STEPS_IN_STA)
        blocks = np.asarray(sta).reshape(len(levels), -1, STEPS_IN_STA).transpose(1, 0, 2)
        ended: list[Trigger] = []
        for number, (block, highest) in enumerate(zip(blocks, np.fmax.reduce(blocks, axis=2), strict=True)):
            lta = np.where((self._seen >= _WARM_UP) & (self._lta > 0), self._lta, np.nan)
            if history is not None:
                history.append((block, lta))
            self._watch(block, highest / lta, start_s + number * self._averages.sta_s, ended)
            self._update(block[:, -1])
        return ended

    def finish(self, end_s: float) -> list[Trigger]:
        return [self._end(int(beam), end_s) for beam in np.flatnonzero(~np.isnan(self._since_s))]

    def _watch(self, block: Array, ratio: Array, time_s: float, ended: list[Trigger]) -> None:
        above, was_on = ratio > self._thresholds, ~np.isnan(self._since_s)
        if not (above.any() or was_on.any()):
            return
        step_s = self._averages.sta_s / STEPS_IN_STA
        for beam in np.flatnonzero(above & ~was_on):
            first = int(np.argmax(block[beam] > self._thresholds[beam] * self._lta[beam]))
            self._since_s[beam], self._peak[beam] = time_s + (first + 1) * step_s, 0
            self._before[beam] = max(
                sum(sta[beam] for sta in list(self._recent)[:-1]) / (_RECENT - 1) / self._lta[beam], 1
            )
        self._peak = np.where(above, np.fmax(self._peak, ratio), self._peak)
        expired = above & (time_s - self._since_s > self._averages.hold_s - step_s / 2)
        # A long signal becomes the new background, or it would hide every later phase.
        self._lta[expired] = np.fmax.reduce(block[expired], axis=1) / np.sqrt(self._thresholds[expired])
        ended += [self._end(int(beam), time_s) for beam in np.flatnonzero(expired | (was_on & ~above))]

    def _end(self, beam: int, time_s: float) -> Trigger:
        since_s, self._since_s[beam] = float(self._since_s[beam]), np.nan
        return Trigger(
            beam,
            round(since_s, 4),
            round(time_s, 4),
            float(self._peak[beam]),
            float(self._peak[beam] / self._before[beam]),
        )

    def _update(self, sta: Array) -> None:
        self._delayed.append(sta)
        self._recent.append(np.nan_to_num(sta))
        delayed = self._delayed.popleft()
        self._missed = np.where(np.isnan(sta), self._missed + 1, 0)
        self._seen[self._missed > _FORGET_AFTER] = 0
        moves = np.isnan(self._since_s) & ~np.isnan(delayed)
        self._seen += moves
        # A plain mean until there is enough history; and a quicker fall, to recover from a large signal.
        weight = 2**-self._averages.lta_exponent * np.where(delayed < self._lta / 3, 3, 1)
        weight = np.maximum(weight, 1 / np.maximum(self._seen, 1))
        self._lta = np.where(moves, self._lta + weight * (delayed - self._lta), self._lta)


class Reducer:
    """One signal triggers many beams: of triggers that start close together, the highest is reported."""

    def __init__(self, averages: Averages, moveout_s: float) -> None:
        self._link_s, self._coda_s = 1.5 * averages.sta_s, 30 * averages.sta_s
        # A wrongly steered beam sees a strong wave up to the whole moveout early or late.
        self._longest_s = 3 * averages.sta_s + 2 * moveout_s
        self.lag_s = self._longest_s + averages.hold_s + 3 * averages.sta_s
        self._pending: list[Trigger] = []
        self._last: Trigger | None = None

    def feed(self, triggers: list[Trigger], now_s: float) -> list[Trigger]:
        """Returns the detections that no trigger still to come could join."""
        pending = sorted(self._pending + triggers, key=lambda trigger: (trigger.time_s, trigger.beam))
        detections = []
        while pending and pending[0].time_s + self.lag_s < now_s:
            size = 1
            while size < len(pending) and self._joins(pending[size], pending[size - 1], pending[0]):
                size += 1
            # Rounded, so that equal beams are not told apart by the last bits of their sums.
            best = max(pending[:size], key=lambda trigger: float(f"{trigger.snr:.5g}"))
            last, pending = self._last, pending[size:]
            if last is None or best.snr >= last.snr or not self._is_coda(best, last):
                detections.append(best)
                self._last = best
        self._pending = pending
        return detections

    def _is_coda(self, trigger: Trigger, last: Trigger) -> bool:
        return trigger.time_s < last.end_s or (
            trigger.time_s < last.end_s + self._coda_s and trigger.rise < _LEAST_RISE
        )

    def _joins(self, trigger: Trigger, previous: Trigger, first: Trigger) -> bool:
        slack_s = 1e-3
        return (
            trigger.time_s - previous.time_s < self._link_s + slack_s
            and trigger.time_s - first.time_s < self._longest_s + slack_s
        )
