"""A run never costs events or an analyst's work, however it ends."""

from contextlib import closing
from dataclasses import replace

import pytest

from arrayview.analysis.search_parts import SearchedPart
from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.detector import DetectionChunk
from arrayview.core.monitoring.records import EventRecord
from arrayview.core.spans import Window
from arrayview.project.detections import bulletin_of, recipe_setting
from arrayview.project.detector_runs import DetectorRun
from arrayview.project.project import Project
from tests.support_projects import ARRAY, RECIPE, chunks, detection, events_of, full_disk, on_disk, records_of

EVENTS = [[(600.0 * n + 580, "Pn"), (600.0 * n + 620, "S")] for n in range(9)]


@pytest.fixture
def project(tmp_path):
    with closing(Project.named(tmp_path / "work.avproj")) as project:
        yield project


def detect(project, found=None, between=lambda: None):
    run = DetectorRun(project)
    for chunk in found or chunks(10):
        run.add(chunk, RECIPE, ARRAY)
        between()
    run.finish()
    return run


def at(project, time_s):
    (found,) = [arrival for arrival in project.all(Arrival) if arrival.time_s == time_s]
    return found


def review(project, arrival, **changes):
    project.edit("review", [arrival.edited("analyst", 1.0, **changes)])


def test_a_first_run_has_stored_its_events_after_every_chunk(project):
    seen = []
    detect(project, between=lambda: seen.append(events_of(project)))
    assert [list(events.values()) for events in seen] == [EVENTS[:n] for n in range(10)]
    assert events_of(project) == seen[-1] and seen[3].keys() < seen[-1].keys()
    project.undo()
    assert (records_of(project), project.undo_label) == ({}, None)


def test_a_run_that_stores_nothing_early_ends_with_the_same_events(project):
    run = DetectorRun(project, stores_early=False)
    for chunk in chunks(10):
        run.add(chunk, RECIPE, ARRAY)
    assert not project.all(Arrival)
    run.finish()
    assert list(events_of(project).values()) == EVENTS


def test_a_second_run_changes_nothing_until_it_is_complete(project):
    detect(project)
    before, run = project.path.read_bytes(), DetectorRun(project)
    earlier = records_of(project)
    run.adopt(recipe_setting(RECIPE))
    for chunk in [*chunks(4), *chunks(6, start_s=2400)]:
        run.add(chunk, RECIPE, ARRAY)
        assert project.path.read_bytes() == before
    assert run.waiting == 26
    run.finish()
    assert {arrival.id for arrival in project.all(Arrival)} == run.added and project.setting("recipe")
    assert list(events_of(project).values()) == EVENTS[:3] + EVENTS[4:]
    project.undo()
    assert records_of(project) == earlier


def test_a_first_run_shows_the_detections_after_a_gap_at_once(project):
    run = DetectorRun(project)
    for chunk in [*chunks(2), *chunks(2, start_s=1300)]:
        run.add(chunk, RECIPE, ARRAY)
    assert (run.waiting, len(events_of(project))) == (0, 2)


@pytest.mark.parametrize("is_second", [False, True])
def test_arrivals_accepted_during_a_run_have_their_events(project, is_second):
    def accept_all():
        project.edit("accept", [each.edited("analyst", 1.0, status="accepted") for each in project.all(Arrival)])

    if is_second:
        detect(project)
    detect(project, between=accept_all)
    assert list(events_of(project).values()) == EVENTS and len(project.all(Arrival)) == 28
    assert len(bulletin_of(project, accepted_only=True).located) == 9


@pytest.mark.parametrize(
    ("changes", "event"),
    [
        ({"phase": "Pg", "time_s": 579.0}, [(579, "Pg"), (620, "S")]),
        ({"time_defining": False}, EVENTS[0]),
        ({"status": "rejected"}, None),
        ({"event_id": "own"}, [(580, "Pn")]),
    ],
)
def test_what_an_analyst_does_to_a_p_before_its_s_is_found_stands(project, changes, event):
    def edit_once():
        if len(project.all(Arrival)) == 2:
            review(project, at(project, 580), **changes)

    detect(project, chunks(2), edit_once)
    p = at(project, changes.get("time_s", 580))
    assert {name: getattr(p, name) for name in changes} == changes
    assert list(events_of(project).values()) == ([event] if event else [])


