"""The waveforms that a project refers to."""

from functools import cached_property
from pathlib import Path

from arrayview.core.errors import InputError
from arrayview.core.recording import Recording
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.io.inputs import refuse_input
from arrayview.io.resources.demos import load_demo
from arrayview.io.stations.book import StationBook
from arrayview.io.waveforms.arrays import selection_for
from arrayview.io.waveforms.dataset import Dataset, open_dataset
from arrayview.io.waveforms.sources import Sources
from arrayview.io.waveforms.streaming import open_source
from arrayview.project.arrays import array_named
from arrayview.project.project import Project


class Waveforms:
    """A project's waveforms, with its channels switched off and flipped. Files are opened when first needed.

    `more` adds station files. Where a method takes an array's `code`, None is the array that the project has open.
    """

    def __init__(self, project: Project, more: Sources | None = None) -> None:
        self._project, self._more = project, more or Sources()
        #: By array code, the recording that was opened last and what it was opened with. Sheets read it page by page.
        self._latest: dict[str | None, tuple[object, Source]] = {}

    @cached_property
    def _dataset(self) -> Dataset:
        refuse_lab(self._project)
        return open_dataset(self._project.sources.joined(self._more))

    @property
    def book(self) -> StationBook:
        """All that the station files say."""
        return self._dataset.book

    def source(self, time_s: float, code: str | None = None) -> Source:
        """An array's recording that holds a time, or else its nearest one."""
        project, selection = self._project, self._project.selection
        if code is not None:
            if not (array := array_named(project, code)).channels:
                raise InputError(f"{code} is known only from imported readings, and has no waveforms.")
            selection = selection_for(array, selection)
        demo = project.setting("demo")
        stretch = None if demo else self._dataset.stretch_at(selection, time_s)
        opened_with, source = self._latest.get(code, (None, None))
        if source is None or opened_with != (demo, selection, stretch):
            if stretch is None:
                source = Source.of(load_demo(demo, selection).recording)
            else:
                source = open_source(self._dataset, selection, stretch)
            self._latest[code] = (demo, selection, stretch), source
        return source.using(project.setting("off", ()), project.setting("flipped", ()))

    def template(self, code: str | None = None) -> Recording:
        """The channels and sites of an array's first recording."""
        return self.source(-1e10, code).template

    def read(self, window: Window, code: str | None = None) -> Recording:
        """As much of the window as the array's recording around its middle covers."""
        source = self.source(window.middle_s, code)
        if (part := window.overlap(source.span)) is None:
            raise InputError(f"There are no data from {window}.")
        return source.read(part)


def refuse_overwriting(project: Project, output: Path) -> None:
    """Raise an `InputError` if writing `output` would replace one of the project's waveform, station or event files."""
    refuse_input(project.sources.paths, output)


def refuse_lab(project: Project) -> None:
    """Raise `InputError` for a project of the wave lab, which has no waveform files to read."""
    if project.setting("lab"):
        raise InputError(f"{project.path}: this project's waves are made by the wave lab, so only the window opens it.")
