"""A saved project, to read from a script."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from glob import escape
from pathlib import Path
from typing import Any

from arrayview.analysis.alignment import astack_file
from arrayview.analysis.calibration import ReviewedWork
from arrayview.analysis.gather import gather_from_files
from arrayview.analysis.methods import Analysis
from arrayview.analysis.settings import AnalysisSettings
from arrayview.analysis.spans import part_at
from arrayview.api.arguments import between, seconds
from arrayview.core.components import Components
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.gathers.gather import EventGather
from arrayview.core.geometry import Geometry
from arrayview.core.magnitudes.tables import MbTable
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent, LazyEvents
from arrayview.core.monitoring.evidence import Evidence, gather_evidence
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.recording import Recording
from arrayview.core.signal.gridding import TimeGrid
from arrayview.core.spans import Window
from arrayview.core.times import TimeLike
from arrayview.core.types import Progress, no_progress, share_of
from arrayview.io.bulletins.formats import FORMATS
from arrayview.io.files.guard import protecting
from arrayview.io.files.listing import PathLike
from arrayview.io.resources.demos import load_demo, load_demo_gather
from arrayview.io.waveforms.arrays import settled
from arrayview.io.waveforms.dataset import Dataset, open_dataset
from arrayview.io.waveforms.proposals import offered_array
from arrayview.io.waveforms.sources import Sources
from arrayview.io.waveforms.streaming import read_components
from arrayview.project import project as stored
from arrayview.project.arrays import array_for
from arrayview.project.changes import changes_of
from arrayview.project.detections import bulletin_of, event_rules_of, rules_and_corrections
from arrayview.project.events import event_records, history_of_event
from arrayview.project.exchange import export_bulletin
from arrayview.project.gathers import picked_times_s
from arrayview.project.magnitudes import AGENCY
from arrayview.project.picking import current_picks
from arrayview.project.records import Change, Pick
from arrayview.project.settings import at_array, saved_settings
from arrayview.project.waveforms import Waveforms, refuse_lab, refuse_overwriting

#: "pdf" is a sheet for each located event.
EXPORT_FORMATS = (*FORMATS, "pdf")
#: Read this much beyond a time that was asked for, for the moveout and for the filters to settle.
_MARGIN_S = 600.0


@dataclass(frozen=True, eq=False, kw_only=True)
class ExportResult:
    """The `files` that were written, the `bulletin` in them, and `warnings` about what they could not hold."""

    files: tuple[Path, ...]
    bulletin: Bulletin
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """What a project held when `open_project` read it. Pass it to any method in place of a recording or a gather.

    `arrivals` and `picks` are in order of time. `warnings` name the saved settings that could not be read. The
    waveforms are read when they are first needed.
    """

    path: Path
    settings: AnalysisSettings
    arrivals: tuple[Arrival, ...]
    picks: tuple[Pick, ...]
    warnings: tuple[str, ...]
    _file: stored.Project
    #: The index of the files and the latest recording, which copies with other settings share.
    _kept: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Project {self.path.name} with {len(self.arrivals)} arrivals and {len(self.picks)} picks>"

    @cached_property
    def arrays(self) -> tuple[ArrayRecord, ...]:
        """Its arrays and stations, each with its `code`, `channels` and `place`. Before any arrival, the one in use."""
        return recorded_arrays(self) or (array_for(self._file, analysis_of_project(self).data.template),)

    @cached_property
    def events(self) -> LazyEvents:
        """The events in order of time, the rejected ones included. Each is located when it is first looked at."""
        return LazyEvents(self.arrivals, event_records(self._file), *rules_and_corrections(self._file, self.settings))

    @property
    def history(self) -> tuple[Change, ...]:
        """Who changed which arrivals, events and arrays, when and how, the earliest first."""
        return self._file.all(Change)

    def history_of(self, subject: Arrival | BulletinEvent | ArrayRecord) -> list[Change]:
        """The part of the history that concerns an arrival, an array, or an event and its arrivals."""
        if isinstance(subject, BulletinEvent):
            return history_of_event(self._file, subject.id)
        return changes_of(self.history, "arrival" if isinstance(subject, Arrival) else "array", [subject.id])

    def with_array(self, code: str) -> "Project":
        """A copy whose methods work on the array of this code, which the project or its files must have."""
        known, selection = recorded_arrays(self), self.settings.array.selection
        if not any(array.code.upper() == code.upper() for array in known):
            demo = demo_of(self)
            proposed = load_demo(demo).arrays if demo else dataset_of(self).arrays(replace(selection, select=()))
            known = (*known, *settled(known, proposed))
        return replace(self, settings=at_array(self.settings, offered_array(code, known), known))

    @property
    def catalogue(self) -> tuple[Event, ...]:
        """The events that the project's files list."""
        return load_demo(demo).events if (demo := demo_of(self)) else dataset_of(self).events

    def bulletin(self, *, accepted_only: bool = False, progress: Progress = no_progress) -> Bulletin:
        """The arrivals, or only those that an analyst has accepted, with their events located."""
        return bulletin_of(self._file, accepted_only, progress, self.settings)

    def recording(self, start: TimeLike | None = None, end: TimeLike | None = None) -> Recording:
        """The channels in use as the project has prepared them: flipped, about its reference point, with its delay
        model. Without times, it is the recording that holds the saved window.
        """
        data = analysis_of_project(self, seconds(start), seconds(end)).data
        return data.unfiltered(between(start, end, data.span))

    def with_settings(self, changes: Mapping[str, Any]) -> "Project":
        """A copy with other settings, by their paths, as in {"fk.method": "capon"}. The file is not changed."""
        for path in changes:
            try:
                self.settings.value(path)
            except AttributeError:
                raise InputError(f"There is no setting '{path}'. Print the project's `settings` to see them.") from None
        return replace(self, settings=self.settings.changed(changes))

    def export(
        self,
        path: PathLike,
        format: str,
        *,
        accepted_only: bool = False,
        agency: str | None = None,
        progress: Progress = no_progress,
    ) -> ExportResult:
        """Write the bulletin as "quakeml", "ims", "css", "csv", "snuffler" or "pdf", but never over a project or one
        of this project's files. `agency` is the code to issue it under, in place of the project's.
        """
        if format not in EXPORT_FORMATS:
            raise InputError(f"There is no format '{format}'. Choose from {', '.join(EXPORT_FORMATS)}.")
        with protecting(partial(refuse_overwriting, self._file)):
            return self._export(path, format, accepted_only, agency or self._file.setting(AGENCY), progress)

    def _export(
        self, path: PathLike, format: str, accepted_only: bool, agency: str | None, progress: Progress
    ) -> ExportResult:
        bulletin = self.bulletin(accepted_only=accepted_only, progress=share_of(progress, 0, 2))
        warnings = [] if bulletin.arrivals else [f"{self.path}: there are no arrivals to export."]
        if format == "pdf":
            from arrayview.io.bulletins.sheet import write_sheets

            files = [Path(path)]
            write_sheets(files[0], _evidence(self, bulletin, warnings, share_of(progress, 1, 2)), warnings)
        else:
            files = export_bulletin(Path(path), format, bulletin, self.picks, agency)
            warnings += FORMATS[format].losses(bulletin)
        return ExportResult(files=tuple(files), bulletin=bulletin, warnings=tuple(warnings))


