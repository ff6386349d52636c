"""`detect --project` on data that come file by file."""

import json
from contextlib import closing

import pytest

from arrayview.analysis import searching
from arrayview.analysis.searched import Basis, Searched
from arrayview.core.monitoring.arrival import ACCEPTED, Arrival
from arrayview.core.monitoring.dependence import Dependence
from arrayview.core.spans import Window
from arrayview.project.arrivals import judge_arrivals
from arrayview.project.project import Project
from tests.support import T0, cli_json
from tests.support_live import assert_same_detections, records_from, regional_array, write_records, write_sites


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, recording = tmp_path_factory.mktemp("growing"), regional_array()
    records, late = records_from(recording), recording.ids[2]
    write_sites(folder / "sites.csv", recording.geometry)
    write_records(folder / "all.mseed", records)
    write_records(folder / "first.mseed", [r for r in records if r.start_s < T0 + 205])
    write_records(folder / "second.mseed", [r for r in records if r.start_s >= T0 + 205])
    held = [r for r in records if r.channel_id == late and T0 + 280 < r.start_s < T0 + 340]
    write_records(folder / "late.mseed", held)
    write_records(folder / "early.mseed", [r for r in records if r not in held])
    return folder


@pytest.fixture(scope="module")
def whole(files):
    result = cli_json("detect", files / "all.mseed", "--stations", files / "sites.csv", "--fresh")
    assert len(result["events"]) == 3
    return result


@pytest.fixture
def spans(monkeypatch):
    """The start and the end of every segment that is searched, in seconds after T0."""
    searched, chunks = [], searching.Segment.chunks

    def watched(segment, *progress):
        searched.append((segment.span.start_s - T0, segment.span.end_s - T0))
        return chunks(segment, *progress)

    monkeypatch.setattr(searching.Segment, "chunks", watched)
    return searched


def arrivals_in(path):
    with closing(Project.open(path, read_only=True)) as project:
        return sorted(project.all(Arrival), key=lambda arrival: arrival.time_s)


def test_tomorrows_file_needs_no_coordinates_and_completes_an_event_of_today(files, whole, tmp_path, spans):
    path = tmp_path / "p.avproj"
    cli_json("detect", files / "first.mseed", "--stations", files / "sites.csv", "--project", path)
    first_ids = [arrival.id for arrival in arrivals_in(path)]
    assert cli_json("detect", files / "second.mseed", "--project", path)["warnings"] == []
    # The first P is at 100 s, and its coda reaches into the second file.
    assert len(spans) == 2 and 95 < spans[1][0] < 100
    assert [arrival.id for arrival in arrivals_in(path)][:3] == first_ids[:3]
    again = cli_json("detect", path, "--project", path)
    assert len(spans) == 2 and "--fresh searches that time again" in again["warnings"][0]
    assert_same_detections(again, whole)


def test_late_data_have_their_time_searched_again_around_what_is_reviewed(files, whole, tmp_path, spans):
    path = tmp_path / "p.avproj"
    cli_json("detect", files / "early.mseed", "--stations", files / "sites.csv", "--project", path)
    with closing(Project.open(path)) as project:
        judge_arrivals(project, arrivals_in(path)[:1], ACCEPTED)
    cli_json("detect", files / "late.mseed", "--project", path)
    assert len(spans) == 2 and 95 < spans[1][0] < 100
    assert arrivals_in(path)[0].status == ACCEPTED
    assert_same_detections(cli_json("detect", path, "--project", path), whole)


def test_other_settings_undo_and_fresh_each_have_everything_searched_again(files, tmp_path, spans):
    words = "detect", files / "first.mseed", "--stations", files / "sites.csv", "--project", tmp_path / "p.avproj"
    count = len(cli_json(*words, "--fresh")["detections"])
    assert len(cli_json(*words, "--fresh")["detections"]) == count
    cli_json(*words, "--local-velocity", "4.5")
    assert [round(start_s) for start_s, _ in spans] == [0, 0, 0]
    with closing(Project.open(tmp_path / "p.avproj")) as project:
        while project.undo_label:
            project.undo()
    assert len(cli_json(*words)["detections"]) == count


def test_a_coda_is_open_again_as_a_whole_when_it_gains_data():
    def basis(end_s):
        return Basis("key", {"X.A..BHZ": [(0.0, end_s)]}, Dependence(before_s=500, after_s=60))

    searched = Searched().after(basis(1000), Window(0, 1000), codas=[(100, 430), (800, 1130)])
    stored = Searched.from_json(json.loads(json.dumps(searched.to_json())))
    assert stored.left(basis(1000), Window(0, 1000)) == []
    assert stored.left(basis(1200), Window(0, 1200)) == [Window.between(800, 1200)]
    assert Searched().after(basis(1000), Window(0, 1000)).left(basis(1200), Window(0, 1200)) == [Window(940, 260)]


def test_a_corrected_polarity_in_the_station_file_has_all_searched_again(files, tmp_path, spans):
    header, *rows = (files / "sites.csv").read_text().splitlines()
    for first_dip in (-90, 90):
        dips = [first_dip, *[-90] * (len(rows) - 1)]
        (tmp_path / "sites.csv").write_text("\n".join([f"{header},dip", *map("{},{}".format, rows, dips)]))
        cli_json(
            "detect", files / "first.mseed", "--stations", tmp_path / "sites.csv", "--project", tmp_path / "p.avproj"
        )
    assert len(spans) == 2 and spans[0] == spans[1]
