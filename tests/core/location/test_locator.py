from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arrayview.core.earth import events as earth
from arrayview.core.earth.phase_names import PHASES
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place
from arrayview.core.location import locator, search
from arrayview.core.location.locator import locate, locate_many
from arrayview.core.location.result import BearingOnly
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.recipe import EventRules
from tests.support_location import ORIGIN_S, network, reading, sound, trial

RULES, SOURCE = EventRules(), Place(45.0, 10.0)


def miss_km(location, source=SOURCE):
    return location.event.place.towards(source)[0]


def onsets(stations, phases, depth_km=0.0, source=SOURCE):
    return [reading(*site, source, phase, depth_km, array=False) for site in stations.items() for phase in phases]


@pytest.mark.parametrize("source", [SOURCE, Place(89.5, 40), Place(-20, 179.9)])
def test_exact_pn_and_sn_at_two_arrays_give_the_source(source):
    arrays = {"A": source.moved(20, 400), "B": source.moved(130, 650)}
    location = locate([reading(*site, source, phase) for site in arrays.items() for phase in ("Pn", "Sn")], RULES)
    assert miss_km(location, source) < 3 and location.event.time_s == pytest.approx(ORIGIN_S, abs=0.5)
    assert (location.depth_source, location.station_count, location.warnings) == ("default", 2, ())
    assert location.gap_deg == pytest.approx(250, abs=1) and location.array == arrays["A"]


@pytest.mark.parametrize("name", ["PKPbc", "PKP"])
def test_a_bc_arrival_from_152_degrees_stays_there(name):
    array = SOURCE.moved(100, 152 * 111.195)
    arrival = replace(reading("A", array, SOURCE, "PKPbc", 33.0), phase=name)
    location = locate([arrival], RULES)
    assert location.distance_deg == pytest.approx(152, abs=1) and location.residuals[arrival.id].branch == "PKPbc"


def test_a_plain_pkp_in_a_network_is_the_branch_that_fits():
    readings = onsets(network(SOURCE, 5, 1, 4000, 9000), ["P"], 33.0)
    late = replace(reading("FAR", SOURCE.moved(0, 16600), SOURCE, "PKPbc", 33.0, array=False), phase="PKP")
    assert locate([*readings, late], RULES).residuals[late.id].branch == "PKPbc"


@pytest.mark.parametrize(
    ("fields", "reason"),
    [({"slowness_s_per_km": 2.56 / 111.195}, "2.56 s/deg does not fit P"), ({"aperture_km": 0.4}, "too rough")],
)
def test_a_slowness_that_gives_no_distance_leaves_a_bearing(fields, reason):
    arrival = reading("A", SOURCE.moved(0, 4000), SOURCE, "P", 33.0, **fields)
    with pytest.raises(BearingOnly, match=reason) as raised:
        locate([arrival], RULES)
    assert raised.value.backazimuth_deg == pytest.approx(180) and raised.value.error_deg > 10


@pytest.mark.parametrize("late_s", [-15, 25, 3600])
@pytest.mark.parametrize("wrong", [0, 5])
def test_one_bad_time_is_named_and_does_not_move_the_event(wrong, late_s):
    readings = onsets(network(SOURCE, 7, 3), ["Pn"])
    readings[wrong] = replace(readings[wrong], time_s=readings[wrong].time_s + late_s)
    location = locate(readings, RULES)
    assert miss_km(location) < 3 and location.residuals[readings[wrong].id].outliers == ("time",)
    assert [warning.split()[0] for warning in location.warnings] == [f"S{wrong}"]


def test_each_measurement_can_be_switched_off():
    readings = [reading(*site, SOURCE, "P", 33.0) for site in network(SOURCE, 4, 2, 4000, 9000).items()]
    off = {"time_defining": False}, {"backazimuth_defining": False}, {"slowness_defining": False}, {}
    location = locate([replace(each, **fields) for each, fields in zip(readings, off, strict=True)], RULES)
    found = [location.residuals[each.id] for each in readings]
    assert [(r.time_defining, r.backazimuth_defining, r.slowness_defining).count(False) for r in found] == [1, 1, 1, 0]
    assert not (found[0].time_defining or found[1].backazimuth_defining or found[2].slowness_defining)
    by_bearings = locate([replace(each, time_defining=False, slowness_defining=False) for each in readings], RULES)
    assert miss_km(by_bearings) < 30 and by_bearings.event.time_s == pytest.approx(ORIGIN_S, abs=5)


