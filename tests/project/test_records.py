"""Arrays and events are records: they can be edited, they outlive runs, and every change keeps who made it."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import arrayview as av
from arrayview.core.errors import InputError
from arrayview.core.monitoring import bulletin
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.monitoring.records import ArrayRecord, EventRecord, event_numbers
from arrayview.core.monitoring.subarrays import repeated_detections
from arrayview.io.bulletins.reading import read_bulletin
from arrayview.project import arrays, arrivals, events
from arrayview.project.changes import changes_of
from arrayview.project.detections import bulletin_of
from arrayview.project.detector_runs import DetectorRun
from arrayview.project.exchange import import_readings
from arrayview.project.project import Project
from arrayview.project.records import Change
from tests import support_bulletins as files
from tests.support import cli_json, run_cli
from tests.support_projects import ARRAY, RECIPE, chunks, detection, events_of, old_project, records_of


def detect(project):
    run = DetectorRun(project)
    for chunk in chunks(4):
        run.add(chunk, RECIPE, ARRAY)
    run.finish()


@pytest.fixture
def project(tmp_path):
    with closing(Project.named(tmp_path / "work.avproj")) as project:
        detect(project)
        yield project


def test_events_keep_their_ids_through_a_new_run_which_is_not_logged(project):
    before, arrival_ids = events_of(project), {each.id for each in project.all(Arrival)}
    detect(project)
    assert events_of(project) == before and len(before) == 3
    assert arrival_ids.isdisjoint(each.id for each in project.all(Arrival))
    assert [change.kind for change in project.all(Change)] == ["array"]


def test_a_colleagues_edit_and_an_undo_leave_who_accepted_it(project):
    arrival = project.all(Arrival)[1]
    project.author = "first"
    arrivals.judge_arrivals(project, [arrival], "accepted")
    project.author = "second"
    arrivals.rename_arrivals(project, [arrival], "Pg")
    project.undo()
    saved = av.open_project(project.path).history_of(arrival)
    assert [(each.author, each.after) for each in saved] == [
        ("first", {"status": "accepted"}),
        ("second", {"phase": "Pg"}),
        ("second", {"phase": "Pn"}),
    ]
    assert saved[2].label.startswith("undo: rename") and saved[0].time_s <= saved[2].time_s


def test_merging_keeps_what_was_said_and_splitting_parts_them_again(project):
    first, second, _ = events_of(project)
    events.set_event_comment(project, first, "felt")
    events.set_event_comment(project, second, "mine")
    events.set_event_type(project, second, "Quarry  Blast")
    events.set_event_depth(project, second, 2.0)
    before, moved = records_of(project), events.arrivals_of(project, second)
    assert events.merge_events(project, [first, second]) == first
    record = events.event_record(project, second)
    assert (record.id, record.type, record.depth_km, record.comment) == (first, "quarry blast", 2.0, "felt; mine")
    assert "set the event's type" in [change.label for change in events.history_of_event(project, first)]
    new = events.split_event(project, moved)
    assert [len(events_of(project)[each]) for each in (first, new)] == [2, 2]
    project.undo()
    project.undo()
    assert records_of(project) == before


def test_an_events_status_decides_what_a_bulletin_holds(project):
    first, second, _ = events_of(project)
    events.set_event_status(project, first, "accepted")
    events.set_event_status(project, second, "rejected")
    assert list(bulletin_of(project, accepted_only=True).events) == [first]
    assert second not in bulletin_of(project).events and len(bulletin_of(project).arrivals) == 10


def test_edits_that_make_no_sense_are_refused(project):
    first, before = next(iter(events_of(project))), records_of(project)
    for edit, words in (
        (lambda: events.set_event_depth(project, first, float("nan")), "0 to 800"),
        (lambda: events.set_event_type(project, "nothing", "earthquake"), "no event 'nothing'"),
        (lambda: events.merge_events(project, [first, first]), "two events"),
        (lambda: events.split_event(project, events.arrivals_of(project, first)), "all of the event's"),
        (lambda: arrays.rename_array(project, ARRAY.code, "a.b"), "cannot be an array's code"),
        (lambda: arrays.set_array_reference(project, ARRAY.code, ARRAY.place.moved(0, 50)), "50.0 km from"),
    ):
        with pytest.raises(InputError, match=words):
            edit()
    assert records_of(project) == before


def test_a_renamed_array_keeps_its_arrivals_and_its_code_through_a_new_run(project):
    arrays.rename_array(project, ARRAY.code, "MINE")
    assert not any(each.is_touched for each in project.all(Arrival))
    detect(project)
    assert [each.array for each in project.all(Arrival)] == ["MINE"] * 10 and len(project.all(ArrayRecord)) == 1


def test_a_reference_point_toward_the_source_is_reached_earlier(project):
    arrays.set_array_reference(project, ARRAY.code, ARRAY.place.moved(60, 1.0))
    for _ in range(2):
        (p_s, _), (s_s, _) = next(iter(events_of(project).values()))
        assert (p_s, s_s) == pytest.approx((580 - 0.125, 620 - 0.22), abs=1e-3)
        detect(project)


@pytest.mark.parametrize(("phase", "repeats"), [("P", {"west", "east"}), ("Pn", {"whole"})])
def test_a_wave_counts_at_the_whole_array_or_at_its_subarrays(phase, repeats):
    whole = replace(ARRAY, id="whole", code="whole", aperture_km=70.0)
    parts = [replace(ARRAY, id=code, code=code, parent="whole") for code in ("west", "east")]
    seen = [replace(detection(100 + n, phase), id=code, array=code) for n, code in enumerate(("west", "whole", "east"))]
    later = replace(detection(140, phase), array="west")
    assert set(repeated_detections([*seen, later], [whole, *parts])) == repeats


def test_format_1_gains_its_two_arrays_and_the_last_signatures(tmp_path):
    with closing(Project.open(old_project(tmp_path, "ktk-and-mor"))) as project:
        found = {array.code: (round(array.latitude), array.site_count) for array in project.all(ArrayRecord)}
        assert found == {"KTK": (69, 6), "MOR": (66, 6)}
        with pytest.raises(InputError, match="already has an array"):
            arrays.rename_array(project, "KTK", "mor")
        for arrival in (each for each in project.all(Arrival) if each.is_touched):
            (change,) = changes_of(project.all(Change), "arrival", [arrival.id])
            assert (change.author, change.time_s) == (arrival.author, arrival.edited_s)


def test_format_1_keeps_its_fixed_depths(tmp_path):
    path = old_project(tmp_path)
    event_id = av.open_project(path).events[0].id
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("REPLACE INTO settings VALUES ('depths_km', ?)", (f'{{"{event_id}": 120}}',))
    assert av.open_project(path).events[0].location.event.depth_km == 120


def test_an_import_keeps_ids_and_types_and_parts_namesakes(tmp_path):
    project = Project.scratch()
    for name, later_s in (("one.ims", 0), ("two.ims", 600)):
        text = files.IMS_HEAD + files.ims_phase("YKA", "Pn", files.PN_S + later_s, 266.0) + "\nSTOP\n"
        done = import_readings(project, read_bulletin(files.saved(tmp_path, text, name)), files.recording())
    assert [(each.id, each.type) for each in project.all(EventRecord)] == [("1", "earthquake"), ("1-2", "earthquake")]
    assert "1 as 1-2" in done.warnings[0]


def test_an_events_id_comes_back_from_quakeml_and_never_doubles_its_arrivals(project, tmp_path):
    before, other = events_of(project), Project.scratch()
    av.open_project(project.path).export(tmp_path / "out.xml", "quakeml")
    for each in (other, project):
        import_readings(each, read_bulletin(tmp_path / "out.xml"), files.recording())
    assert events_of(other).keys() == before.keys() and before.items() < events_of(project).items()


def test_event_numbers_do_not_depend_on_the_other_events():
    assert event_numbers(["abc", "17", "def"]) == event_numbers(["abc"]) | event_numbers(["def"]) | {"17": 17}


def test_only_events_that_are_looked_at_and_have_changed_are_located(project, monkeypatch):
    located, locate_many = [], bulletin.locate_many
    monkeypatch.setattr(bulletin, "_latest", {})
    monkeypatch.setattr(bulletin, "locate_many", lambda new, *more: located.extend(new) or locate_many(new, *more))
    found = av.open_project(project.path).events
    assert len(found) == 3 and found[-1].location and len(located) == 1
    first = found[-1].arrivals[0]
    assert av.open_project(project.path).bulletin().located and len(located) == 3
    project.edit("retime", [replace(first, time_s=first.time_s + 1)])
    moved = av.open_project(project.path).bulletin().events[first.event_id]
    assert len(located) == 4 and moved.location.event != found[-1].location.event
    for depth_km, rules in ((9.0, EventRules()), (9.0, EventRules(ml=(1.0, 0.0, 0.0)))):
        bulletin.locate_event(moved.id, moved.arrivals, depth_km, rules)
    assert len(located) == 6


def test_the_command_edits_an_array_and_an_event(project):
    first, second, _ = events_of(project)
    project.close()
    of_event = ("--event", first, "--merge", second, "--type", "explosion", "--depth", 0, "--status", "accepted")
    found = cli_json("edit", project.path, "--array", ARRAY.code, "--code", "NEW", *of_event, "--author", "me")
    event = found["events"][0]
    assert (event["type"], event["status"], event["fixed_depth_km"], event["arrivals"]) == (
        "explosion",
        "accepted",
        0,
        4,
    )
    assert (found["arrays"][0]["code"], found["history"][-1]["author"]) == ("NEW", "me")
    assert "needs --event" in run_cli("edit", project.path, "--type", "explosion")[2]
