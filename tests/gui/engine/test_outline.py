"""Many hours in view are painted from their outline, and that is the picture which the filtered traces give."""

import threading

import numpy as np
import pytest

from arrayview.core.signal import long_traces
from arrayview.core.spans import Band
from arrayview.gui.engine import navigation, outline
from arrayview.gui.engine.shared_requests import TracesRequest
from arrayview.gui.engine.starting import Opening
from arrayview.gui.engine.state import Opened
from tests.support import recording_of, spiral


@pytest.fixture
def long(new_user, monkeypatch):
    monkeypatch.setattr(outline, "_LEAST_SAMPLES", 0)
    monkeypatch.setattr(long_traces, "_LONG_SAMPLES", 0)
    samples = np.random.default_rng(0).standard_normal((4, 270_001), dtype=np.float32)
    samples[1, 9000:30_000], samples[2, 100_000] = np.nan, 40
    recording, user = recording_of(spiral(4), samples), new_user()
    look = {"window": recording.cut(recording.span.padded(-3370)).span, "band": Band(2, 8)}
    user.session.switch_to(Opening(Opened("Long", recording, ()), user.session.project, look))
    user.window.docks.hide_all()
    navigation.set_view(user.session, recording.span)
    return user.wait()


def channels_picture(user):
    return user.traces.grab(user.traces.rows().body.toRect()).toImage()


def test_the_outline_gives_the_picture_of_the_traces_before_they_are_there(long, monkeypatch):
    release, run, results = threading.Event(), TracesRequest.run, long.results
    before = channels_picture(long)
    monkeypatch.setattr(TracesRequest, "run", lambda *given: release.wait() and run(*given))
    try:
        long.session.update(band=Band(1, 3), flipped=frozenset(long.state.recording.ids[2:3]))
        long.qtbot.waitUntil(lambda: not long.traces.source().stale, timeout=60_000)
        assert results.filtered.stale and results.beam.stale and results.map.stale
        assert "counts" not in long.traces.describe(long.traces.rows().box(0).center()), "it is the last band's value"
        extremes, early = results.outline.value.pyramid.levels[0], channels_picture(long)
    finally:
        release.set()
    long.wait()
    assert results.outline.value is None and long.traces.source() is results.filtered
    assert "counts" in long.traces.describe(long.traces.rows().box(0).center())
    np.testing.assert_array_equal(extremes, results.filtered.value.pyramid.levels[2])
    # The window's shade follows the new steering, but is narrower than a pixel.
    assert early == channels_picture(long) != before
