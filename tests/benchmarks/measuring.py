"""What all benchmarks share: their input, their clock and their rows."""

import time
from dataclasses import dataclass

from tests.support import spiral, waves


@dataclass(frozen=True)
class Row:
    """A ratio beside its target. With `at_most`, less is better."""

    work: str
    measured: str
    ratio: float | None = None
    target: float | None = None
    at_most: bool = False
    agrees: bool = True

    @property
    def verdict(self):
        if not self.agrees:
            return "DISAGREES"
        if self.ratio is None:
            return "skipped"
        if self.target is None:
            return ""
        return "met" if (self.ratio <= self.target if self.at_most else self.ratio >= self.target) else "MISSED"

    def __str__(self):
        ratio = "" if self.ratio is None else f"{self.ratio:.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        target = "" if self.target is None else f"{'≤' if self.at_most else '≥'} {self.target:g}"
        return f"| {self.work} | {self.measured} | {ratio} | {target} | {self.verdict} |"


def timed(work, repeats=1):
    """The shortest of some runs in seconds, and the result. Ours and the peer's are timed alike."""
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        result = work()
        times_s.append(time.perf_counter() - start_s)
    return min(times_s), result


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def array_recording(length_s, sites=25, every_s=60.0, noise=0.1):
    """Sites within 1.5 km at 40 Hz, with a wave from another side once in a while."""
    count = max(int(length_s // every_s), 1)
    arrivals = [(every_s * (n + 0.5), (60 + 47 * n) % 360, 0.08 + 0.03 * (n % 6)) for n in range(count)]
    return waves(spiral(sites), *arrivals, frequency_hz=4.0, length_s=length_s, noise=noise), arrivals