def test_a_p_that_was_accepted_in_a_stopped_run_gets_its_event_in_the_next(project):
    DetectorRun(project).add(next(chunks(10)), RECIPE, ARRAY)
    review(project, at(project, 580), status="accepted")
    detect(project)
    assert list(events_of(project).values()) == EVENTS and at(project, 580).status == "accepted"


def test_later_phases_join_a_teleseism_that_has_been_accepted(project):
    found = [DetectionChunk((detection(t, "P"),), Window(0, end_s), ()) for t, end_s in ((590, 600), (700, 1200))]
    detect(project, found, lambda: review(project, at(project, 590), status="accepted"))
    assert list(events_of(project).values()) == [[(590, "P"), (700, "P")]] and not at(project, 700).time_defining


def test_what_is_deleted_during_a_run_stays_deleted(project):
    detect(project, between=lambda: project.edit("delete", remove=[a for a in project.all(Arrival) if a.time_s < 600]))
    assert list(events_of(project).values()) == EVENTS[1:] and len(project.all(Arrival)) == 26


INPUTS = {
    "depth": lambda p, s: EventRecord(id=p.event_id, depth_km=25.0),
    "type": lambda p, s: EventRecord(id=p.event_id, type="quarry blast"),
    "comment": lambda p, s: s.edited("analyst", 1.0, comment="quarry"),
    "rejection": lambda p, s: s.edited("analyst", 1.0, status="rejected"),
    "an arrival taken out": lambda p, s: s.edited("analyst", 1.0, event_id=None),
    "an imported arrival": lambda p, s: replace(s, id="imported", time_s=650.0, recipe="", source="other.ims"),
}


@pytest.mark.parametrize("given", INPUTS)
def test_an_event_with_any_analysts_input_outlives_a_new_run(project, given):
    detect(project)
    project.edit("review", [INPUTS[given](at(project, 580), at(project, 620))])
    before, other = (at(project, 580), at(project, 620)), at(project, 1180)
    assert detect(project).skipped == 2
    assert (at(project, 580), at(project, 620)) == before and at(project, 1180).id != other.id
    if given == "depth":
        assert bulletin_of(project).events[before[0].event_id].location.event.depth_km == 25


def test_a_run_on_part_of_the_time_does_not_cut_the_events_at_its_ends(project):
    detect(project)
    assert detect(project, chunks(3, start_s=1200)).skipped == 0
    assert list(events_of(project).values()) == EVENTS and len(project.all(Arrival)) == 28


def test_a_chunk_that_could_not_be_written_is_stored_with_the_rest(project):
    run = DetectorRun(project)
    for number, chunk in enumerate(chunks(10)):
        if number == 4:
            with full_disk(0), pytest.raises(InputError, match="disk is full"):
                run.add(chunk, RECIPE, ARRAY)
        else:
            run.add(chunk, RECIPE, ARRAY)
    run.finish()
    assert list(events_of(project).values()) == EVENTS and on_disk(project.path) == records_of(project)


@pytest.mark.parametrize("runs", [1, 2])
def test_an_arrival_that_the_analyst_saved_takes_the_place_of_its_detection_in_the_event(project, runs):
    saved = ARRAY.own(replace(detection(1180.4, "Pn"), snr=None, status="accepted", edited_s=1.0))
    unrelated = replace(saved, id="other", time_s=1000.0)
    project.edit("save", [saved, unrelated])
    for _ in range(runs):
        detect(project)
    assert list(events_of(project).values()) == [EVENTS[0], [(1180.4, "Pn"), (1220.0, "S")], *EVENTS[2:]]
    assert (at(project, 1180.4).status, at(project, 1000.0)) == ("accepted", unrelated)


def test_a_saved_arrival_takes_its_detections_place_in_a_part_of_live_data_too(project):
    project.edit("save", [ARRAY.own(replace(detection(1180.4, "Pn"), snr=None, status="accepted", edited_s=1.0))])
    found = detection(1180, "Pn"), detection(1220, "S")
    DetectorRun(project).add_part(SearchedPart(ARRAY, RECIPE, None, Window(1100, 200), found))
    assert list(events_of(project).values()) == [[(1180.4, "Pn"), (1220.0, "S")]]
