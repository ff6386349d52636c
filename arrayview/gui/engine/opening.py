"""Open files, a project or a demo, and choose a first look at it. Runs in a worker."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from arrayview.analysis.spans import part_at
from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.recording import Recording
from arrayview.core.spans import Window
from arrayview.core.types import Progress, share_of
from arrayview.gui.engine.archive import archive_span
from arrayview.gui.engine.collecting import making_records
from arrayview.gui.engine.demo_work import prepare_demo
from arrayview.gui.engine.first_look import event_in, event_look, look_at_signal, preferred_look, usual_look
from arrayview.gui.engine.lab.recording import start_free_lab
from arrayview.gui.engine.lab.stored import LAB
from arrayview.gui.engine.libraries import import_libraries
from arrayview.gui.engine.problems import CannotOpen, FailedChoice
from arrayview.gui.engine.remedies import offering_remedies, relinked
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.engine.spans import view_around
from arrayview.gui.engine.starting import Opening, Saved
from arrayview.gui.engine.state import Opened
from arrayview.io.resources.demos import load_demo
from arrayview.io.stations.plans import plan_of
from arrayview.io.waveforms.arrays import selection_for
from arrayview.io.waveforms.choices import SeveralArrays, has_distant_arrays, why_several
from arrayview.io.waveforms.dataset import Dataset, open_dataset
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources
from arrayview.project.fallbacks import first_that_works
from arrayview.project.places import is_project_file
from arrayview.project.project import Project
from arrayview.project.settings import saved_settings

#: A project of this size holds some thousands of arrivals.
_LARGE_BYTES = 4_000_000


def open_request(
    request: OpenRequest,
    current: Project | None,
    earlier: OpenRequest | None,
    known: Dataset | None,
    progress: Progress,
) -> Opening:
    """`current` is kept if it is the project asked for. Station or event files alone join the `earlier` data.

    The `known` dataset is not indexed again for a step to another of its recordings.
    """
    import_libraries(progress)
    if request.demo:
        return _open_demo(request.demo, Project.scratch(), progress)
    data = request.sources.data
    if len(data) == 1 and is_project_file(Path(data[0])):
        with offering_remedies(request):
            project = _project_at(Path(data[0]).resolve(), request, current)
        try:
            return _open_project(request, project, progress)
        except BaseException:
            if project is not current:
                project.close()
            raise
    with offering_remedies(request):
        return _open_files(request, current, earlier, known, progress)


def _project_at(path: Path, request: OpenRequest, current: Project | None) -> Project:
    """One that is open read-only is opened anew, as it may be free by now."""
    if current and current.path and current.path.resolve() == path and not current.read_only_reason:
        return current
    with making_records() if path.is_file() and path.stat().st_size > _LARGE_BYTES else nullcontext():
        return Project.open(path, read_only=request.read_only, take_over=request.take_over)


def _with_saved_choices(
    sources: Sources, selection: Selection, load: Callable[[Sources, Selection], Opening]
) -> Opening:
    """Load with a project's saved files and selection, or if that fails, without the choice that is to blame."""
    try:
        return load(sources, selection)
    except InputError as error:
        # What is merely missing or unclear is asked for, and not done without.
        is_question = isinstance(error, CannotOpen) and error.remedy != "relink"
        if is_question or (found := first_that_works(sources, selection, load)) is None:
            raise
        return replace(found[1], failed_choice=FailedChoice(error, found[0].what))


def _saved_selection(project: Project) -> Selection:
    """What cannot be read of it is left out, and named among the warnings."""
    return saved_settings(project)[0].array.selection


def _open_project(request: OpenRequest, project: Project, progress: Progress) -> Opening:
    if demo := project.setting("demo"):
        return _open_demo(demo, project, progress)
    if project.setting(LAB):
        opened, changes = start_free_lab(project, None, progress)
        return Opening(
            opened,
            project,
            changes,
            layout="Teaching",
            saved=Saved.of(project).for_recording(opened.recording, request),
        )
    if not project.sources.data:
        raise InputError(f"{project.path}: this project names no waveforms. Open those, and save under its name.")
    indexed = cache(lambda sources: open_dataset(sources, share_of(progress, 0, 2)))
    is_overruled = request.selection != Selection()

    def load(saved: Sources, selection: Selection) -> Opening:
        with offering_remedies(request):
            sources = relinked(saved, request, project.path).joined(replace(request.sources, data=()))
            whole = replace(request, sources=sources, selection=request.selection if is_overruled else selection)
            return _start(whole, indexed(sources), project, progress)

    return _with_saved_choices(project.sources, Selection() if is_overruled else _saved_selection(project), load)


def _open_files(
    request: OpenRequest,
    current: Project | None,
    earlier: OpenRequest | None,
    known: Dataset | None,
    progress: Progress,
) -> Opening:
    is_known = (
        known is not None
        and request.stretch_s is not None
        and known.sources.absolute() == request.sources
        and not request.warnings
    )
    dataset = known if known and is_known else open_dataset(request.sources, share_of(progress, 0, 2))
    if not dataset.extents and earlier and (dataset.book or dataset.events):
        paths = request.sources.data
        extra = Sources(stations=paths if dataset.book else (), events=paths if dataset.events else ())
        return open_request(replace(earlier, sources=earlier.sources.joined(extra)), current, None, None, progress)
    if not dataset.extents and dataset.book:
        return _open_layout(request, dataset, progress)
    dataset.require_waveforms()
    same_data = current is not None and current.holds(request.sources)
    project = current if current and same_data else Project.for_sources(request.sources)

    def load(_: Sources, selection: Selection) -> Opening:
        with offering_remedies(request):
            return _start(replace(request, selection=selection), dataset, project, progress)

    try:
        saved = None if project is current else _saved_selection(project)
        if saved and request.selection == Selection():
            # Corrections are work, and come back with the rest of it. So does the place among several arrays.
            arrays = project.all(ArrayRecord)
            select = saved.select if len(arrays) > 1 and any(saved.select == each.select for each in arrays) else ()
            kept = Selection(select, shifts_s=saved.shifts_s, response=saved.response)
            return _with_saved_choices(Sources(), kept, load)
        if saved == request.selection:
            # The list of recent files asks for the very selection that was saved.
            return _with_saved_choices(Sources(), request.selection, load)
        return _start(request, dataset, project, progress)
    except BaseException:
        if project is not current:
            project.close()
        raise


