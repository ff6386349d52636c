"""An edit of many arrivals is saved by a worker, whole or not at all."""

import threading

import pytest

from arrayview.core.monitoring.arrival import ACCEPTED, Arrival
from arrayview.gui.engine import session as session_module
from arrayview.project import rows, storage
from tests.support_projects import on_disk, pick, records_of


@pytest.fixture
def accepting(reviewer, gate, monkeypatch):
    """All arrivals are being accepted, and the worker stands still after it has written the first few."""
    write = storage.write_records

    def held(connection, changes, *more):
        write(connection, changes, *more)
        if changes and threading.current_thread() is not threading.main_thread():
            gate.hold()

    monkeypatch.setattr(session_module, "MANY", 2)
    monkeypatch.setattr(rows, "_BATCH", 5)
    monkeypatch.setattr(storage, "write_records", held)
    reviewer.press("Ctrl+A")
    reviewer.press("Y", wait=False)
    reviewer.qtbot.waitUntil(gate.reached.is_set)
    return reviewer


def statuses(user):
    assert on_disk(user.session.project.path) == records_of(user.session.project)
    assert user.state.arrivals is user.session.project.arrivals
    return {arrival.status for arrival in user.state.arrivals}


def test_other_edits_are_refused_and_keys_wait_and_undo_is_whole(accepting, gate):
    user, said = accepting, []
    user.session.said.connect(said.append)
    before = user.state.arrivals
    assert not user.session.edit("pick", [pick()]) and "still being saved" in said[-1]
    user.press("Ctrl+M", wait=False)
    user.dialogs()[0].accept()
    gate.open()
    user.wait()
    assert statuses(user) == {ACCEPTED} and not user.state.picks
    assert user.session.project.undo_label == f"accept {len(before)} arrivals"
    assert user.window.status.remark.text() == "All is reviewed."
    user.press("Ctrl+Z", wait=False)
    assert "reviewed" not in user.window.status.remark.text()
    user.wait()
    assert user.state.arrivals == before and statuses(user) == {"unreviewed"}
    user.press("Ctrl+Y", "Ctrl+Z", wait=False)
    user.wait()
    assert user.state.arrivals == before


def test_cancelling_half_way_changes_nothing(accepting, gate):
    accepting.session.cancel_jobs()
    gate.open()
    accepting.wait()
    assert statuses(accepting) == {"unreviewed"} and "accept" not in (accepting.session.project.undo_label or "")


def test_quitting_waits_for_it(accepting, gate):
    path = accepting.session.project.path
    accepting.press("Ctrl+Q", wait=False)
    assert accepting.window.isVisible()
    gate.open()
    accepting.qtbot.waitUntil(lambda: not accepting.window.isVisible())
    assert {each.status for each in on_disk(path).values() if isinstance(each, Arrival)} == {ACCEPTED}
