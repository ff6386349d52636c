"""Filter the same samples causally to many bands, as `bandpass` would but several times faster."""

from functools import lru_cache

import numpy as np

from arrayview.core.kernels.filtering import BLOCK, LANES, Lanes
from arrayview.core.signal.filters import butterworth, runs
from arrayview.core.spans import Band
from arrayview.core.types import Array


class FilterBank:
    """Holds samples, as channels by time with NaN in gaps, arranged so that each further band costs little.

    Long traces are filtered in pieces, each started `lead` samples early, so no band may ring for longer than that.
    `present` is true where there are data, or is None if there are no gaps.
    """

    def __init__(self, samples: Array, rate_hz: float, lead: int) -> None:
        self._rate_hz, width = rate_hz, samples.shape[1]
        self._lead = -(-min(lead, 2 * width) // BLOCK) * BLOCK
        samples = np.ascontiguousarray(samples)
        self.present = ~np.isnan(samples) if np.isnan(samples.min()) else None
        self._out = (np.empty if self.present is None else np.zeros)(samples.shape, dtype=np.float32)
        # A piece from within a run gets a lead-in, in which the filter settles.
        longest = max(-(-width // _pieces_in_a_row(len(samples), width, self._lead)), 1)
        pieces = [
            (row * width + first, end - first, at, min(longest, end - first - at))
            for row in range(len(samples))
            for first, end in ([(0, width)] if self.present is None else runs(self.present[row]))
            for at in range(0, end - first, longest)
        ]
        # Pieces that share lanes take as long as the longest of them.
        pieces.sort(key=lambda piece: -piece[3])
        self._lanes = Lanes(samples.ravel(), np.array(pieces, dtype=np.int64).reshape(-1, 4), self._lead)

    def __call__(self, band: Band) -> Array:
        """The samples filtered causally to a band, with zeros in gaps. The next call overwrites the same array."""
        self._lanes.filter_into(self._out.ravel(), _sections(band, self._rate_hz))
        return self._out


@lru_cache(maxsize=64)
def _sections(band: Band, rate_hz: float) -> Array:
    """The band's filter in the form that is quickest to run.

    A band-pass has as many zeros at 0 Hz as at the Nyquist frequency. With one of each, a section's numerator is
    1 - 1/z². A high-pass, whose zeros all lie at 0 Hz, stays as it is.
    """
    sections = butterworth(band, rate_hz).copy()
    if (sections[:, 1] / sections[:, 0]).sum().round() == 0:
        sections[:, 1], sections[:, 2] = 0, -sections[:, 0]
    return sections


@lru_cache(maxsize=64)
def _pieces_in_a_row(rows: int, width: int, lead: int) -> int:
    """The number that makes least work. More pieces leave fewer lanes empty, but each needs a lead-in."""
    return min(range(1, LANES + 1), key=lambda count: -(-rows * count // LANES) * (width / count + lead + BLOCK))
