"""A workspace that is built over several turns of the event loop is never seen, kept or used half built."""

from PyQt6.QtCore import QEvent, QObject
from PyQt6.QtWidgets import QApplication, QDockWidget, QWidget

from arrayview.gui.engine.opening import open_request
from arrayview.gui.engine.request import OpenRequest


class Paints(QObject):
    def __init__(self, window):
        super().__init__()
        self.count = 0
        for widget in window.findChildren(QWidget):
            widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


def places(user):
    return {dock.objectName(): dock.geometry() for dock in user.window.findChildren(QDockWidget) if dock.isVisible()}


def test_nothing_is_painted_until_the_last_step_and_the_docks_end_where_they_would_at_once(user):
    paints, turns = Paints(user.window), 0
    user.session.layout_wanted.emit("Review")
    while user.session.jobs.is_held:
        assert not paints.count and not user.session.is_idle
        QApplication.processEvents()
        turns += 1
    user.wait()
    assert turns > 5 and paints.count and user.state.layout == "Review" and "arrivals" in user.state.visible
    in_steps = places(user)
    user.press("Ctrl+0")
    assert places(user) == in_steps


def test_an_action_or_another_workspace_may_come_after_any_step(user):
    usual = user.state.visible
    for turns in range(0, 12, 2):
        for wanted in ("Review", "Picking"):
            user.session.layout_wanted.emit(wanted)
            for _ in range(turns):
                QApplication.processEvents()
        user.window.action_set["layout.Analysis"].trigger()
        assert user.state.visible == usual and not user.session.jobs.is_held
    user.click_button("layout.Picking")
    assert user.state.visible == {"traces", "fit", "array"}
    user.click_button("layout.Review")
    assert {"arrivals", "detector", "slowness"} <= user.state.visible


def test_data_that_are_closed_before_they_were_shown_leave_the_start_page(new_user):
    user = new_user()
    user.session.switch_to(open_request(OpenRequest(demo="review"), None, None, None, lambda _: None))
    user.session.close_data()
    user.wait()
    assert user.window.start_page.isVisible() and not user.window.toolbar.isVisible() and not places(user)