def test_depth_is_solved_from_depth_phases_and_else_held_and_marked():
    stations = network(SOURCE, 6, 4, 4000, 9000)
    first = onsets(stations, ["P"], 120.0)
    with_pp = [*first, *onsets({"S0": stations["S0"]}, ["pP"], 120.0)]
    held, solved, given_depth = locate(first, RULES), locate(with_pp, RULES), locate(with_pp, RULES, 110.0)
    assert (held.event.depth_km, held.depth_source, held.depth_error_km) == (33, "default", None)
    assert abs(held.event.time_s - ORIGIN_S) < 2 * held.time_error_s and held.holds(SOURCE)
    assert solved.event.depth_km == pytest.approx(120, abs=3) and 2 < solved.depth_error_km < 10
    assert (given_depth.event.depth_km, given_depth.depth_source, given_depth.depth_fixed) == (110, "analyst", True)


def test_p_and_s_at_one_array_warn_that_the_distance_hangs_on_the_depth():
    location = locate([reading("A", SOURCE.moved(90, 5700), SOURCE, phase, 150.0) for phase in "PS"], RULES)
    assert location.holds(SOURCE) and "depth is not resolved" in location.warnings[0]


@pytest.mark.parametrize(("depth_km", "farthest_km"), [(2.0, 5), (12.0, 60), (150.0, 400)])
def test_near_stations_resolve_depth(depth_km, farthest_km):
    location = locate(onsets(network(SOURCE, 6, 5, farthest_km / 8, farthest_km), ["P", "S"], depth_km), RULES)
    assert not location.depth_fixed and location.event.depth_km == pytest.approx(depth_km, rel=0.05)
    assert miss_km(location) < farthest_km / 100


def test_a_high_station_is_late_by_the_climb():
    readings = onsets(network(SOURCE, 8, 6, 4000, 9000), ["P"], 33.0)
    steep = replace(readings[0], time_defining=False, backazimuth_defining=False)
    high = replace(steep, id="high", elevation_km=3.0)
    residuals = locate([*readings[1:], steep, high], RULES).residuals
    assert residuals[steep.id].time_s - residuals["high"].time_s == pytest.approx(3 / 5.8 * 0.93, abs=0.03)


def test_two_stations_without_bearings_say_that_there_is_a_mirror_image():
    location = locate(onsets({"A": SOURCE.moved(40, 300), "B": SOURCE.moved(120, 350)}, ["Pn", "Sn"]), RULES)
    assert "fit about as well" in location.warnings[-1] and location.holds(SOURCE)


def test_readings_that_cannot_be_used_are_named():
    readings = onsets(network(SOURCE, 5, 7), ["Pn"])
    odd = [replace(readings[0], id="odd", phase="Pxyz"), Arrival(time_s=ORIGIN_S + 50, phase="Pn", array="LOST")]
    amplitude = replace(readings[1], id="size", phase="IAML", time_s=ORIGIN_S + 200)
    location = locate([*readings, *odd, amplitude], RULES)
    assert len(location.warnings) == 2 and "LOST" in location.warnings[0] and "Pxyz" in location.warnings[1]
    assert location.defining_count == 5 and len(location.residuals) == 8


def test_s_before_p_is_refused():
    p_wave, s_wave = (reading("A", SOURCE.moved(0, 400), SOURCE, phase) for phase in ("Pn", "Sn"))
    with pytest.raises(InputError, match="in this order"):
        locate([replace(p_wave, time_s=s_wave.time_s), replace(s_wave, time_s=p_wave.time_s)], RULES)


