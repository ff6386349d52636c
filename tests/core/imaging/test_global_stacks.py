import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arrayview
from arrayview import Place
from arrayview.core.earth.phases import ray_path
from arrayview.core.earth.rays import to_surface
from arrayview.core.imaging.global_stack import Binning, Bins
from arrayview.core.imaging.stack_trace import StackTrace, reduce_vespagram
from tests.support_events import KM_PER_DEG, POINTS_KM, array_at, direct_s, events_at, ray, record, vector


@pytest.mark.parametrize("stack", ["root", "pws"])
def test_the_stack_trace_has_each_phase_with_its_signed_slowness(stack):
    geometry, (event,) = array_at(Place(0, 0), POINTS_KM), events_at([Place(0, 50)])
    first_s = ray(10.0, 50.0)[0]
    far_side_s = first_s + 60 - POINTS_KM @ vector(270, 3 / KM_PER_DEG)
    recording = record(geometry, event, [(1, direct_s(geometry, event)), (0.5, far_side_s)], noise=0.03)
    vespagram = arrayview.global_vespagram(arrayview.make_gather([recording], [event]).members[0], stack=stack)
    assert vespagram.s_per_deg[[0, -1]] == pytest.approx([-10, 15])
    trace = arrayview.stack_trace(vespagram)
    for due_s, s_per_deg, size in ((first_s, ray(10.0, 50.0)[1], 1), (first_s + 60, -3, 0.5)):
        at = int(np.argmax(np.nan_to_num(trace.amplitudes) * (np.abs(trace.times_s - due_s) < 10)))
        assert abs(trace.times_s[at] - due_s) <= 1 and trace.s_per_deg[at] == pytest.approx(s_per_deg, abs=0.3)
        assert trace.amplitudes[at] == pytest.approx(size, abs=0.1)
    assert np.nanmax(trace.amplitudes[trace.times_s < first_s - 20]) < 0.03


@given(st.integers(0, 1000), st.sampled_from([0.05, 0.25, 1.0]))
def test_each_second_keeps_the_top_of_its_most_powerful_beam(seed, step_s):
    per_second = round(1 / step_s)
    envelope = np.random.default_rng(seed).random((5, 7, per_second))
    trace = reduce_vespagram(envelope.reshape(5, -1), np.arange(5.0), 103.0, step_s, 100.0)
    rows = np.sum(envelope**2, axis=2).argmax(axis=0)
    tops = envelope.max(axis=2)[rows, np.arange(7)]
    assert trace.first_s == 3 and list(trace.s_per_deg) == list(rows)
    assert trace.amplitudes == pytest.approx(tops / tops.max())


def test_bins_average_gate_and_weigh_slowness_by_amplitude():
    bins, (one, other) = Bins(Binning(1.0, to_surface=False), 400), np.full((2, 400), 0.02)
    one[200:210], one[300], other[200:210] = 1, 0.15, 0.5
    bins.add(StackTrace(one, np.full(400, 6.0), 0, 0.0), 50.2, 0)
    bins.add(StackTrace(other, np.full(400, 9.0), 0, 0.0), 50.9, 0)
    stack = bins.stack()
    assert stack.counts[50] == stack.counts.sum() == 2 and np.isnan(stack.amplitudes[49]).all()
    assert stack.s_per_deg[50, 205] == pytest.approx(7) and stack.amplitudes[50, 300] == pytest.approx(0.085 / 0.75)
    assert list(np.flatnonzero(stack.gated()[50])) == [*range(200, 210), 300]
    assert stack.sta_lta()[50, 209] == pytest.approx(0.75 / (0.075 + 0.9 * 0.02), rel=1e-4)
    assert not stack.sta_lta()[50, :200].any()


@pytest.mark.parametrize("depth_km", [33.0, 600.0])
def test_an_event_moved_to_the_surface_keeps_its_slowness(depth_km):
    more_deg, later_s = to_surface(depth_km, 40.0, "ak135")
    (deep_s, deep_slowness), (surface_s, surface_slowness) = ray(depth_km, 40.0), ray(0.0, 40.0 + more_deg)
    assert deep_s + later_s == pytest.approx(surface_s, abs=0.1) and deep_slowness == pytest.approx(
        surface_slowness, abs=0.01
    )


def test_a_ray_goes_the_way_of_its_phase():
    reflected, far_side = ray_path("ak135", "PcP", 40, 0), ray_path("ak135", "PKKP", 110, 0)
    assert (reflected.depths_km.max(), reflected.angles_deg[-1]) == pytest.approx((2891.5, 40), abs=0.1)
    assert far_side.angles_deg[-1] == pytest.approx(-250, abs=0.1) and far_side.s_per_deg < 0


def test_the_nodal_teleseisms_land_on_the_p_curve_with_its_slowness(data):
    stack = arrayview.global_stack(arrayview.read_gather(data / "nodal-bayan-obo"), length_s=600)
    assert list(stack.counts[stack.counts > 0]) == [1, 1, 1]
    for row in np.flatnonzero(stack.counts):
        due_s, s_per_deg = ray(0.0, stack.distances_deg[row])
        first = np.flatnonzero(stack.gated()[row] > 0)[0]
        top = first + int(np.argmax(stack.amplitudes[row, first : first + 6]))
        # Half a bin is worth 2 s.
        assert abs(stack.times_s[top] - due_s) < 4 and stack.amplitudes[row, top] > 0.5
        assert stack.s_per_deg[row, top] == pytest.approx(s_per_deg, abs=0.25)