def _open_layout(request: OpenRequest, dataset: Dataset, progress: Progress) -> Opening:
    """Stations without waveforms go to the array designer."""
    name = (*request.sources.data, *request.sources.stations)[0]
    warnings = list(dataset.warnings)
    plan, project = plan_of(dataset.book, name, request.selection.select, warnings), Project.scratch()
    opened, changes = start_free_lab(project, plan, progress)
    return Opening(opened, project, changes | {"notes": tuple(warnings)}, layout="Design")


def _ask_which_array(dataset: Dataset, selection: Selection, recording: Recording) -> None:
    """Offer a choice among the arrays in new data. A project keeps the channels that it was saved with."""
    cause = why_several(dict(zip(recording.ids, recording.geometry.sites, strict=True)))
    if cause and (choices := dataset.choices(selection, recording.span)):
        raise SeveralArrays(cause, choices)


def _array_among_others(
    dataset: Dataset, selection: Selection, arrays: tuple[ArrayRecord, ...], recording: Recording
) -> ArrayRecord | None:
    """The array of a recording that needed no choice, where other recordings in the files hold distant arrays too.

    Work on all of the recordings, such as a gather, then keeps to this array.
    """
    if selection.select or selection.mixed or len(arrays) < 2 or not has_distant_arrays(dataset.placed(selection)):
        return None
    return next((array for array in arrays if set(recording.ids) <= set(array.channels)), None)


def _load(
    request: OpenRequest, dataset: Dataset, project: Project, remembered: Window | None, progress: Progress
) -> Opened:
    selection = request.selection
    stretches = dataset.stretches(selection)
    remembered_s = remembered.start_s if remembered else None
    time_s = next(
        (t for t in (request.stretch_s, request.start_s, remembered_s) if t is not None), stretches[0].start_s
    )
    recording = dataset.load(selection, part_at(dataset, selection, time_s), progress=share_of(progress, 1, 2))
    if remembered is None and not selection.select:
        _ask_which_array(dataset, selection, recording)
    twice = recording.flip_warnings(project.setting("flipped", ()))
    recording = replace(recording, warnings=(*project.notes, *request.warnings, *recording.warnings, *twice))
    paths = [Path(path).resolve() for path in dataset.sources.data]
    title = paths[0].name if len(paths) == 1 else f"{len(paths)} files in {paths[0].parent.name}"
    arrays = tuple(dataset.arrays(replace(selection, select=())))
    if own := _array_among_others(dataset, selection, arrays, recording):
        selection = selection_for(own, selection)
        stretches = dataset.stretches(selection)
    archive = archive_span(dataset, selection)
    return Opened(
        title, recording, dataset.events, dataset, selection, tuple(stretches), archive=archive, arrays=arrays
    )


def _start(request: OpenRequest, dataset: Dataset, project: Project, progress: Progress) -> Opening:
    saved = Saved.of(project)
    opened = _load(request, dataset, project, saved.settings.window, progress)
    recording = opened.recording
    saved = saved.for_recording(recording, request)
    changes = usual_look(recording)
    changes["band"] = saved.settings.band or changes["band"]
    if window := saved.settings.window:
        changes |= {"window": window, "view": view_around(window, recording), "event": event_in(opened.events, window)}
    else:
        changes |= look_at_signal(opened, saved.settings.band, request.start_s, request.length_s)
    if request.start_s is not None:
        recording.require_inside(Window(request.start_s, request.length_s or changes["window"].length_s))
    changes["window"] = changes["window"].kept_inside(recording.span)
    return Opening(opened, project, changes | preferred_look(recording), request, saved=saved)


def _open_demo(name: str, project: Project, progress: Progress) -> Opening:
    demo = load_demo(name, project.selection)
    opened = Opened(f"{demo.title} (synthetic)", demo.recording, demo.events, demo=name)
    if demo.network:
        opened = replace(opened, selection=project.selection, arrays=tuple(demo.arrays))
    if project.setting("demo") is None:
        project.remember(demo=name)
        prepare_demo(demo, project, progress)
    look: dict[str, Any] = {
        "band": demo.band,
        "window": demo.window,
        "view": demo.view,
        "phase": demo.phase,
        "event": demo.events[0] if demo.events else None,
        # Where the phases are the synthetic's truth, so is the catalogue's event.
        "predict_from_origin": not demo.saved,
        # A demo has too few events to fill narrower bins.
        "global_stack.bin_deg": 1.0,
    }
    own = [each for each in project.all(Arrival) if not demo.network or set(each.channels) & set(demo.recording.ids)]
    if first := next(iter(own), None):
        look |= {"arrival": first, "marked": frozenset({first.id})}
    changes = usual_look(demo.recording) | {"unit": "s/km"} | look
    changes |= event_look(demo.events[0], demo.recording) if demo.events else {}
    saved = Saved.of(project).for_recording(demo.recording, OpenRequest())
    return Opening(opened, project, changes | preferred_look(demo.recording), layout=demo.layout, saved=saved)
