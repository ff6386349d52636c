"""The STA/LTA detector on many beams, and the merging of their triggers (Schweitzer et al. 2002, section 9.5)."""

from dataclasses import dataclass

import numpy as np

from arrayview.core.kernels.constants import RECENT, STEPS_IN_STA
from arrayview.core.monitoring.recipe import Averages
from arrayview.core.types import Array

#: In a detection's coda, a weaker trigger counts only if its `rise` is at least this.
_LEAST_RISE = 2.0


@dataclass(frozen=True)
class Trigger:
    """A time in which one beam's STA/LTA stayed above its threshold. `beam` is the beam's index.

    `time_s` is when the ratio passed the threshold, and `snr` the highest that it reached. `rise` is the highest STA
    over the STA of the few seconds before the trigger, which the delayed LTA has not yet seen. It tells a new onset
    from a coda.
    """

    beam: int
    time_s: float
    end_s: float
    snr: float
    rise: float


class StaLta:
    """Computes STA / LTA on many beams, as `Averages` defines them, and triggers where it passes a beam's threshold.

    Levels are fed in order of time, and the result does not depend on how they are divided into portions. Beyond the
    published recursion, the LTA starts as a plain mean, and falls three times as fast after a large signal. While it
    has seen too little, a signal must pass 1.5 times the threshold, and up to 2.4 times in the first seconds. Levels
    that `are_averaged` are the STA themselves.
    """

    def __init__(self, averages: Averages, thresholds: Array, *, are_averaged: bool = False) -> None:
        from arrayview.core.kernels.sta_lta import first_states  # It imports Numba, which would slow the start.

        self._averages, self._thresholds = averages, np.array(thresholds, dtype=float)
        self._are_averaged = are_averaged
        self._delay = round(averages.lta_delay_s / averages.sta_s)
        kept = STEPS_IN_STA * (max(self._delay, RECENT) + 1)
        self._tail = np.full((len(thresholds), kept), np.nan, dtype=np.float32)
        self._states = first_states(len(thresholds))

    def feed(self, levels: Array, start_s: float, history: list[tuple[Array, Array]] | None = None) -> list[Trigger]:
        """Take the next levels, as beams by steps from `start_s` on, and return the triggers that have ended.

        The levels must cover whole STA lengths of `STEPS_IN_STA` steps. If `history` is given, the pair of the STA and
        the LTA, each as beams by steps, is appended to it.
        """
        from arrayview.core.kernels.sta_lta import run_sta_lta

        averages, seen = self._averages, None if history is None else np.empty((2, *levels.shape), dtype=np.float32)
        ended = run_sta_lta(
            np.require(levels, np.float32, ["C", "W"]),
            self._tail,
            self._states,
            self._thresholds,
            start_s=start_s,
            sta_s=averages.sta_s,
            hold_s=averages.hold_s,
            delay=self._delay,
            weight=2.0**-averages.lta_exponent,
            are_averaged=self._are_averaged,
            history=seen,
        )
        if history is not None and seen is not None:
            history.append((seen[0], seen[1]))
        return [_trigger(*each) for each in ended]

    def finish(self, end_s: float) -> list[Trigger]:
        """Return the triggers that are still on when the data end at `end_s`."""
        states = enumerate(self._states[:, 3:].tolist())
        return [
            _trigger(beam, on_s, end_s, peak, before) for beam, (on_s, peak, before) in states if not np.isnan(on_s)
        ]


def _trigger(beam: int, since_s: float, end_s: float, peak: float, before: float) -> Trigger:
    return Trigger(beam, round(since_s, 4), round(end_s, 4), peak, peak / before)


class TriggerMerger:
    """Reduces the triggers that one signal causes on many beams to a single detection.

    Of triggers that start close together, the one with the highest SNR is kept. A weaker trigger in the coda of a
    detection is dropped unless it rises clearly above that coda. A detection becomes final `lag_s` after it starts.
    """

    def __init__(self, averages: Averages, moveout_s: float) -> None:
        self._link_s, self._coda_s = 1.5 * averages.sta_s, 30 * averages.sta_s
        # A wrongly steered beam sees a strong wave up to the whole moveout early or late.
        self._longest_s = 3 * averages.sta_s + 2 * moveout_s
        self.lag_s = self._longest_s + averages.hold_s + 3 * averages.sta_s
        self._pending: list[Trigger] = []
        self._last: Trigger | None = None

    def feed(self, triggers: list[Trigger], now_s: float) -> list[Trigger]:
        """Add the triggers that have ended by `now_s`, and return the detections that no later one could still join."""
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
