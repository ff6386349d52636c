"""Scale channels whose level is plainly wrong, so that none of them rules a beam or a slowness map."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from arrayview.core.components import Components
from arrayview.core.errors import InputError, listing
from arrayview.core.recording import Recording
from arrayview.core.spans import Window
from arrayview.core.types import Array

Levels = Literal["auto", "recorded", "equal"]
#: What can be done about the channels' levels, with the titles for menus.
LEVELS: dict[Levels, str] = {
    "auto": "Scale channels of plainly wrong level",
    "recorded": "Keep levels as recorded",
    "equal": "Normalise all channels",
}

#: The ground under a site seldom makes it this many times louder or quieter than the median site.
_SITE_EFFECT = 5.0
#: In a small array, a channel that has more power than all others together is too loud from this factor on.
_LEAST_FACTOR = 3.0
_MOST_BLOCKS, _LEAST_BLOCK_SAMPLES = 256, 16
#: Levels below this share of a channel's strongest signal are too small to compare.
_FLOOR = 1e-4
#: A quiet channel is raised only if so many of its samples correlate this well with a neighbour's.
_COMPARED_SAMPLES, _LEAST_CORRELATION = 4096, 0.6


def check_levels(levels: str) -> None:
    """Raise an `InputError` unless this is one of `LEVELS`."""
    if levels not in LEVELS:
        raise InputError(f"There is no choice of levels '{levels}'. Choose from {', '.join(LEVELS)}.")


def equalised(
    filtered: Recording, window: Window, levels: Levels = "auto", *, may_raise: bool = False
) -> tuple[Recording, tuple[str, ...]]:
    """Scale the channels as `levels` says, and return them with a warning that names any of plainly wrong level.

    "auto" scales only those to the median channel's level; see `wrong_sizes`. "equal" gives every channel the median
    channel's rms, and "recorded" changes nothing. `window` is the time that will be analysed, and the recording should
    reach beyond it by the time that a wave takes to cross the array.

    A quiet channel rules nothing, and may be a dead one that picks up its neighbours' signals through the wiring. So
    "auto" raises it only with `may_raise`, which is for a beam's amplitude and never for measuring a direction.
    """
    if levels == "recorded":
        return filtered, ()
    if levels == "equal":
        return _scaled(filtered, _relative(_mean_squares(filtered.samples))), ()
    sizes = wrong_sizes(filtered, window)
    stays = sizes < 1
    for row in np.flatnonzero(stays).tolist() if may_raise else ():
        stays[row] = not _records_the_ground(filtered, row, sizes)
    remarks = {
        "Far louder or quieter than the other channels, and scaled to match": np.where(stays, 1, sizes),
        "Far quieter than the other channels, so that they hardly count": np.where(stays, sizes, 1),
    }
    warnings = (f"{remark}: {_named(filtered.ids, of)}." for remark, of in remarks.items() if (of != 1).any())
    return _scaled(filtered, np.where(stays, 1, sizes)), tuple(warnings)


def equalised_components(
    filtered: Components, window: Window, levels: Levels = "auto"
) -> tuple[Components, tuple[str, ...]]:
    """As `equalised`, for three components. Normalising scales a site's three alike, which keeps its polarisation."""
    if levels == "equal":
        sizes = _relative(np.sum([_mean_squares(one.samples) for one in filtered], axis=0))
        return filtered.each(lambda one: _scaled(one, sizes)), ()
    found = [equalised(one, window, levels) for one in filtered]
    return Components(*(one for one, _ in found)), tuple(sentence for _, said in found for sentence in said)


