from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arrayview
from arrayview import Event, InputError, Place, Slowness
from arrayview.core.calibration.observations import Observation, observe_arrivals
from arrayview.core.calibration.regions import calibrate
from arrayview.core.corrections import Corrections
from arrayview.core.location.locator import locate
from arrayview.core.monitoring.arrival import ACCEPTED, REJECTED, Arrival
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.times import parse_time
from tests.support import T0, off_by_deg, spiral
from tests.support_events import (
    HEIGHTS_KM,
    KM_PER_DEG,
    MISLOCATION,
    POINTS_KM,
    STATICS_S,
    arc_deg,
    array_at,
    biased_array,
    biased_gather,
    direct_s,
    events_at,
    near,
    ray,
    record,
    spread_km,
)

#: Bokelmann's Table 1, in s/deg, with the predictions and the results of his Table 3.
GERESS = {
    "Nevada": (
        Place(37.2, -116.3),
        (322.1, 5.13),
        (320.8, 1.8, 0.7, 4.56, 0.21, 2.7),
        [(-3.06, 3.78), (-2.80, 3.55), (-2.70, 3.49), (-2.95, 3.31)],
    ),
    "Tuamotu": (
        Place(-21.9, -138.9),
        (310.7, 3.13),
        (320.9, 3.0, 3.4, 3.04, 0.26, 0.3),
        [(-2.09, 2.18), (-2.16, 2.45), (-2.00, 2.43), (-1.76, 2.56), (-1.98, 2.67), (-1.77, 2.18), (-1.61, 2.02)],
    ),
    "Poland": (
        Place(51.4, 16.2),
        (31.7, 13.75),
        (28.5, 2.1, 1.5, 12.75, 0.50, 2.0),
        [(6.07, 11.65), (5.69, 11.61), (5.08, 10.49), (6.20, 11.26), (6.55, 11.22), (6.36, 10.99), (6.72, 11.14)],
    ),
}


def observation(k, place, name, predicted, observed):
    return Observation(Event(T0 + k, near(place, k, 0), name=name), "P", 80, predicted, observed)


def test_bokelmanns_table_3_is_reproduced():
    observations = [
        observation(
            k, place, name, Slowness.from_polar(due[0], due[1] / KM_PER_DEG), Slowness(x / KM_PER_DEG, y / KM_PER_DEG)
        )
        for name, (place, due, _, vectors) in GERESS.items()
        for k, (x, y) in enumerate(vectors)
    ]
    regions = calibrate(observations, spiral()).regions
    assert {region.name for region in regions} == set(GERESS)
    for region in regions:
        angle, size, published = region.backazimuth_deg, region.slowness_s_per_km, GERESS[region.name][2]
        assert (angle.observed, angle.scatter, angle.significance) == pytest.approx(published[:3], abs=0.07)
        assert (size.observed * KM_PER_DEG, size.scatter * KM_PER_DEG) == pytest.approx(published[3:5], abs=0.007)
        assert size.significance == pytest.approx(published[5], abs=0.07)


def test_bokelmanns_bias_from_topography(data):
    bias = arrayview.topography_bias(arrayview.read_stations(data / "array-coordinates/derived/geres.csv"), 5.2)
    assert (
        bias.vertical.s_per_deg == pytest.approx(0.6, abs=0.03) and off_by_deg(bias.vertical.backazimuth_deg, 106) < 2
    )
    assert max(true.distance_s_per_km(seen) for true, seen in bias.arrows) == pytest.approx(bias.vertical.s_per_km)


def test_a_flat_array_has_no_bias_to_show():
    with pytest.raises(InputError, match="no elevations"):
        arrayview.topography_bias(spiral(), 5.2)


def test_a_region_across_north_has_a_mean_at_north():
    due = Slowness.from_polar(1, 0.06)
    seen = [observation(k, Place(60, 0), "", due, Slowness.from_polar(b, 0.06)) for k, b in enumerate((356, 2))]
    angle = calibrate(seen, spiral()).regions[0].backazimuth_deg
    assert (angle.observed, angle.residual) == pytest.approx((359, -2))


