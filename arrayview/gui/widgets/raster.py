"""Dense traces as one image, worked out for all lanes at once."""

from collections.abc import Iterator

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
    sizes = np.maximum(last - first + 1, 0).view(np.uint16)
    image = np.zeros((height, tops.shape[1]), dtype=np.uint8)
    for owners in _layers(first.min(axis=1), last.max(axis=1), height):
        rows = np.flatnonzero(owners >= 0)
        band, lanes = slice(rows[0], rows[-1] + 1), owners[rows[0] : rows[-1] + 1]
        y = np.arange(height, dtype=np.int16)[band, None]
        # Without a sign, the rows above a column's first are far beyond its last.
        below = first[lanes]
        inked = (np.subtract(y, below, out=below).view(np.uint16) < sizes[lanes]).view(np.uint8)
        inked *= np.where(lanes >= 0, inks[lanes], 0)[:, None]
        np.maximum(image[band], inked, out=image[band])
    return image


def _layers(highest: Array, lowest: Array, height: int) -> Iterator[Array]:
    """Sets of lanes that share no row of pixels, each as the lane that owns each row, or -1."""
    order = np.argsort(highest)
    order = order[np.maximum(highest[order], 0) <= np.minimum(lowest[order], height - 1)]
    tops, bottoms, y = highest[order], lowest[order], np.arange(height)
    count = int(np.max(np.searchsorted(tops, bottoms, "right") - np.arange(len(order)), initial=0))
    for layer in range(count):
        at = layer + count * (np.searchsorted(tops[layer::count], y, "right") - 1)
        yield np.where((at >= 0) & (y <= bottoms[at]), order[at], -1)