def wrong_sizes(filtered: Recording, window: Window) -> Array:
    """How many times the median channel's level each channel has, where that is plainly wrong, and 1 elsewhere.

    The rms is taken in short blocks of time, and a channel's size is the larger of two ratios. The first is the median
    over the blocks of its level against the median channel's, which shows a wrong gain or lasting noise. The second is
    its loudest block against the median channel's loudest, which shows a burst. Neither is upset by a wave that reaches
    the sites at different times.
    """
    sizes, total = np.ones(len(filtered.channels)), filtered.samples.shape[1]
    block = min(max(_LEAST_BLOCK_SAMPLES, total // _MOST_BLOCKS), total)
    count = total // block
    rms = np.sqrt(_mean_squares(filtered.samples[:, : count * block].reshape(len(sizes), count, block)))
    live = np.flatnonzero(rms.any(axis=1))
    if len(live) < 3:
        return sizes
    rms = rms[live]
    peaks = rms.max(axis=1)
    usual_peak = float(_median_of_present(peaks, 0))
    # A gap, or a block in which most channels have one, says nothing about levels.
    ratios = (rms + _FLOOR * peaks[:, None]) / (_median_of_present(rms, 0) + _FLOOR * usual_peak)
    lasting = _median_of_present(np.where(rms > 0, ratios, 0), 1)
    # Outside the window, a wave may be seen on the first sites before it reaches the rest.
    first, last = (math.floor(filtered.position(time_s) / block) for time_s in (window.start_s, window.end_s))
    loud = np.maximum(lasting, rms[:, max(first, 0) : max(last + 1, 0)].max(axis=1, initial=0) / usual_peak)
    quiet = np.maximum(lasting, peaks / usual_peak)
    limit = min(_SITE_EFFECT, max(_LEAST_FACTOR, math.sqrt(len(live) - 1)))
    sizes[live] = np.where(loud > limit, np.maximum(loud, quiet), np.where(quiet < 1 / _SITE_EFFECT, quiet, 1))
    return sizes


def _records_the_ground(filtered: Recording, row: int, sizes: Array) -> bool:
    """Whether a channel correlates, in sign and at any lag, with its nearest sound neighbour at its loudest."""
    offsets_km = filtered.geometry.offsets_km
    distances_km = np.linalg.norm(offsets_km - offsets_km[row], axis=1)
    neighbour = np.nan_to_num(filtered.samples[int(np.argmin(np.where(sizes == 1, distances_km, np.inf)))])
    first = max(int(np.argmax(np.abs(neighbour))) - _COMPARED_SAMPLES // 2, 0)
    pair = np.nan_to_num([one[first : first + _COMPARED_SAMPLES] for one in (filtered.samples[row], neighbour)])
    own, other = np.fft.rfft(pair.astype(float), 2 * pair.shape[1])
    norm = float(np.prod(np.linalg.norm(pair.astype(float), axis=1)))
    products = np.fft.irfft(own * np.conj(other))
    return bool(products.max() > max(_LEAST_CORRELATION * norm, -products.min()))


def _mean_squares(samples: Array) -> Array:
    """Along the last axis, over the samples that are present. Zero where there are none."""
    squares = np.einsum("...t,...t->...", samples, samples, dtype=float) / samples.shape[-1]
    # One channel at a time, as copies of all gappy ones would take several times their memory.
    for row in np.flatnonzero(np.isnan(squares).reshape(len(samples), -1).any(axis=1)):
        values = samples[row].astype(float)
        squares[row] = np.nansum(values**2, axis=-1) / np.maximum(np.sum(~np.isnan(values), axis=-1), 1)
    return squares


def _median_of_present(values: Array, axis: int) -> Array:
    """The median of the values above zero. Of two middle ones it is the lower, so that it is one channel's level."""
    if values.size and values.min() > 0 and values.max() < np.inf:
        return np.asarray(np.sort(values, axis=axis).take((values.shape[axis] - 1) // 2, axis=axis))
    ordered = np.sort(np.where(values > 0, values, np.inf), axis=axis)
    middle = np.maximum(np.sum(values > 0, axis=axis, keepdims=True) - 1, 0) // 2
    return np.nan_to_num(np.take_along_axis(ordered, middle, axis).squeeze(axis), posinf=0)


def _relative(mean_squares: Array) -> Array:
    """Each channel's rms over the median channel's, or 1 for a flat channel."""
    return np.sqrt(np.where(mean_squares > 0, mean_squares / (float(_median_of_present(mean_squares, 0)) or 1), 1))


def _scaled(recording: Recording, sizes: Array) -> Recording:
    if (sizes == 1).all():
        return recording
    return replace(recording, samples=recording.samples / sizes[:, None].astype(np.float32))


def _named(ids: tuple[str, ...], sizes: Array) -> str:
    worst_first = sorted(np.flatnonzero(sizes != 1).tolist(), key=lambda row: -abs(math.log(sizes[row])))
    return listing([f"{ids[row]} ({float(f'{sizes[row]:.2g}'):g} times)" for row in worst_first])