def open_project(path: PathLike) -> Project:
    """Read a project. Its file is not changed and not held, and a window may have it open at the same time."""
    with closing(stored.Project.open(Path(path), read_only=True)) as file:
        settings, problems = saved_settings(file)
        return Project(
            path=Path(path).absolute(),
            settings=settings,
            arrivals=tuple(sorted(file.all(Arrival), key=lambda arrival: arrival.time_s)),
            picks=tuple(sorted(file.all(Pick), key=lambda pick: pick.time_s)),
            warnings=(*file.notes, *problems),
            _file=file,
        )


def recorded_arrays(project: Project) -> tuple[ArrayRecord, ...]:
    """The arrays of which a project's file has a record."""
    return project._file.all(ArrayRecord)


def mb_table_of(project: Project) -> MbTable | None:
    """The project's own table of Q for mb, if it has one."""
    return event_rules_of(project._file).mb_table


def demo_of(project: Project) -> str | None:
    """The name of the demo whose waveforms a project works on, if it does."""
    return project._file.setting("demo")


def dataset_of(project: Project, more: Sources | None = None, progress: Progress = no_progress) -> Dataset:
    """The index of a project's files. `more` adds station and event files to it, from now on."""
    refuse_lab(project._file)
    if more is not None or "dataset" not in project._kept:
        project._kept["dataset"] = open_dataset(project._file.sources.joined(more or Sources()), progress)
    return project._kept["dataset"]


