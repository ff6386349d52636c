import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arrayview
from arrayview import InputError, Slowness
from arrayview.core.components import Components
from arrayview.core.estimation.polarisation import particle_motion
from arrayview.core.spans import Window
from tests.support import T0, off_by_deg, recording_of, spiral
from tests.support_motion import p_motion, sh_motion, shaken

WINDOW = {"start": T0 + 14, "length_s": 2, "band_hz": (1, 6)}


@settings(max_examples=12)
@given(st.floats(0, 360), st.floats(10, 80))
def test_a_p_wave_points_back_to_its_source_and_lies_along_l(backazimuth_deg, incidence_deg):
    motion = shaken(spiral(), (15, backazimuth_deg, 0.12, p_motion(backazimuth_deg, incidence_deg)))
    found = arrayview.polarize(motion, frame="LQT", **WINDOW)
    assert off_by_deg(found.backazimuth_deg, backazimuth_deg) < 0.01
    assert (found.incidence_deg, found.rectilinearity) == pytest.approx((incidence_deg, 1), abs=0.01)
    assert found.motion.samples[0].max() > 0.9 and np.abs(found.motion.samples[1:]).max() < 0.01


def test_rotations_are_obspys():
    from obspy.signal.rotate import rotate_ne_rt, rotate_zne_lqt

    motion = shaken(spiral(3), noise=1)
    z, n, e = (one.samples[1].astype(float) for one in motion)
    lqt, zrt = motion.rotated("LQT", 230, 25), motion.rotated("ZRT", 230)
    assert np.array([one.samples[1] for one in lqt]) == pytest.approx(
        np.array(rotate_zne_lqt(z, n, e, 230, 25)), abs=1e-5
    )
    assert np.array([one.samples[1] for one in zrt]) == pytest.approx(np.array([z, *rotate_ne_rt(n, e, 230)]), abs=1e-5)
    assert [one.ids[0] for one in zrt] == ["XX.S00..BHZ", "XX.S00..BHR", "XX.S00..BHT"]


def test_circular_motion_is_planar_and_not_rectilinear():
    angle = np.tile(2 * np.pi * 3 * np.arange(1200) / 40, (1, 1))
    rows = np.cos(angle), 0.6 * np.sin(angle), 0.8 * np.sin(angle)
    found = arrayview.polarize(Components(*(recording_of(spiral(1), row) for row in rows)), **WINDOW)
    assert (found.rectilinearity, found.planarity) == pytest.approx((0.5, 1), abs=0.01)
    assert "far from a line" in found.warnings[0]


def test_tracks_follow_two_waves_in_each_band_and_skip_a_gap():
    motion = shaken(spiral(), (8, 70, 0.1, p_motion(70, 30)), (16, 70, 0.1, sh_motion(70)), noise=0.01)
    east = motion.east.samples.copy()
    east[:, 920:960] = east[0, :] = np.nan
    motion = Components(motion.up, motion.north, recording_of(spiral(), east, code="BHE"))
    steering = Slowness.from_polar(70, 0.1)
    track = arrayview.sliding_polarize(motion, start=T0 + 7, length_s=2, step_s=8, bands_hz=[(1, 3), (3, 6)])
    assert track.steering.distance_s_per_km(steering) < 0.005
    assert track.incidence_deg[:, :2] == pytest.approx(np.array([[30, 90]] * 2), abs=1)
    assert track.sites.tolist() == [[11, 11, 0]] * 2 and np.isnan(track.rectilinearity[:, 2]).all()
    one = arrayview.polarize(motion, start=T0 + 7, length_s=2, band_hz=(3, 6), slowness=track.steering)
    assert (track.backazimuth_deg[1, 0], track.planarity[1, 0]) == pytest.approx(
        (one.backazimuth_deg, one.planarity), abs=1e-3
    )


def test_particle_motion_of_one_site():
    motion, steering = shaken(spiral(), (15, 70, 0.1, sh_motion(70)), noise=1e-3), Slowness.from_polar(70, 0.1)
    path = particle_motion(motion, Window(T0 + 14, 2), steering, channel_id="XX.S07..BHZ")
    assert path.channels == ("XX.S07..BHZ",) and path.samples[:, 40] == pytest.approx([0, 0, 1], abs=0.01)
    with pytest.raises(InputError, match="no frame"):
        particle_motion(motion, Window(T0 + 14, 2), steering, "XYZ")


def test_a_track_says_when_its_windows_follow_no_clear_wave():
    noise = (recording_of(spiral(), np.random.default_rng(n).standard_normal((12, 1200))) for n in range(3))
    track = arrayview.sliding_polarize(Components(*noise), length_s=2, step_s=8, bands_hz=[(2, 6)])
    assert "no clear wave" in track.warnings[0]
