import numpy as np
import pytest
from obspy.signal.array_analysis import array_transff_freqslowness

import arrayview
from tests.support import sites_at, spiral


def test_two_sites_give_a_squared_cosine():
    response = arrayview.array_response(
        sites_at([(0, 0), (2, 0)]), band_hz=(1.5, 1.5), max_slowness_s_per_km=0.5, grid_points=101
    )
    assert response.map.power[7] == pytest.approx(
        np.cos(np.pi * 1.5 * 2 * response.map.grid.axis_s_per_km) ** 2, abs=1e-5
    )
    assert (response.narrowest_s_per_km, response.narrowest_azimuth_deg) == pytest.approx((1 / 6, 90), rel=1e-3)
    assert (response.widest_s_per_km, response.widest_azimuth_deg) == (None, 0)
    assert response.side_lobe_db == pytest.approx(0, abs=0.02)


def test_a_uniform_line_has_its_first_side_lobe_13_db_down():
    response = arrayview.array_response(
        sites_at([(0, i) for i in range(20)]), band_hz=(1, 1), max_slowness_s_per_km=0.4, grid_points=401
    )
    assert response.side_lobe_db == pytest.approx(-13.2, abs=0.1)
    assert response.narrowest_s_per_km == pytest.approx(0.886 / 20, rel=0.01)


def test_the_broadband_response_agrees_with_obspy():
    ours = arrayview.array_response(spiral(), band_hz=(1, 4), max_slowness_s_per_km=0.4, grid_points=21).map.power
    theirs = array_transff_freqslowness(np.array(spiral().offsets_km), 0.4, 0.04, 1, 4, 0.05, coordsys="xy")
    assert ours == pytest.approx(theirs.T, abs=3e-3)