def _loaded(project: Project, start_s: float | None, end_s: float | None, progress: Progress) -> Recording:
    """The recording that the window would load for these times, or for the saved window."""
    if demo := demo_of(project):
        return load_demo(demo, project.settings.array.selection).recording
    dataset, selection, window = dataset_of(project), project.settings.array.selection, project.settings.window
    times_s = start_s, None if end_s is None else end_s - 1e-3, window.start_s if window else None
    time_s = next((each for each in times_s if each is not None), None)
    part = part_at(dataset, selection, dataset.stretches(selection)[0].start_s if time_s is None else time_s)
    margin_s = 0.0
    if start_s is not None and end_s is not None and not part.covers(wanted := Window.between(start_s, end_s)):
        part, margin_s = wanted, _MARGIN_S
    if project._kept.get("loaded") != (dataset, selection, part):
        recording = dataset.load(selection, part, margin_s, progress)
        project._kept.update(loaded=(dataset, selection, part), recording=recording)
    return project._kept["recording"]


def _components(project: Project, like: Recording, span: Window) -> Components:
    array, warnings, found = project.settings.array, list[str](), None
    if not demo_of(project):
        grid = TimeGrid(like.start_s, like.sampling_rate_hz, like.total_count).within(span)
        selection = replace(array.selection, flip=(*array.selection.flip, *map(escape, sorted(array.flipped))))
        found = read_components(dataset_of(project), like, grid, selection, warnings)
    if found is None:
        raise InputError(" ".join([f"{project.path}: none of its sites has three components.", *warnings]))
    return found


def analysis_of_project(
    project: Project, start_s: float | None = None, end_s: float | None = None, progress: Progress = no_progress
) -> Analysis:
    """The project's settings and picks, on its recording of these times. That recording carries all warnings."""
    recording, settings, length_s = _loaded(project, start_s, end_s, progress), project.settings, None
    if (start_s, end_s) != (None, None) and settings.window and not recording.span.overlap(settings.window):
        # Another recording was asked for, so it is no surprise that the saved times do not apply.
        length_s, settings = settings.window.length_s, settings.reviewing(None).changed({"window": None, "span": None})
    settings, unsuited = settings.suited_to(recording)
    twice = recording.flip_warnings(settings.array.flipped)
    return Analysis(
        replace(recording, warnings=(*project.warnings, *unsuited, *recording.warnings, *twice)),
        settings,
        settings.event_among(project.catalogue),
        partial(_components, project, recording),
        lambda *which: list(current_picks(project.picks, *which).values()),
        None if demo_of(project) else astack_file(dataset_of(project), recording.span),
        length_s,
    )


def gather_of_project(project: Project, progress: Progress = no_progress) -> EventGather:
    """All of the project's events that have recordings, before its limits choose among them."""
    demo = demo_of(project)
    return load_demo_gather(demo) if demo else gather_from_files(dataset_of(project), project.settings.array, progress)


def reviewed_work(project: Project, geometry: Geometry) -> ReviewedWork:
    """The project's arrivals and their picks at these sites, for a calibration."""
    return ReviewedWork(project.arrivals, picked_times_s(project.arrivals, project.picks, geometry))


def _evidence(project: Project, bulletin: Bulletin, warnings: list[str], progress: Progress) -> Iterator[Evidence]:
    waveforms = Waveforms(project._file)

    def read(code: str, window: Window) -> Recording | None:
        if code in bulletin.arrays and not bulletin.arrays[code].channels:
            return None
        try:
            return waveforms.read(window, code if code in bulletin.arrays else None)
        except InputError as error:
            warnings.append(f"A sheet has no waveforms: {error}")
            return None

    for number, (event, location) in enumerate(located := bulletin.located):
        progress(number / len(located))
        yield gather_evidence(read, event.arrivals, location)
