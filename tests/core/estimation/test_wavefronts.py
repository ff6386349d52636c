"""The elevation term and the curved wavefront, in every method that uses delays."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st

import arrayview
from arrayview import InputError, Slowness
from arrayview.core.estimation.steering import steered_power
from tests.support import T0, spiral
from tests.support_motion import pulses_at

TRUTH = Slowness.from_polar(60, 0.15)
WINDOW = {"start": T0 + 13.5, "length_s": 3, "band_hz": (1, 6)}


def from_point(geometry, source_km, km_per_s):
    """Straight rays from a point, given as east, north and up."""
    late_s = (np.linalg.norm(geometry.offsets_km - source_km, axis=1) - np.linalg.norm(source_km)) / km_per_s
    return pulses_at(geometry, 15 + late_s)


@pytest.fixture(scope="module", params=["hills", "near source"])
def case(request):
    toward = np.array([np.sin(np.pi / 3), np.cos(np.pi / 3), 0])
    if request.param == "hills":
        below = 1e7 * (0.45 * toward - [0, 0, np.sqrt(1 - 0.45**2)])
        return from_point(spiral(relief_km=0.3), below, 3.0), {"local_velocity_km_per_s": 3.0}
    return from_point(spiral(14, 4), 7 * toward, 1 / 0.15), {"source_distance_km": 7.0}


@pytest.mark.parametrize("method", ["fk", "beampack", "capon", "music", "cophase"])
def test_slowness_methods(case, method):
    recording, wavefront = case
    assert arrayview.fk(recording, method=method, grid_points=61, **WINDOW).peak.relative_power < 0.7
    analysis = arrayview.fk(recording, method=method, grid_points=61, **WINDOW, **wavefront)
    assert analysis.peak.slowness.distance_s_per_km(TRUTH) < 3e-4 and analysis.peak.relative_power > 0.999
    assert analysis.map.highest().distance_s_per_km(TRUTH) < analysis.map.grid.step_s_per_km


def test_sliding_beams_vespagram_beaman_and_alignment(case):
    recording, wavefront = case
    track = arrayview.sliding_fk(recording, step_s=1, end=T0 + 16.5, **WINDOW, **wavefront)
    assert track.peak(0).slowness.distance_s_per_km(TRUTH) < 3e-4 and track.relative_power[0] > 0.999
    assert arrayview.fk_movie(recording, track).frame(0).power.max() > 0.95
    assert np.nanmax(arrayview.beam(recording, TRUTH, **wavefront).samples) == pytest.approx(1, abs=0.003)
    peak = arrayview.vespagram(recording, backazimuth_deg=60, **wavefront).peak
    assert (peak.slowness.s_per_km, peak.amplitude) == pytest.approx((0.15, 1), abs=0.004)
    powers = arrayview.beaman(recording, start=T0 + 14, end=T0 + 16, interval_s=2, **wavefront)
    assert powers.strongest(0).distance_s_per_km(TRUTH) < 0.012
    assert np.abs(arrayview.align(recording, time=T0 + 15, **wavefront).residuals_s).max() < 0.002


def test_the_patchwise_map_is_the_direct_sum():
    geometry = spiral(9, 3, relief_km=0.4).with_wavefront(3.0, 20.0)
    values = np.exp(2j * np.pi * np.random.default_rng(0).random((4, 9))).astype(np.complex64)
    frequencies_hz, axis = np.arange(1.0, 5), np.linspace(-0.4, 0.4, 201)
    delays_s = geometry.delay_table_s(*np.meshgrid(axis, axis)) - geometry.delays_s(TRUTH)
    beams = [
        np.mean(row * np.exp(2j * np.pi * hz * delays_s), axis=2)
        for row, hz in zip(values, frequencies_hz, strict=True)
    ]
    direct = np.sum(np.abs(beams) ** 2, axis=0)
    assert (
        np.abs(steered_power(values, frequencies_hz, geometry, TRUTH, axis, axis) - direct).max() < 0.02 * direct.max()
    )


@given(st.floats(0, 360), st.floats(1, 19_000))
def test_a_curved_wavefront_follows_great_circles(backazimuth_deg, distance_km):
    sphere, geometry = Geodesic(6371.0, 0), spiral(8, 400)
    source = sphere.Direct(0, 0, backazimuth_deg, distance_km)
    paths_km = []
    for east, north in zip(geometry.east_km, geometry.north_km, strict=True):
        site = sphere.Direct(0, 0, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
        paths_km.append(sphere.Inverse(site["lat2"], site["lon2"], source["lat2"], source["lon2"])["s12"])
    curved, expected_s = geometry.with_wavefront(None, distance_km), 0.1 * (np.array(paths_km) - distance_km)
    assert curved.delays_s(Slowness.from_polar(backazimuth_deg, 0.1)) == pytest.approx(expected_s, abs=1e-3)
    assert curved.the_long_way().delays_s(Slowness.from_polar(backazimuth_deg, -0.1)) == pytest.approx(
        -expected_s, abs=1e-3
    )


@pytest.mark.parametrize("values", [(0, None), (float("nan"), None), (None, -5), (None, 50_000)])
def test_an_impossible_wavefront_is_refused(values):
    with pytest.raises(InputError):
        spiral().with_wavefront(*values)