@given(
    st.floats(0, 360),
    st.floats(0.02, 0.2),
    st.floats(0, 360),
    st.floats(0, 0.06),
    st.floats(-0.2, 0.2),
    st.floats(-0.2, 0.2),
)
def test_a_correction_is_exact_at_its_region_and_can_be_undone_anywhere(angle, size, turn, shift, east, north):
    due, off = Slowness.from_polar(angle, size), Slowness.from_polar(turn, shift)
    seen = Slowness(due.east_s_per_km + off.east_s_per_km, due.north_s_per_km + off.north_s_per_km)
    corrections = calibrate([observation(0, Place(0, 0), "a", due, seen)], spiral(), least_events=1).corrections
    assert corrections.corrected(seen).distance_s_per_km(due) < 1e-9
    assert (
        corrections.as_observed(corrections.corrected(Slowness(east, north))).distance_s_per_km(Slowness(east, north))
        < 1e-6
    )
    assert corrections.corrected(Slowness(1, 1)) == Slowness(1, 1)


@pytest.fixture(scope="module")
def found():
    return arrayview.calibrate(biased_gather(), band_hz=(1, 4))


def test_the_mislocation_and_the_station_delays_are_recovered(found):
    (region,) = found.corrections.regions
    assert region.events == 4 and [len(each.observations) for each in found.regions] == [4, 1]
    shift = np.subtract(*([s.east_s_per_km, s.north_s_per_km] for s in (region.observed, region.predicted)))
    # F-k is pulled a little by delays of a quarter of a period.
    assert shift == pytest.approx(MISLOCATION, abs=0.003)
    assert [delay_s for _, delay_s in region.delays_s] == pytest.approx(STATICS_S, abs=0.01)


@pytest.mark.parametrize("method", ["fk", "beampack"])
def test_station_delays_sharpen_the_map_and_leave_the_slowness_raw(found, method):
    (east, *_, south), events = biased_array()
    look = {"start": events[0].time_s + ray(10.0, 50.0)[0] - 2, "length_s": 4, "band_hz": (1, 4), "method": method}
    plain, sharp = (arrayview.fk(east, **look, corrections=c).peak for c in (None, found.corrections))
    assert plain.relative_power < 0.6 and sharp.relative_power > 0.95
    assert off_by_deg(sharp.slowness.backazimuth_deg, 73.7) < 1
    assert off_by_deg(found.corrections.corrected(sharp.slowness).backazimuth_deg, 90) < 2.5
    other = arrayview.fk(south, band_hz=(1, 4), method=method, corrections=found.corrections).peak
    assert other.relative_power > 0.95 and found.corrections.corrected(other.slowness) == other.slowness


def test_a_beam_steered_by_the_corrections_regains_the_signal(found):
    recording, due = biased_array()[0][0], Slowness.from_polar(90, ray(10.0, 50.0)[1] / KM_PER_DEG)
    beam = arrayview.beam(recording, found.corrections.as_observed(due), corrections=found.corrections)
    # The pulse has a height of 1, and its top can fall between samples.
    assert arrayview.beam(recording, due).samples.max() < 0.5 and np.nanmax(beam.samples) > 0.9


def test_one_badly_timed_event_does_not_spoil_the_station_delays(found):
    good, partial, bad = found.observations[:3]
    noise_s = np.random.default_rng(0).normal(0, 0.3, 10)
    bad = replace(bad, delays_s=tuple((code, s + more) for (code, s), more in zip(bad.delays_s, noise_s, strict=True)))
    (region,) = calibrate(
        [good, replace(partial, delays_s=partial.delays_s[1:]), bad], biased_gather().geometry
    ).regions
    delays_s = np.array([delay_s for _, delay_s in region.correction.delays_s])
    assert delays_s == pytest.approx(STATICS_S, abs=0.01) and delays_s @ POINTS_KM == pytest.approx([0, 0], abs=1e-3)


def test_the_geometry_knows_of_its_station_delays(found):
    geometry = found.corrections.on_geometry(biased_array()[0][0].geometry)
    seen = found.corrections.regions[0].observed
    assert not geometry.is_plane and geometry.plane().is_plane
    assert geometry.longest_static_s == pytest.approx(np.abs(STATICS_S).max(), abs=0.01)
    assert geometry.take([3, 1]).site_delays_s(seen) == pytest.approx(STATICS_S[[3, 1]], abs=0.01)


def test_the_detector_keeps_raw_values_and_locates_with_corrected_ones(found):
    recording, event = (each[0] for each in biased_array())
    plain, better = (arrayview.detect(recording, corrections=c) for c in (None, found.corrections))
    (_, far), (_, close) = plain.located[0], better.located[0]
    assert arc_deg(far.event.place, event.place) > 10 and not far.corrected
    assert arc_deg(close.event.place, event.place) < 3 and list(close.corrected) == [better.arrivals[0].id]
    assert off_by_deg(better.arrivals[0].backazimuth_deg, 73.7) < 1.5
    assert better.arrivals[0].relative_power > plain.arrivals[0].relative_power + 0.1


