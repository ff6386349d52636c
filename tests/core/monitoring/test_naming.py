from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arrayview.core.monitoring.association import associate
from arrayview.core.monitoring.bulletin import compile_bulletin
from arrayview.core.monitoring.recipe import EventRules, PhaseLimits
from tests.benchmarks.naming import false_pairs
from tests.support import T0
from tests.support_detection import ARRAY, detection, detections_of, exact, unrelated

RULES = EventRules()


def bulletin_of(arrivals, rules=RULES):
    return compile_bulletin(associate(arrivals, rules), rules)


def names(bulletin):
    return [arrival.phase for arrival in bulletin.arrivals]


@pytest.mark.parametrize(
    ("s_per_km", "more", "name"),
    [
        (0.02, {"aperture_km": 20, "hz": 1, "error": 0.001}, "PKP"),
        (0.02, {"aperture_km": 0.5, "error": 0.02}, "P"),
        (0.06, {}, "P"),
        (0.125, {}, "Pn"),
        (0.165, {}, "Pg"),
        (0.22, {}, "Sn"),
        (0.28, {}, "Lg"),
        (0.42, {}, "noise"),
        (2.9, {}, "I"),
        (0.07, {"aperture_km": 0.1, "hz": 90}, "Pg"),
        (0.003, {"aperture_km": 0.5, "hz": 12}, "electrical"),
        (0.003, {"aperture_km": 0.5, "hz": 1.5}, "P"),
    ],
)
def test_a_detection_by_itself_is_named_by_slowness_error_and_frequency(s_per_km, more, name):
    assert detection(T0, 70, s_per_km, **more).phase == name


@pytest.mark.parametrize(
    ("phases", "distance_km", "depth_km", "within_km"),
    [
        (("Pg", "Sg"), 40, 5, 5),
        (("Pn", "Sn", "Lg"), 500, 5, 25),
        (("Pn", "Sn"), 1400, 5, 60),
        (("P", "pP", "PcP", "ScP"), 4500, 250, 100),
        (("P", "PcP", "ScP", "S"), 5500, 560, 100),
        (("P", "pP", "sP", "PP"), 8000, 130, 150),
    ],
)
def test_an_events_phases_are_named_and_locate_it(phases, distance_km, depth_km, within_km):
    found = detections_of(phases, distance_km, depth_km, aperture_km=10, hz=3 if depth_km < 30 else 1)
    bulletin = bulletin_of(found)
    assert {arrival.id: arrival.phase for arrival in bulletin.arrivals} == {
        arrival.id: phase for arrival, phase in zip(found, phases, strict=True)
    }
    ((_, location),) = bulletin.located
    assert location.event.place.towards(ARRAY.moved(70, distance_km))[0] < within_km
    assert location.event.depth_km == pytest.approx(depth_km, abs=25)


def test_an_incoherent_s_takes_the_bearing_of_its_p_at_an_array_that_is_wide_for_it():
    def events(aperture_km):
        p, s = detections_of(("Pn", "Lg"), 330, aperture_km=aperture_km, hz=4)
        return bulletin_of([p, replace(s, phase="noise", quality=4, backazimuth_deg=250.0, snr=6)])

    ((event, location),) = events(9).located
    assert event.arrivals[1].phase in ("Sn", "Lg") and not event.arrivals[1].backazimuth_defining
    assert location.backazimuth_deg == pytest.approx(70, abs=0.5) and location.holds(ARRAY.moved(70, 330))
    assert names(events(0.3))[1] == "noise"


def test_a_rough_slowness_is_overruled_by_the_s_minus_p_time():
    p, s = detections_of(("Pn", "Sn"), 1300, aperture_km=0.5, error=0.03)
    rough = [detection(p.time_s, 70, 0.09, aperture_km=0.5, error=0.02, snr=200), replace(s, slowness_s_per_km=0.24)]
    assert rough[0].phase == "P" and names(bulletin_of(rough)) == ["Pn", "Sn"]


def test_the_forerunner_of_a_distant_s_is_not_called_pn():
    p, forerunner = detection(T0, 70, 0.064, aperture_km=20, hz=1, snr=400), detection(T0 + 200, 70, 0.125, snr=6)
    bulletin = bulletin_of([p, forerunner])
    assert forerunner.phase == "Pn" and names(bulletin) == ["P", "P"]
    assert [[each.time_defining for each in event.arrivals] for event in bulletin.events.values()] == [[True, False]]


def test_one_late_p_gives_no_depth_and_an_aftershock_is_an_event_of_its_own():
    p = detection(T0, 70, 0.06, aperture_km=20, hz=1, snr=40)
    coda, aftershock = (
        detection(T0 + late_s, 70, 0.06, aperture_km=20, hz=1, snr=snr) for late_s, snr in ((18, 6), (400, 30))
    )
    bulletin = bulletin_of([p, coda, aftershock])
    assert names(bulletin) == ["P"] * 3
    assert [[each.time_defining for each in event.arrivals] for event in bulletin.events.values()] == [
        [True, False],
        [True],
    ]


@settings(max_examples=10)
@given(st.floats(45, 200), st.floats(0, 360))
def test_two_events_keep_their_own_s_waves(apart_s, turn_deg):
    first = detections_of(("Pn", "Lg"), 300)
    second = [
        replace(a, id=a.id + "2", time_s=a.time_s + apart_s, backazimuth_deg=(70 + turn_deg) % 360) for a in first
    ]
    events = bulletin_of(first + second).events.values()
    assert [[each.id for each in event.arrivals] for event in events] == [[a.id for a in first], [a.id for a in second]]


def test_fixed_limits_and_an_analysts_names_are_kept():
    p, s = detections_of(("Pn", "Sn"), 900)
    incoherent = replace(s, phase="noise", quality=4, aperture_km=9.0)
    assert names(bulletin_of([p, incoherent], EventRules(limits=PhaseLimits()))) == ["Pn", "noise"]
    assert names(bulletin_of([p, replace(s, phase="Lg")], EventRules(limits=PhaseLimits()))) == ["Pn", "Lg"]
    assert names(bulletin_of([p, replace(s, phase="Lg")])) == ["Pn", "Sn"]
    assert names(bulletin_of([p, s.edited("me", T0, phase="Lg")])) == ["Pn", "Lg"]


def test_a_small_array_gives_a_teleseism_a_bearing_and_no_epicentre():
    (event,) = bulletin_of([detection(T0, 70, exact("P", 5000)[1], aperture_km=0.5, snr=50)]).events.values()
    assert event.location is None and event.bearing_deg[0] == pytest.approx(70) and event.bearing_deg[1] > 15


def test_unrelated_detections_seldom_pair_up():
    arrivals = unrelated(np.random.default_rng(5), 12, 25)
    with_s, with_later_p = false_pairs(arrivals, RULES)
    assert with_s + with_later_p <= 0.1 * sum(arrival.phase.startswith("P") for arrival in arrivals)
