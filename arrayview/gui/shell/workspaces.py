"""Change between workspaces, each of which is left and found again as the user has arranged it."""

from collections.abc import Callable, Iterator, Mapping
from inspect import GEN_RUNNING, getgeneratorstate
from typing import Any

from PyQt6.QtWidgets import QMainWindow

from arrayview.gui.engine.session import Session
from arrayview.gui.framework.layout import Layout
from arrayview.gui.shell.arrangements import Arrangements
from arrayview.gui.shell.catalogue import DEFAULT_LAYOUT, Catalogue
from arrayview.gui.shell.docks import Docks
from arrayview.gui.shell.rebuilding import Steps
from arrayview.gui.widgets.panel import Panel, PanelEntry


class Workspaces(Docks):
    """The docks, arranged by named layouts. Features use it as an `Arranger`, which explains the public methods."""

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        catalogue: Catalogue,
        make: Callable[[PanelEntry], Panel],
        preferences: Mapping[str, Any],
    ) -> None:
        super().__init__(window, session, catalogue.panels, make)
        self._layouts, self._arrangements = catalogue.layouts, Arrangements(catalogue.layouts, preferences)
        self.layout_name = DEFAULT_LAYOUT
        #: Whether the docks on screen are an arrangement of `layout_name` that is worth keeping.
        self._is_laid_out = False
        self._had_files = False
        #: The change of workspace that was last left to `rebuilding`.
        self._coming: Steps | None = None

    def usual_panels(self) -> Iterator[Panel]:
        """The panels that new data are first seen in, and those of review. Each is made as it is taken."""
        layouts = (self._layouts[name] for name in (self._arrangements.everyday_name, DEFAULT_LAYOUT, "Review"))
        names = dict.fromkeys(name for layout in layouts for name in (*layout.centre, *layout.docked))
        return (self.panels[name] for name in names)

    def as_preferences(self) -> dict[str, Any]:
        """The arrangements, that on screen included, as the preferences store them."""
        self.rebuilding.finish()
        self._keep()
        return self._arrangements.as_preferences()

    def follow_project(self) -> None:
        """Call this when another project is shown, or none.

        The user's own files open in the workspace in use, or after a demo in the last everyday one. A demo starts from
        the layouts as they ship, and a lesson arranges each of its steps.
        """
        self._keep()
        state, had_files = self._session.state, self._had_files
        self._had_files = bool(state.opened and state.opened.dataset) and not state.lab.in_lesson
        if had_files and self._had_files:
            return
        self._is_laid_out = False
        self._give_up_coming()
        if state.opened is None:
            self.hide_all()
            return
        is_demo = state.opened.demo is not None and self._session.project.path is None
        self._arrangements.begin(is_passing=is_demo or state.lab.in_lesson)
        if not state.lab.in_lesson:
            self._enter_soon(DEFAULT_LAYOUT if is_demo else self._arrangements.everyday_name)

    def _keep(self) -> None:
        if self._is_laid_out:
            self._arrangements.keep(self.layout_name, self._arrangement())

    def _leave_for(self, name: str) -> None:
        self._keep()
        self.layout_name, self._is_laid_out = name, False

    def _entering(self, name: str, **changes: Any) -> Steps:
        """Go to a workspace as the user left it, or else as its layout has it. `changes` are made to the state."""
        self.unmaximise()
        self._session.update(workspace=name, **changes)
        yield
        if arrangement := self._arrangements.of(name):
            self._fill_centre(self._layouts[name].centre)
            yield
        if self._restore(arrangement):
            yield
            self._fit_headers()
            yield
        else:
            yield from self._laying_out(self._layouts[name])
        self.panels[self._central_name()].figure.setFocus()
        self._is_laid_out = True

    def _enter_soon(self, name: str, **changes: Any) -> None:
        """Change the workspace over the next turns of the event loop, as suits a change that comes with other work."""

        def steps() -> Steps:
            with self._arranging():
                yield from self._entering(name, **changes)

        self._give_up_coming()
        self._leave_for(name)
        self._coming = steps()
        self.rebuilding.add(self._coming)

    def _give_up_coming(self) -> None:
        """A workspace that is about to be replaced need not be completed."""
        if self._coming and getgeneratorstate(self._coming) != GEN_RUNNING:
            self._coming.close()

    def recall(self, name: str) -> None:
        """Go back to the workspace that a project was left in. One that this version lacks is passed over."""
        if name in self._layouts and name != self.layout_name:
            self._enter_soon(name)

    def arrange(self, name: str) -> None:
        with self._arranging():
            self._leave_for(name)
            list(self._entering(name, layout=name))

    def show_layout(self, layout: Layout) -> None:
        with self._arranging():
            self.layout_name, self._is_laid_out = layout.name, True
            self.unmaximise()
            list(self._laying_out(layout))
            self._session.update(workspace=layout.name)

    def reset(self) -> None:
        self.show_layout(self._layouts[self.layout_name])

    def suggest(self, name: str) -> None:
        self.suggest_soon(name)
        self.rebuilding.finish()

    def suggest_soon(self, name: str) -> None:
        """As `suggest`, but over the next turns of the event loop."""
        if self._session.state.opened and self._session.state.recording.is_pressure:
            name = next((each.name for each in self._layouts.values() if each.for_pressure_replaces == name), name)
        layout = self._layouts[name]
        if self._session.state.lab.in_lesson:
            # A lesson chooses the panels around the middle itself.
            self.reveal(layout.centre[0])
            return
        if name != self.layout_name:
            self._enter_soon(name, layout=name)
        self.rebuilding.add(self._revealing(layout))

    def _revealing(self, layout: Layout) -> Steps:
        """Bring a workspace's leading panels to the front, unless another workspace has been chosen meanwhile."""
        leading = {layout.centre[0], *(names[0] for names, _ in layout.groups[:1])}
        if self._is_laid_out and layout.name == self.layout_name:
            for panel in sorted(leading - self._session.state.visible):
                self.reveal(panel)
                yield
