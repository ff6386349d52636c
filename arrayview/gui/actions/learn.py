"""The Learn menu, and the entries of array design in the Analyse menu."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from arrayview.core.design.plan import Plan
from arrayview.gui.actions.action import Action, always, has_data
from arrayview.gui.dialogs import teaching as dialogs
from arrayview.gui.edits import design, lab, lessons, survey
from arrayview.gui.model.teaching import stored
from arrayview.gui.session import Session
from arrayview.gui.widgets.projector import is_projecting, set_projecting
from arrayview.io.lessons.reading import Listing, shipped_lessons

if TYPE_CHECKING:
    from arrayview.gui.window import MainWindow


def _in_lesson(session: Session) -> bool:
    return session.state.teaching.sitting is not None


def _in_free_lab(session: Session) -> bool:
    return session.state.teaching.recorded is not None and not _in_lesson(session)


def _is_designing(session: Session) -> bool:
    return has_data(session) and bool({"designer", "sites"} & session.state.visible)


def _has_survey(session: Session) -> bool:
    return session.results.teaching.survey.value is not None


def _has_rings(session: Session) -> bool:
    return session.results.teaching.rings.value is not None


def _is_comparing(session: Session) -> bool:
    return stored.rival_plan(session.state) is not None


def _may_see_truth(session: Session) -> bool:
    """In a lesson, only once the step is solved."""
    teaching = session.state.teaching
    return teaching.recorded is not None and (
        not teaching.sitting or teaching.sitting.is_solved or session.state.show_truth
    )


def open_designer(window: "MainWindow", plan: Plan | None = None) -> None:
    """On the data that are open, or else on the wave lab's."""
    session = window.session

    def arrange() -> None:
        window.docks.arrange("Design")
        session.update(response_hz=session.state.response_hz or float(f"{session.state.band.centre_hz:.2g}"))

    if not has_data(session) or _in_lesson(session):
        lab.open_lab(session, plan, arrange)
        return
    if plan:
        design.set_plan(session, "load a layout", plan)
    if not _is_designing(session):
        arrange()


def open_wave_lab(window: "MainWindow", *, on_this_layout: bool = False) -> None:
    session = window.session
    if _in_free_lab(session):
        window.docks.arrange("Teaching")
    else:
        plan = stored.stored_plan(session.state) if on_this_layout else None
        lab.open_lab(session, plan, partial(window.docks.arrange, "Teaching"))


def toggle_projector(window: "MainWindow") -> None:
    set_projecting(window, window.session.state.theme, not is_projecting())
    if _in_lesson(window.session):
        lessons.arrange_step(window)
    elif has_data(window.session):
        window.docks.arrange(window.docks.layout_name)


def _new_noise(session: Session) -> None:
    if experiment := stored.shown_experiment(session.state):
        lab.set_wave(session, "seed", (experiment.seed + 1) % 10**9)


def _on_session(run: Callable[[Session], object]) -> Callable[["MainWindow"], object]:
    return lambda window: run(window.session)


def _in_gain_panel(run: Callable[[Session], object]) -> Callable[["MainWindow"], object]:
    def reveal_and_run(window: "MainWindow") -> None:
        run(window.session)
        if "radii" not in window.session.state.visible:
            window.docks.reveal("gain")

    return reveal_and_run


def _lesson(name: str, listing: Listing, is_first: bool) -> Action:
    start = partial(dialogs.ask_seed if listing.is_seeded else lessons.read_and_begin, name_or_path=name)
    title = listing.title.replace("&", "&&") + "…" * listing.is_seeded
    return Action(f"learn.{name}", "Learn", title, listing.summary, start, enabled=always, starts_section=is_first)