def test_sound_is_located_from_bearings_and_celerities_with_a_word_on_wind():
    arrays = network(SOURCE, 3, 8, 200, 500)
    heard = [
        sound(code, place, SOURCE, km_per_s, turn_deg)
        for (code, place), turn_deg in zip(arrays.items(), (3, -2, 4), strict=True)
        for km_per_s in (0.33, 0.29, 0.24)
    ]
    location = locate(heard, RULES)
    assert location.holds(SOURCE) and location.major_km < 100 and location.defining_count == 9
    assert [warning[:22] for warning in location.warnings] == ["Winds are not modelled"]
    with pytest.raises(BearingOnly, match="Infrasound at one array"):
        locate(heard[:3], RULES)


def test_nine_ellipses_in_ten_hold_the_truth_in_an_unknown_earth():
    held = []
    for seed in range(120):
        source, readings = trial(seed, 1 + seed // 2 % 6)
        try:
            held.append(locate(readings, RULES).holds(source))
        except BearingOnly:
            assert len(readings) == 1
    assert len(held) > 115 and 0.85 <= np.mean(held) <= 0.95


def facts(outcome):
    if isinstance(outcome, InputError):
        return (), type(outcome), str(outcome)
    numbers = *vars(outcome.event.place).values(), outcome.event.depth_km, outcome.event.time_s - ORIGIN_S
    numbers += outcome.major_km, outcome.minor_km, outcome.time_error_s, outcome.distance_km, outcome.backazimuth_deg
    return numbers, outcome.warnings, [off.outliers for off in outcome.residuals.values()]


def test_events_that_are_located_together_get_what_each_gets_alone(monkeypatch):
    events = [(trial(seed, 1 + seed // 2 % 3)[1], 10.0 if seed % 5 == 0 else None) for seed in range(30)]
    for (first, *others), _ in events[:12]:
        events.append(([replace(first, time_s=first.time_s + 40), *others], None))
    events += [(onsets(network(SOURCE, count, 5, 8, 60), ["P", "S"], 12.0), None) for count in (1, 2, 3, 9, 9)]
    events += [([], None), (events[0][0], 5000.0)]
    alone = [locate_many([event], RULES)[0] for event in events]
    assert {BearingOnly, InputError} < set(map(type, alone))
    monkeypatch.setattr(locator, "_READINGS_IN_BATCH", 40)
    monkeypatch.setattr(earth, "_MANY_PATHS", 1)
    for together, own in zip(locate_many(events, RULES), alone, strict=True):
        numbers, *words = facts(together)
        assert (pytest.approx(numbers, rel=1e-9), *words) == facts(own)


def test_a_search_along_one_arrays_bearing_finds_what_the_whole_grid_finds(monkeypatch):
    events = [(trial(seed, 1)[1], None) for seed in range(0, 40, 2)]
    quick = locate_many(events, RULES)
    monkeypatch.setattr(search, "_AGREEING_RAD", np.nan)
    for along, whole in zip(quick, locate_many(events, RULES), strict=True):
        assert miss_km(along, whole.event.place) < 0.01 and along.major_km == pytest.approx(whole.major_km, rel=1e-3)


ANY_READING = st.builds(
    Arrival,
    time_s=st.floats(0, 2000).map(ORIGIN_S.__add__),
    phase=st.sampled_from(["P", "Pn", "S", "Lg", "PKP", "I", "?"]) | st.sampled_from(list(PHASES)),
    latitude=st.sampled_from([-90.0, 0.0, 45.0, 45.5]),
    longitude=st.sampled_from([-180.0, 0.0, 1.0]),
    backazimuth_deg=st.none() | st.floats(0, 360),
    slowness_s_per_km=st.none() | st.floats(0, 0.4),
    time_defining=st.sampled_from([True, True, False]),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(ANY_READING, max_size=6))
def test_any_readings_give_finite_numbers_or_a_reason(readings):
    try:
        location = locate(readings, RULES)
    except InputError as error:
        assert str(error).endswith(".")
        return
    numbers = location.event.time_s, location.major_km, location.minor_km, location.time_error_s, location.rms_s
    assert np.isfinite(numbers).all() and location.major_km >= location.minor_km > 0
