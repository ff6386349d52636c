"""Divide a detector's time into chunks, and read their waveforms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from arrayview.core.components import Components
from arrayview.core.recording import Recording
from arrayview.core.source import Source
from arrayview.core.spans import Window

#: A chunk of more samples than this would not stay in the processor's cache.
_MOST_SAMPLES = 1_000_000
#: Up to so many chunks are read at once. Each reading costs time for every channel, and reads the margins again.
_MOST_READ_TOGETHER = 4


@dataclass(frozen=True, eq=False)
class Chunk:
    """The STA lengths with these `numbers`, counted from the epoch.

    `source` gives any time. It gives the chunk's own, and a margin around it, without reading again.
    """

    numbers: range
    source: Source


def read_chunks(
    source: Source, numbers: range, sta_s: float, margin_s: float, held_s: float, least_s: float
) -> Iterator[Chunk]:
    """The chunks that make up the STA lengths with these `numbers`. Each is read as it is taken.

    No more than `held_s` is read at a time, besides the margins. Many channels make the chunks shorter than that, but
    not shorter than about `least_s`.
    """
    template = source.template
    longest_s = max(_MOST_SAMPLES / len(template.channels) / template.sampling_rate_hz, least_s)
    together = min(math.ceil(held_s / longest_s), _MOST_READ_TOGETHER)
    size = max(1, round(min(held_s / together, longest_s) / sta_s))
    for first in range(0, len(numbers), together * size):
        read = numbers[first : first + together * size]
        held = _holding(source, Window(read.start * sta_s, len(read) * sta_s).padded(margin_s))
        yield from (Chunk(read[at : at + size], held) for at in range(0, len(read), size))


def _holding(source: Source, wide: Window) -> Source:
    """The source with the time `wide` in memory. Its three components are read when they are first asked for."""

    def inside(window: Window) -> Window:
        return window.overlap(source.span) or source.span

    recording, components = source.read(inside(wide)), cache(partial(source.read_components, inside(wide)))

    def read(window: Window) -> Recording:
        return recording.cut(window) if wide.covers(window) else source.read(inside(window))

    def read_components(window: Window) -> Components | None:
        return components() if wide.covers(window) else source.read_components(inside(window))

    return replace(source, read=read, read_components=read_components)
