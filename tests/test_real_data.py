"""Recorded data against the values that ObsPy's array_processing gives (each folder's SOURCE.md)."""

import pytest

import arrayview
from tests.support import cli_json, off_by_deg

both_methods = pytest.mark.parametrize("method", ["fk", "beampack"])


@pytest.fixture(scope="module")
def yka(data):
    return arrayview.read(data / "yka-2012-okhotsk")


@both_methods
def test_graefenberg_p(data, method):
    result = cli_json(
        *("fk", data / "grf-1991-kuril", "--select", "GR.GR[ABC]*", "--start", "1991-12-17T06:49:53.3"),
        *("--length", 8, "--band", 0.5, 2, "--method", method),
    )
    assert result["backazimuth_deg"] == pytest.approx(26, abs=2)
    assert result["slowness_s_per_deg"] == pytest.approx(4.8, abs=0.25)
    assert (len(result["channels"]), result["warnings"]) == (13, [])


@both_methods
@pytest.mark.parametrize(
    ("start", "backazimuth_deg", "s_per_deg"),
    [("07:49", 307.1, 6.83), ("11:54.5", 307.7, 4.36), ("14:25.6", 307.2, 13.41)],
)
def test_yellowknife_p_scp_and_s(yka, method, start, backazimuth_deg, s_per_deg):
    slowness = arrayview.fk(
        yka, start=f"2012-08-14T03:{start}", length_s=8, band_hz=(0.5, 2), method=method
    ).peak.slowness
    assert off_by_deg(slowness.backazimuth_deg, backazimuth_deg) < 3
    assert slowness.s_per_deg == pytest.approx(s_per_deg, rel=0.06)


@both_methods
@pytest.mark.parametrize(
    ("start", "backazimuth_deg", "km_per_s"), [("07:00", 319.3, 0.379), ("11:00", 250, 0.34), ("13:45", 321.7, 0.357)]
)
def test_brp_infrasound(data, method, start, backazimuth_deg, km_per_s):
    recording = arrayview.read(data / "infrapy-brp")
    slowness = arrayview.fk(
        recording, start=f"2012-04-09T18:{start}", length_s=10, band_hz=(1, 5), method=method
    ).peak.slowness
    assert off_by_deg(slowness.backazimuth_deg, backazimuth_deg) < 3
    assert slowness.velocity_km_per_s == pytest.approx(km_per_s, rel=0.06)


@both_methods
def test_java_p_crosses_the_nodal_array_in_more_than_the_window(data, method):
    result = cli_json(
        *("fk", data / "nodal-bayan-obo/java-2024-06-30", "--start", "2024-06-30T16:15:28.5", "--length", 8),
        *("--band", 0.3, 1.5, "--method", method),
    )
    assert off_by_deg(result["backazimuth_deg"], 183.5) < 3
    assert result["slowness_s_per_km"] == pytest.approx(0.0661, rel=0.06)
    assert len(result["channels"]) == 143


def test_adak_elements_share_a_station_code_and_one_is_flipped(data):
    result = cli_json(
        "fk",
        data / "adak-bogoslof",
        "--flip",
        "*.02.*",
        "--start",
        "2017-06-10T13:59",
        "--length",
        120,
        "--band",
        0.5,
        2,
    )
    assert result["backazimuth_deg"] == pytest.approx(66, abs=2)
    assert result["velocity_km_per_s"] == pytest.approx(0.347, abs=0.01)


def test_norsar_channels_without_coordinates_are_named(data):
    result = cli_json("info", data / "noa-2021-regional", "--start", "2021-01-05T17:43")
    assert any("NS.HOMB.00.HHZ" in warning and "coordinates" in warning for warning in result["warnings"])
    assert result["sampling_rate_hz"] == 40


def test_events_come_from_quakeml_and_from_sac_headers(data):
    kuril = cli_json("info", data / "grf-1991-kuril", "--select", "GR.GR[ABC]*")
    assert kuril["aperture_km"] == pytest.approx(99.6, abs=0.1)
    assert (kuril["events"][0]["depth_km"], kuril["events"][0]["backazimuth_deg"]) == pytest.approx(
        (126.2, 26.5), abs=0.1
    )
    (java,) = cli_json("info", data / "nodal-bayan-obo/java-2024-06-30")["events"]
    assert java["time"].startswith("2024-06-30T16:06:29.3") and java["backazimuth_deg"] == pytest.approx(183.6, abs=0.1)
