"""A recording across long pauses, such as ten minutes of each day of a month, that holds only its samples."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from arrayview.core.intervals import merged
from arrayview.core.recording import Recording
from arrayview.core.sizes import check_size
from arrayview.core.spans import Window
from arrayview.core.types import Array, frozen

#: A pause in all channels longer than this parts one recording from the next.
PAUSE_S = 900.0
#: Pauses of fewer samples than this are not worth avoiding.
_MOST_PAUSED_SAMPLES = 10_000_000

#: The number of a stretch's first sample in the whole recording, and its samples as channels by time.
Block = tuple[int, Array]


def is_mostly_paused(recorded_samples: float, all_samples: float) -> bool:
    """Whether the pauses would take much memory, and more than the data do."""
    return all_samples - recorded_samples > max(recorded_samples, _MOST_PAUSED_SAMPLES)


def with_pauses_filled(blocks: Iterable[Block], channels: int, count: int) -> Array:
    """One array of `count` samples for each channel, which is NaN between the blocks."""
    check_size(channels, count)
    samples = np.full((channels, count), np.nan, dtype=np.float32)
    for first, block in blocks:
        samples[:, first : first + block.shape[1]] = block
    return frozen(samples, np.float32)


@dataclass(frozen=True, eq=False, init=False)
class PausedRecording(Recording):
    """A recording of `count` samples for each channel, of which only the `blocks` between its pauses are held.

    It can stand wherever a `Recording` does. Cutting it and choosing or changing channels leave the pauses out, and
    methods along time go through its `stretches`. Only asking for `samples` fills the pauses with NaN.
    """

    blocks: tuple[Block, ...] = ()
    count: int = 0

    if not TYPE_CHECKING:
        # As a class variable it is no field, so `replace` does not read it.
        samples: ClassVar

        @cached_property
        def samples(self) -> Array:
            """All samples, with NaN in the pauses."""
            return with_pauses_filled(self.blocks, len(self.channels), self.count)

    def __init__(self, samples: Array | None = None, **values: Any) -> None:
        """Takes the fields by name. `samples`, as from `replace`, take the place of the blocks."""
        vars(self).update(values)
        if samples is not None:
            vars(self).update(samples=samples)
            self.__post_init__()
            vars(self).update(blocks=((0, self.samples),), count=self.samples.shape[1])

    @property
    def total_count(self) -> int:
        """The number of samples of each channel, those in the pauses included."""
        return self.count

    @property
    def stretches(self) -> tuple[Recording, ...]:
        """A plain recording for each block."""
        return tuple(self._plain(first, block) for first, block in self.blocks)

    def with_stretches(self, change: Callable[[Recording], Recording]) -> Self:
        """With each stretch's samples and unit changed. The change must keep the times and the channels."""
        changed = [change(stretch) for stretch in self.stretches]
        blocks = tuple((first, each.samples) for (first, _), each in zip(self.blocks, changed, strict=True))
        return replace(self, blocks=blocks, unit=changed[0].unit)

    def cut(self, window: Window) -> Recording:
        """The samples that cover a window. It is a plain recording unless most of the window is paused."""
        first, end = self._covering(window)
        blocks = [
            (max(at - first, 0), block[:, max(first - at, 0) : end - at])
            for at, block in self.blocks
            if at < end and first < at + block.shape[1]
        ]
        if len(blocks) == 1 and blocks[0][1].shape[1] == end - first:
            return self._plain(first, blocks[0][1])
        rows, start_s = len(self.channels), self.start_s + first / self.sampling_rate_hz
        if is_mostly_paused(sum(block.size for _, block in blocks), rows * (end - first)):
            # Without any data, one missing sample stands for the window.
            blocks = blocks or [(0, with_pauses_filled((), rows, 1))]
            return replace(self, blocks=tuple(blocks), count=end - first, start_s=start_s)
        return self._plain(first, with_pauses_filled(blocks, rows, end - first))

    def _with_rows(self, change: Callable[[Array], Array], **changes: Any) -> Self:
        blocks = tuple((first, frozen(change(block), np.float32)) for first, block in self.blocks)
        return replace(self, blocks=blocks, **changes)

    def _plain(self, first: int, samples: Array) -> Recording:
        values = {each.name: getattr(self, each.name) for each in fields(Recording) if each.name != "samples"}
        values["start_s"] += first / self.sampling_rate_hz
        return Recording(samples, **values)


def recorded_parts(recording: Recording, span: Window, margin_s: float = 0.0) -> list[Window]:
    """The span, or if most of it lies in long pauses, its parts that have data, each with a margin."""
    if not (isinstance(recording, PausedRecording) and isinstance(whole := recording.cut(span), PausedRecording)):
        return [span]
    times_s = merged((each.start_s - margin_s, each.span.end_s + margin_s) for each in whole.stretches)
    return [part for ends in times_s if (part := Window.between(*ends).overlap(span))]


def across_pauses(blocks: Sequence[Block], count: int, **values: Any) -> Recording:
    """A recording of `count` samples for each channel from its blocks. `values` are its other fields."""
    if len(blocks) == 1 and blocks[0][1].shape[1] == count:
        return Recording(blocks[0][1], **values)
    return PausedRecording(blocks=tuple((at, frozen(each, np.float32)) for at, each in blocks), count=count, **values)