def test_the_ellipse_allows_for_the_error_of_a_correction(found):
    (region,) = found.corrections.regions
    measured = {"backazimuth_deg": region.observed.backazimuth_deg, "slowness_s_per_km": region.observed.s_per_km}
    errors = {"backazimuth_error_deg": 0.5, "slowness_error_s_per_km": 0.0005}
    arrival = Arrival(time_s=0, phase="P", **vars(found.corrections.array), **measured, **errors)
    tables = (replace(found.corrections, regions=(replace(region, scatter_s_per_km=each),)) for each in (1e-6, 0.009))
    sure, rough = (locate([arrival], EventRules(), None, table) for table in tables)
    assert sure.event.place.towards(rough.event.place)[0] < 1 and rough.across_km > 1.5 * sure.across_km


def test_corrections_for_another_array_are_refused(found):
    with pytest.raises(InputError, match="another array"):
        arrayview.fk(arrayview.demo(), corrections=found.corrections)
    with pytest.raises(InputError, match="at least one"):
        Corrections(())


def test_the_local_velocity_is_found_from_the_elevations():
    geometry, events = (
        array_at(Place(0, 0), POINTS_KM, HEIGHTS_KM),
        events_at([near(Place(0, 50), *p) for p in spread_km(3, 25)]),
    )
    climb_s = HEIGHTS_KM * np.sqrt(5.2**-2 - (ray(10.0, 50.0)[1] / KM_PER_DEG) ** 2)
    recordings = [
        record(geometry, e, [(1, direct_s(geometry, e) + climb_s)], rate_hz=20, frequency_hz=2, seed=k)
        for k, e in enumerate(events)
    ]
    result = arrayview.calibrate(arrayview.make_gather(recordings, events), band_hz=(1, 4))
    assert result.local_velocities_km_per_s == pytest.approx([5.2] * 3, abs=0.2)
    assert result.velocity_histogram()[0].sum() == 3


def test_only_reviewed_arrivals_count_and_picks_overrule_correlation():
    gather, skipped = biased_gather(), []
    arrivals = [
        Arrival(
            time_s=e.time_s + ray(10.0, 50.0)[0], phase="P", backazimuth_deg=74, slowness_s_per_km=0.071, status=status
        )
        for e, status in zip(gather.events, (ACCEPTED, ACCEPTED, REJECTED, "unreviewed"), strict=False)
    ]
    flat = {arrivals[0].id: dict.fromkeys(gather.geometry.codes, arrivals[0].time_s)}
    picked, timed = observe_arrivals(gather, arrivals, flat, "ak135", skipped)
    assert [skip.event for skip in skipped] == list(gather.events[2:])
    assert np.abs(list(dict(picked.delays_s).values())).max() < 1e-6
    assert list(dict(timed.delays_s).values()) == pytest.approx(STATICS_S, abs=0.015)


#: The windows that the folder's notes give for MOR's four Semipalatinsk explosions.
MOR_WINDOWS = ("1987-11-15T03:38:07.2", "1988-11-12T03:37:04.0", "1989-02-12T04:22:07.0", "1989-10-19T09:56:58.6")


@pytest.fixture(scope="module")
def mor(data):
    return arrayview.select_events(
        arrayview.read_gather(data / "ktk-mor-nuclear", select="MOR*"), distance_deg=(30, 40)
    )


@pytest.mark.parametrize("fourth", range(4))
def test_three_semipalatinsk_explosions_correct_the_fourth_at_mor(mor, fourth):
    member = mor.members[fourth]
    others = replace(mor, members=tuple(each for each in mor.members if each is not member))
    corrections = arrayview.calibrate(others).corrections
    assert [region.events for region in corrections.regions] == [3]
    look = {"start": parse_time(MOR_WINDOWS[fourth]), "length_s": 3, "band_hz": (2, 6), "corrections": corrections}
    raw = arrayview.fk(member.read(member.span), **look).peak.slowness
    assert 30 < off_by_deg(raw.backazimuth_deg, 85) < 50
    assert off_by_deg(corrections.corrected(raw).backazimuth_deg, 85) < 15
