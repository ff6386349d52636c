"""From detections to a bulletin."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtTest import QTest

import arrayview
from arrayview.core.geometry import Place
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.times import parse_time
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.features.review.products import ReviewProducts
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources
from arrayview.project.detections import bulletin_of
from tests.support import T0, cli_json, lateness_s, off_by_deg, recording_of, ricker, spiral, waves, write_folder


def by_time(user):
    return sorted(user.state.arrivals, key=lambda arrival: arrival.time_s)


def type_in_dialog(user, text):
    (dialog,) = user.dialogs()
    QTest.keyClicks(dialog.focusWidget(), str(text))
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    user.wait()


def test_the_demo_is_reviewed_and_exported_by_keyboard_alone(new_user, tmp_path):
    user = new_user().request(OpenRequest(demo="review"))
    automatic = by_time(user)
    assert len(automatic) == 12 and user.state.arrival == automatic[0]
    assert user.panels["arrivals"].count.text() == "12 arrivals, 12 to review"
    # Aligned to the left, quality 3 would stand so near to event 1 that they read as 13.
    assert next(column for column in user.panels["arrivals"].table.model().columns if column.title == "Quality").numeric
    assert user.results.of(ReviewProducts).detector.value.beam.name == automatic[0].beam
    user.press("Right", "E")
    assert 0.1 < user.state.arrival.time_s - automatic[0].time_s < 0.3
    user.press("Y", "J", "H")
    distance_km = user.results.location.value.location.distance_km
    user.press("5")
    assert user.results.location.value.location.distance_km > distance_km + 20
    user.press("Ctrl+Z", "Ctrl+M")
    type_in_dialog(user, "mine blast")
    # Faster than any result can come.
    user.press(*("R" if arrival.phase == "noise" else "Y" for arrival in automatic[1:]), wait=False)
    user.wait()
    reviewed = by_time(user)
    assert [a.status for a in reviewed] == ["rejected" if a.phase == "noise" else "accepted" for a in automatic]
    assert user.panels["arrivals"].count.text() == "12 arrivals, all reviewed"
    assert (
        reviewed[0].automatic["time_s"] == automatic[0].time_s
        and reviewed[0].author
        and reviewed[1].comment == "mine blast"
    )

    for name, format in (("out.xml", "QUAKEML"), ("out.ims", "IMS10BULLETIN")):
        user.press("Ctrl+E")
        type_in_dialog(user, tmp_path / name)
        events = obspy.read_events(tmp_path / name, format)
        picks = sorted(
            (pick for event in events for pick in event.picks if pick.phase_hint[:2] != "IA"),
            key=lambda pick: pick.time,
        )
        located = {event.id for event, _ in bulletin_of(user.session.project).located}
        expected = [arrival for arrival in reviewed if arrival.event_id in located or format == "QUAKEML"]
        assert [float(pick.time) for pick in picks] == pytest.approx([a.time_s for a in expected], abs=1e-3)
        assert [pick.horizontal_slowness for pick in picks] == pytest.approx(
            [a.slowness.s_per_deg for a in expected], abs=0.006
        )
        assert (
            Place(events[0].origins[0].latitude, events[0].origins[0].longitude).towards(
                user.state.opened.events[0].place
            )[0]
            < 20
        )
    user.press("P", "P", "P", "Ctrl+P")
    type_in_dialog(user, tmp_path / "sheet.pdf")
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")


def test_nc3_finds_both_repeats_and_locates_the_later_one(new_user, data):
    folder = data / "noa-2021-regional"
    sources = Sources((str(folder / "2021-01-05-1741-34M.EQCS__092"),), (str(folder / "derived/stations.csv"),))
    user = new_user().request(OpenRequest(sources, Selection(("*.NC3*.*.BHZ",))))
    user.menu("detect.array")
    first, later = (arrival for arrival in by_time(user) if arrival.phase == "Pn")
    assert later.time_s - first.time_s == pytest.approx(60.6, abs=0.2)
    user.click_row(user.panels["arrivals"].table, by_time(user).index(later))
    user.press("Y", "5", "L")
    assert user.results.location.value.location.event.place.towards(Place(59.822, 7.898))[0] < 40


def test_an_analysts_sn_joins_the_automatic_event_of_novaya_zemlya(new_user, data):
    folder = data / "ktk-mor-nuclear"
    user = new_user().request(OpenRequest(Sources((str(folder / "USS19902971457"),), (str(folder / "RESPONSES"),))))
    user.press("Ctrl+R")
    user.click_row(user.panels["arrivals"].table, 0)
    user.press("3")
    user.choose("Pass band", "2–5 Hz")
    user.press("Ctrl+G")
    user.fill("15:02:38.8", 8)
    user.press("5", "S", "L")
    event = user.results.location.value
    counting = [(arrival.phase, arrival.is_touched) for arrival in event.arrivals if arrival.time_defining]
    assert counting[0][0] == "Pn" and counting[1:] == [("Sn", False), ("Sn", True)]
    assert event.location.event.place.towards(Place(73.364, 54.827))[0] < 250


@pytest.fixture
def reviewer(new_user, tmp_path):
    recording = waves(spiral(), (60, 60, 0.125), (100, 62, 0.22, 2), (170, 200, 0.06, 0.6), length_s=200, noise=0.1)
    user = new_user().open(write_folder(tmp_path / "data", recording))
    user.press("Ctrl+R")
    user.click_row(user.panels["arrivals"].table, 0)
    return user


def test_a_step_finds_everything_computed_ahead(reviewer):
    for key, arrival in zip("NNP", (by_time(reviewer)[at] for at in (1, 2, 1)), strict=True):
        reviewer.press(key, wait=False)
        state = reviewer.state
        assert (state.window, state.band, state.steering) == (
            arrival.window,
            replace(arrival.band, zero_phase=False),
            arrival.slowness,
        )
        assert [product.title for product in reviewer.results.all() if product.stale] == []
        assert reviewer.results.map.value.analysis.window == arrival.window
        reviewer.wait()


def test_a_run_is_one_step_of_undo_and_leaves_reviewed_work(reviewer):
    reviewer.press("N", "N", "R")
    before = by_time(reviewer)
    reviewer.press("Ctrl+R")
    assert len(by_time(reviewer)) == 3 and by_time(reviewer)[2] == before[2] and by_time(reviewer)[0].id != before[0].id
    reviewer.press("Ctrl+Z")
    assert by_time(reviewer) == before
    reviewer.press("Ctrl+Z", "Ctrl+Z")
    assert reviewer.state.arrivals == ()


def test_a_cancelled_run_ends_quietly(reviewer):
    reviewer.press("Ctrl+R", "Ctrl+.", wait=False)
    reviewer.wait()
    assert len(reviewer.state.arrivals) == 3 and reviewer.window.action_set["detect.run"].isEnabled()


def test_the_mouse_retimes_marks_and_sorts(reviewer):
    first, second, third = by_time(reviewer)
    reviewer.drag(reviewer.traces, reviewer.on_trace("beam", first.time_s), reviewer.on_trace("beam", first.time_s - 1))
    assert reviewer.state.arrival.time_s == pytest.approx(first.time_s - 1, abs=0.1)
    reviewer.menu("panel.timeline")
    plot, table = reviewer.panels["timeline"].plot, reviewer.panels["arrivals"].table
    reviewer.click(plot, plot.point_of(third))
    assert reviewer.state.arrival == third
    reviewer.drag(plot, plot.point_of(first) - QPointF(12, 8), plot.point_of(second) + QPointF(12, 8))
    reviewer.press("Shift+L")
    assert [arrival.event_id is None for arrival in by_time(reviewer)] == [True, True, False]
    reviewer.click(table.header.viewport(), QPointF(table.header.sectionViewportPosition(5) + 12, 8))
    assert [arrival.id for arrival in table.records] == [second.id, first.id, third.id]


def test_a_queue_of_100_000_is_filtered_and_acted_on(reviewer):
    model = by_time(reviewer)[0]
    many = [
        replace(model, id=str(n), time_s=T0 + 1000 + n, backazimuth_deg=n % 360, snr=n % 50, event_id=None)
        for n in range(100_000)
    ]
    reviewer.session.edit("fill", many)
    reviewer.wait()
    reviewer.press("/")
    QTest.keyClicks(reviewer.panels["arrivals"].search, "baz=358-1 snr>45")
    reviewer.press("Return", "Ctrl+A", "R")
    expected = {str(n) for n in range(100_000) if n % 360 in (358, 359, 0, 1) and n % 50 > 45}
    assert {arrival.id for arrival in reviewer.state.arrivals if arrival.status == "rejected"} == expected != set()


def test_the_recipe_is_edited_in_the_window(reviewer):
    reviewer.menu("detect.recipe")
    (editor,) = reviewer.dialogs()
    model = editor.table.model()
    model.setData(model.index(1, 3), "5 2")
    assert "low corner" in editor.problem.text()
    model.setData(model.index(1, 2), "4 from 45")
    reviewer.wait()
    assert editor.recipe.beam_sets[1].backazimuths_deg == (45, 135, 225, 315) and editor.plot.max_s_per_km < 1
    assert not editor.fields["teleseismic"].isEnabled()
    editor.has_limits.click()
    editor.fields["teleseismic"].setText("30")
    editor.accept()
    reviewer.press("Ctrl+R")
    assert by_time(reviewer)[2].phase == "Pn"


def test_imported_detections_and_markers_are_reviewed_like_ones_own(user, tmp_path):
    (tmp_path / "theirs.csv").write_text(f"time,phase,baz,velocity_km_per_s\n{obspy.UTCDateTime(T0 + 19.7)},Lg,190,3.5")
    marker = obspy.UTCDateTime(T0 + 10).strftime("%Y-%m-%d %H:%M:%S")
    (tmp_path / "m").write_text(
        f"# Snuffler Markers File Version 0.2\nphase: {marker} 0 XX.S01..BHZ None None None P None False"
    )
    for name in ("theirs.csv", "m"):
        user.press("Ctrl+I")
        user.name_file(tmp_path / name)
    assert [(pick.channel_id, pick.time_s) for pick in user.state.picks] == [("XX.S01..BHZ", T0 + 10)]
    user.press("N", "J")
    assert (
        user.state.arrival.backazimuth_deg == pytest.approx(200, abs=1)
        and user.state.arrival.automatic["backazimuth_deg"] == 190
    )


def test_a_step_loads_the_recording_that_holds_the_arrival_and_reopening_resumes(new_user, data):
    user = new_user().open(
        data / "ktk-mor-nuclear" / "USS19902971457",
        data / "ktk-mor-nuclear" / "USS19881250057",
        data / "ktk-mor-nuclear" / "RESPONSES",
    )
    time_s = parse_time("1990-10-24T15:00:34.5")
    user.session.edit("add", [Arrival(time_s=time_s, phase="P")])
    user.press("N")
    assert user.state.window.holds(time_s) and user.state.in_review
    request = user.session.request
    user.press("Ctrl+W")
    assert user.request(request).state.arrival.time_s == time_s


def test_the_detector_takes_the_elevation_term(new_user, tmp_path):
    level = spiral()
    heights_km = 0.2 * level.east_km
    late_s = 60 + lateness_s(level, 0, 0.05) + heights_km * np.sqrt(1 / 4**2 - 0.05**2)
    noise = 0.02 * np.random.default_rng(0).standard_normal((len(level), 4000))
    samples = noise + ricker(np.arange(4000) / 40 - late_s[:, None], 3)
    folder = write_folder(tmp_path / "hill", recording_of(level, samples))
    rows = map("{},{},{},{}".format, level.codes, level.east_km, level.north_km, heights_km)
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km,elevation_km", *rows]))
    user = new_user().open(folder)
    user.press("Ctrl+R")
    assert off_by_deg(by_time(user)[0].backazimuth_deg, 0) > 30
    user.menu("methods.wavefront")
    user.fill(4)
    user.press("Ctrl+R")
    (from_command,) = cli_json("detect", folder, "--local-velocity", 4)["detections"]
    (from_python,) = arrayview.detect(user.state.recording, local_velocity_km_per_s=4).arrivals
    found_deg = by_time(user)[0].backazimuth_deg, from_command["backazimuth_deg"], from_python.backazimuth_deg
    assert max(off_by_deg(each, 0) for each in found_deg) < 2


def test_review_starts_at_the_first_detection_and_the_map_reaches_each(new_user, tmp_path):
    recording = waves(spiral(), (40, 60, 0.25), (200, 200, 0.06, 3), length_s=240, noise=0.02)
    user = new_user().open(write_folder(tmp_path / "two", recording))
    user.session.update(max_s_per_km=0.1)
    user.press("Ctrl+R", "N")
    assert user.state.arrival.time_s == pytest.approx(T0 + 40, abs=1)
    assert user.results.map.value.analysis.peak.slowness.s_per_km == pytest.approx(0.25, rel=0.02)
    user.press("N")
    assert user.state.search_s_per_km == 0.1
    user.press("P")
    plot = user.panels["slowness"].plot
    user.wheel(plot, plot.disc.center(), 3)
    assert user.state.search_s_per_km < 0.2
