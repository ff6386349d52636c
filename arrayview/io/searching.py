"""Run the detector through the recordings of a dataset, one after the other."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError
from arrayview.core.geometry import Geometry
from arrayview.core.monitoring.default_recipe import default_recipe
from arrayview.core.monitoring.detector import CHUNK_S, Found, run_detector
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.recording import Recording
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.dataset import Dataset
from arrayview.io.selection import Selection
from arrayview.io.streaming import open_source


@dataclass(frozen=True, eq=False)
class Pass:
    """One recording's run. The chunks are computed as they are taken."""

    recipe: Recipe
    geometry: Geometry
    chunks: Iterator[Found]


@dataclass(frozen=True, eq=False)
class Search:
    """What to search: files, or a recording in memory. Without a recipe, each recording gets its array's default."""

    data: Dataset | Recording
    selection: Selection
    recipe: Recipe | None = None
    within: Window | None = None
    off: Collection[str] = ()
    flipped: Collection[str] = ()
    chunk_s: float = CHUNK_S
    corrections: Corrections | None = None

    def passes(self, progress: Progress = no_progress) -> Iterator[Pass]:
        data = self.data
        stretches = data.stretches(self.selection) if isinstance(data, Dataset) else [data.span]
        parts = [(whole, part) for whole in stretches if (part := whole.overlap(self.within or whole))]
        if not parts:
            raise InputError(f"There are no data from {self.within}.")
        total_s, done_s = sum(part.length_s for _, part in parts), 0.0
        for whole, part in parts:
            source = open_source(data, self.selection, whole) if isinstance(data, Dataset) else Source.of(data)
            source = source.using(self.off, self.flipped)
            recipe = self.recipe or default_recipe(source.template)

            def report(fraction: float, done_s: float = done_s, length_s: float = part.length_s) -> None:
                progress((done_s + fraction * length_s) / total_s)

            yield Pass(
                recipe,
                source.template.geometry,
                run_detector(source, recipe, part, self.chunk_s, report, self.corrections),
            )
            done_s += part.length_s
