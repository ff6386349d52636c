"""Which requests are run again, and which jobs replace each other."""

import threading
from functools import partial

from PyQt6.QtWidgets import QApplication

from arrayview.gui.engine import jobs
from arrayview.gui.engine.purpose import Purpose
from arrayview.gui.features.slowness.products import SlownessProducts


def test_two_pieces_of_work_with_one_title_are_both_done(user):
    release, done = threading.Event(), []
    for number in (1, 2):
        user.session.run("Writing beam.mseed", lambda _, number=number: release.wait() and number, done.append)
    release.set()
    user.wait()
    assert sorted(done) == [1, 2]


def test_of_two_pieces_of_work_for_one_purpose_only_the_newer_counts(user):
    purpose, done = Purpose("Rotating"), []
    for number in (1, 2):
        user.session.run(purpose, lambda _, number=number: number, done.append)
    user.wait()
    assert done == [2]


def test_a_change_runs_only_the_requests_that_it_alters(user):
    user.menu("layout.Methods")
    user.window.docks.reveal("histogram")
    own = user.wait().results.of(SlownessProducts)
    before = {product: product.value for product in user.results.all()}
    user.session.configure({"sliding.least_power": 0.5})
    user.wait()
    assert [product for product, value in before.items() if product.value is not value] == [own.rose]


def test_what_workers_post_keeps_its_order_and_leaves_turns_for_the_window(user, monkeypatch):
    monkeypatch.setattr(jobs, "_TURN_S", 1e-9)
    done = []
    for number in range(20):
        user.session.jobs.post(partial(done.append, number))
    QApplication.processEvents()
    assert len(done) < 20
    user.qtbot.waitUntil(lambda: done == list(range(20)))
