import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arrayview import InputError, Slowness
from arrayview.core.geometry import Geometry, Place, Site
from arrayview.core.slowness import Estimate, SlownessError
from arrayview.core.times import format_iso, format_iso_times, format_time, format_times, parse_time, to_seconds
from tests.support import lateness_s, off_by_deg, sites_at, spiral, waves


@given(st.floats(0, 360), st.floats(1e-3, 10))
def test_slowness_keeps_its_polar_form(backazimuth_deg, s_per_km):
    slowness = Slowness.from_polar(backazimuth_deg, s_per_km)
    assert 0 <= slowness.backazimuth_deg < 360
    assert off_by_deg(slowness.backazimuth_deg, backazimuth_deg) < 1e-6
    assert slowness.s_per_deg == pytest.approx(111.195 * s_per_km)


def test_zero_slowness_has_no_direction():
    estimate = Estimate(Slowness(), SlownessError(1e-6, 1e-6, 0))
    assert (estimate.slowness.backazimuth_deg, estimate.slowness.velocity_km_per_s, estimate.backazimuth_error_deg) == (
        None,
    ) * 3


def test_errors_are_taken_along_and_across_the_vector():
    estimate = Estimate(Slowness.from_polar(90, 0.1), SlownessError(0.002**2, 0.01**2, 0))
    assert estimate.slowness_error_s_per_km == pytest.approx(0.002)
    assert estimate.backazimuth_error_deg == pytest.approx(np.degrees(0.1))


def test_the_site_nearest_the_source_is_earliest():
    geometry = sites_at([(0, 1), (0, -1)])
    assert geometry.delays_s(Slowness.from_polar(0, 0.2)) == pytest.approx([-0.2, 0.2])


@given(st.floats(0, 360), st.floats(0, 3))
def test_delays_match_a_remote_source(backazimuth_deg, s_per_km):
    delays_s = spiral().delays_s(Slowness.from_polar(backazimuth_deg, s_per_km))
    assert delays_s == pytest.approx(lateness_s(spiral(), backazimuth_deg, s_per_km), abs=1e-6)


@pytest.mark.parametrize("centre", [Place(-17, 179.999), Place(89.995, 40), Place(-78, -84)])
def test_offsets_need_no_care_at_the_date_line_or_a_pole(centre):
    geometry = Geometry.of([Site(str(azimuth), centre.moved(azimuth, 2)) for azimuth in (0, 90, 180, 270)])
    assert geometry.offsets_km[:, :2] == pytest.approx(np.array([(0, 2), (2, 0), (0, -2), (-2, 0)]), abs=2e-3)
    assert geometry.aperture_km == pytest.approx(4, abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "1991-12-17T06:49:53.3",
        "1991-12-17 06:49:53,300Z",
        "1991/12/17 06:49:53.3 UTC",
        "1991-12-17T08:49:53.3+02:00",
        "1991-351T06:49:53.3",
        "1991:351:06.49.53.3",
        "17-DEC-1991_06:49:53.3",
        "17.12.1991 06:49:53,3",
        "19911217T064953.3",
    ],
)
def test_spellings_of_one_time(text):
    assert parse_time(text) == pytest.approx(obspy.UTCDateTime(1991, 12, 17, 6, 49, 53.3).timestamp, abs=1e-6)


@pytest.mark.parametrize("text", ["01/02/2024 10:00", "1991-13-01", "1991-366T00:00", "noon", "", "1991-12-17T25:00"])
def test_unclear_times_are_refused(text):
    with pytest.raises(InputError, match="not a time"):
        parse_time(text)


@given(st.floats(-2e9, 4e9))
def test_times_survive_printing(time_s):
    assert to_seconds(format_iso(time_s)) == pytest.approx(time_s, abs=1.1e-6)


def test_recordings_are_read_only():
    with pytest.raises(ValueError, match="read-only"):
        waves(spiral()).samples[0, 0] = 1


@given(st.lists(st.floats(-4e9, 4e9), min_size=1, max_size=5))
def test_many_times_are_written_as_each_would_be(times_s):
    times_s = np.round(times_s, 4)
    assert format_iso_times(times_s) == [format_iso(time_s) for time_s in times_s.tolist()]
    for decimals in (1, 3, 5):
        ties_s = [*times_s.tolist(), 1.6e9 + 0.25, 1.6e9 + 0.0625, 1.6e9 + 59.9999996, -0.0625]
        assert format_times(ties_s, decimals) == [format_time(time_s, decimals) for time_s in ties_s]
