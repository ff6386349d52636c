"""Dense traces as one image, worked out for all lanes at once."""

import math

import numpy as np

from arrayview.core.types import Array


def rasterised(tops: Array, bottoms: Array, inks: Array, height: int) -> Array:
    """Colour indices for lanes whose columns run between these rows of pixels, NaN in gaps. The higher ink wins."""
    has_gaps = np.isnan(tops.max())
    missing = np.isnan(tops) if has_gaps else None
    if missing is not None:
        tops, bottoms = np.where(missing, height, tops), np.where(missing, -1, bottoms)
    first, last = tops.astype(np.int16), bottoms.astype(np.int16)
    # Each column reaches to its neighbour, so that steep slopes stay connected.
    up, down = np.minimum(first[:, :-1], last[:, 1:]), np.maximum(last[:, :-1], first[:, 1:])
    joined = True if missing is None else ~(missing[:, :-1] | missing[:, 1:])
    np.copyto(first[:, :-1], up, where=joined)
    np.copyto(last[:, :-1], down, where=joined)
    image = np.zeros((height, tops.shape[1]), dtype=np.uint8)
    for owners in _layers(first.min(axis=1).tolist(), last.max(axis=1).tolist(), height):
        rows = np.flatnonzero(owners >= 0)
        band, lanes = slice(rows[0], rows[-1] + 1), owners[rows[0] : rows[-1] + 1]
        y = np.arange(height, dtype=np.int16)[band, None]
        inked = ((first[lanes] <= y) & (y <= last[lanes])).view(np.uint8)
        inked *= np.where(lanes >= 0, inks[lanes], 0)[:, None]
        np.maximum(image[band], inked, out=image[band])
    return image


def _layers(highest: list[int], lowest: list[int], height: int) -> list[Array]:
    """Sets of lanes that share no row of pixels, each as the lane that owns each row, or -1."""
    layers: list[Array] = []
    ends: list[float] = []
    for lane in sorted(range(len(highest)), key=highest.__getitem__):
        top, bottom = max(highest[lane], 0), min(lowest[lane], height - 1)
        if top <= bottom:
            layer = next((number for number, end in enumerate(ends) if end < top), len(ends))
            if layer == len(ends):
                layers.append(np.full(height, -1))
                ends.append(-math.inf)
            layers[layer][top : bottom + 1], ends[layer] = lane, bottom
    return layers
