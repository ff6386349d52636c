"""A result follows the event and the model that it is said to, where the files or the flags offer several."""

from dataclasses import replace
from pathlib import Path

import obspy.taup
import pytest

import arrayview
from arrayview import Event, Place
from arrayview.core.times import format_iso, parse_time
from tests.support import T0, cli_json
from tests.support_events import POINTS_KM, array_at, direct_s, record, write_archive

GEOMETRY = array_at(Place(0, 0), POINTS_KM)


def test_a_depth_scan_takes_the_distance_of_the_event_whose_p_it_scans(tmp_path):
    strong, later = Event(T0, Place(0, 50), 10.0, 6.0), Event(T0 + 600, Place(0, 80), 10.0, 5.0)
    next_day = Event(T0 + 86400, Place(0, 35), 10.0, 5.0)
    late_s = [direct_s(GEOMETRY, event) for event in (strong, next_day)]
    recordings = [record(GEOMETRY, e, [(1.0, s)], after_s=260) for e, s in zip((strong, next_day), late_s, strict=True)]
    write_archive(tmp_path, recordings, [strong, later, next_day])
    assert cli_json("depth", tmp_path)["distance_deg"] == pytest.approx(50, abs=0.1)
    p_s = next_day.time_s + late_s[1].mean()
    for flags in (("--p-time", format_iso(p_s - 1)), ("--end", format_iso(p_s + 4), "--length", "8")):
        scan = cli_json("depth", tmp_path, *flags)
        assert (scan["distance_deg"], parse_time(scan["p_time"])) == pytest.approx((35, p_s), abs=2)


def test_results_that_were_kept_are_not_used_for_an_edited_model():
    model = arrayview.read_model(Path(obspy.taup.__file__).parent / "data" / "pwdk.nd")
    faster = replace(model, points=tuple((depth_km, 1.002 * p, s) for depth_km, p, s in model.points))
    assert repr(faster) != repr(model) == repr(replace(model))