_DESIGN = [
    Action(
        "design.open",
        "Analyse/Array design",
        "Array designer",
        "Plan a layout and see its response",
        open_designer,
        (),
        always,
        starts_section=True,
    ),
    Action(
        "design.load",
        "Analyse/Array design",
        "Start from a station file…",
        "Take the sites of any station file as the layout",
        lambda w: dialogs.load_layout(w, partial(open_designer, w)),
        enabled=always,
        icon="folder-open-outline",
    ),
    Action(
        "design.add",
        "Analyse/Array design",
        "Add a site",
        "Add a site. A double-click on the map adds one there.",
        _on_session(design.add_site),
        enabled=_is_designing,
        icon="plus",
    ),
    Action(
        "design.delete",
        "Analyse/Array design",
        "Delete the site",
        "Delete the selected site",
        _on_session(lambda s: design.delete_site(s, s.state.teaching.selected_site)),
        enabled=lambda s: _is_designing(s) and bool(s.state.teaching.selected_site),
        icon="trash-can-outline",
    ),
    Action(
        "design.centre",
        "Analyse/Array design",
        "Place on Earth…",
        "Give the layout's centre a latitude and longitude",
        dialogs.ask_centre,
        enabled=_is_designing,
    ),
    Action(
        "design.compare",
        "Analyse/Array design",
        "Compare two layouts",
        "Keep this layout as B, beside whatever you make of A",
        _on_session(design.toggle_comparison),
        enabled=_is_designing,
        checked=_is_comparing,
        icon="compare",
        short="Compare",
    ),
    Action(
        "design.swap",
        "Analyse/Array design",
        "Swap the layouts",
        "Edit B, and keep A to compare with",
        _on_session(design.swap_layouts),
        enabled=_is_comparing,
        icon="swap-horizontal",
        short="Swap",
    ),
    Action(
        "design.try",
        "Analyse/Array design",
        "Try it in the wave lab",
        "Put waves on this layout",
        partial(open_wave_lab, on_this_layout=True),
        icon="waves",
        short="Wave lab",
    ),
    Action(
        "design.export",
        "Analyse/Array design",
        "Export the layout…",
        "Save the sites as CSV or StationXML",
        dialogs.export_layout,
        enabled=_is_designing,
        icon="export-variant",
    ),
    Action(
        "survey.noise",
        "Analyse/Gain",
        "Mark noise",
        "Take the window as noise, to correlate without shifts",
        _in_gain_panel(survey.mark_noise),
    ),
    Action(
        "survey.signal",
        "Analyse/Gain",
        "Mark signal",
        "Take the window as a signal, to correlate along the steering",
        _in_gain_panel(survey.mark_signal),
    ),
    Action(
        "survey.clear",
        "Analyse/Gain",
        "Clear the marks",
        "Forget all marked windows",
        _on_session(survey.clear_marks),
        short="Clear",
    ),
    Action(
        "survey.band",
        "Analyse/Gain",
        "Add the pass band",
        "Measure correlation in the pass band too",
        _in_gain_panel(survey.add_pass_band),
        short="Add band",
    ),
    Action(
        "survey.use",
        "Analyse/Gain",
        "Use the best subset",
        "Switch off the sites that lower the gain in the selected band",
        _on_session(survey.use_subset),
        enabled=_has_survey,
        short="Use subset",
    ),
    Action(
        "survey.recipe",
        "Analyse/Gain",
        "Put the best subset in the recipe",
        "Let the detector's beams in the selected band use its best sites",
        _on_session(survey.put_subset_in_recipe),
        enabled=_has_survey,
        short="Subset to recipe",
    ),
    Action(
        "survey.best_rings",
        "Analyse/Gain",
        "Take the best inner radius",
        "Make the table's best row the layout",
        _on_session(design.take_rings),
        enabled=_has_rings,
        short="Take best row",
    ),
    Action(
        "survey.free_rings",
        "Analyse/Gain",
        "Take the best free radii",
        "Give each ring the radius that was found best for it",
        _on_session(partial(design.take_rings, free=True)),
        enabled=_has_rings,
        short="Take free radii",
    ),
]

_LAB = [
    Action(
        "lab.open",
        "Learn",
        "Wave lab",
        "Put waves on an array, and watch every panel follow",
        open_wave_lab,
        (),
        always,
    ),
    Action(
        "lab.truth",
        "Learn",
        "Mark the truth",
        "Mark the true waves on the traces, the map and the vespagram",
        _on_session(lambda s: s.update(show_truth=not s.state.show_truth)),
        enabled=_may_see_truth,
        checked=lambda s: s.state.show_truth,
        short="Truth",
    ),
    Action(
        "lab.noise",
        "Learn",
        "New noise",
        "Draw other noise and other statics",
        _on_session(_new_noise),
        enabled=_in_free_lab,
        icon="dice-multiple-outline",
    ),
    Action(
        "lab.projector",
        "Learn",
        "Projector mode",
        "Large type, for the back of the room",
        toggle_projector,
        (),
        always,
        lambda _: is_projecting(),
    ),
]

_STEPS = [
    Action(
        "lesson.file",
        "Learn",
        "Open a lesson file…",
        "Take a lesson that someone wrote",
        dialogs.open_lesson_file,
        enabled=always,
        starts_section=True,
    ),
    Action(
        "lesson.check",
        "Learn/This step",
        "Check the answer",
        "Check your answer",
        _on_session(lessons.check),
        ("Ctrl+Return",),
        _in_lesson,
        short="Check",
    ),
    Action(
        "lesson.next",
        "Learn/This step",
        "Next step",
        "Go on to the next step",
        partial(lessons.move, steps=1),
        ("Ctrl+PgDown",),
        _in_lesson,
        short="Next",
    ),
    Action(
        "lesson.back",
        "Learn/This step",
        "Previous step",
        "Go back a step",
        partial(lessons.move, steps=-1),
        ("Ctrl+PgUp",),
        lambda s: bool(s.state.teaching.sitting and s.state.teaching.sitting.index),
        short="Back",
    ),
    Action(
        "lesson.again",
        "Learn/This step",
        "Start the step again",
        "Put everything back as the step began",
        partial(lessons.move, steps=0),
        enabled=_in_lesson,
        icon="restart",
    ),
    Action(
        "lesson.panels",
        "Learn/This step",
        "Restore its panels",
        "Arrange the panels as this step wants them",
        lessons.arrange_step,
        enabled=_in_lesson,
    ),
]

LEARN = [
    *_DESIGN,
    *_LAB,
    *(_lesson(name, listing, not at) for at, (name, listing) in enumerate(shipped_lessons().items())),
    *_STEPS,
]
