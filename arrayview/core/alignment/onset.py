"""The onset in a stretch of trace, by Akaike's information criterion."""

import numpy as np

from arrayview.core.types import Array


def onset_index(values: Array) -> int:
    """Where a trace is best split into noise and signal, looking no further than just past its peak."""
    values = np.nan_to_num(values).astype(float)
    values = values[: int(np.argmax(np.abs(values))) + 4]
    count = len(values)
    if count < 8:
        return 0
    energy = np.cumsum(values**2)
    split = np.arange(2, count - 2)
    floor = 1e-12 * energy[-1] / count + 1e-300
    before = energy[split - 1] / split + floor
    after = (energy[-1] - energy[split - 1]) / (count - split) + floor
    return int(split[np.argmin(split * np.log(before) + (count - split) * np.log(after))])
