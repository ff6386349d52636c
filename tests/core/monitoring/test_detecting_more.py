from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import arrayview
from arrayview.core.monitoring.beam_levels import beam_powers
from arrayview.core.monitoring.default_recipe import default_recipe
from arrayview.core.monitoring.detector import trace_detector
from arrayview.core.monitoring.f_statistic import threshold_ratio
from arrayview.core.monitoring.recipe import Averages, BeamSet, EventRules, FSettings, PhaseLimits
from arrayview.core.monitoring.triggers import StaLta
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band
from arrayview.io.resources.recipes import parse_recipe, recipe_text
from tests.benchmarks import known_events
from tests.core.monitoring.test_detector import RECIPE, RING, TRUTH, detect, noisy
from tests.support import T0, cli_json, lateness_s, off_by_deg, recording_of, run_cli, spiral, waves, write_folder
from tests.support_detection import placed_spiral, wave_trains
from tests.support_live import regional_array

BY_F = replace(RECIPE, detector="f", beam_sets=(*RECIPE.beam_sets, BeamSet("T01", 16, RING, (2, 5), 3.5)))


def seconds(arrivals):
    return [round(arrival.time_s - T0) for arrival in arrivals]


def test_f_is_the_beams_power_over_what_it_leaves():
    recording = waves(spiral(), (60, 0, 0.0), length_s=90, noise=0.3)
    beam = replace(RECIPE.beams()[0], slowness=arrayview.Slowness())
    trace = trace_detector(recording, beam, BY_F, recording.span)
    at = int(np.argmin(np.abs(trace.times_s - T0 - 61)))
    rows = sosfilt(butter(3, (2, 5), "bandpass", fs=40, output="sos"), recording.samples)[:, 59 * 40 : 61 * 40]
    mean = rows.mean(axis=0)
    assert trace.sta[at] ** 2 == pytest.approx(11 * 12 * np.sum(mean**2) / np.sum((rows - mean) ** 2), rel=0.1)


def test_noise_passes_the_f_threshold_as_often_as_it_should():
    roots = np.sqrt(np.random.default_rng(0).f(12, 12 * 8, 200_000))
    assert np.mean(roots / roots.mean() > threshold_ratio(9, 6, 0.01)) == pytest.approx(0.01, rel=0.1)


def test_f_finds_waves_but_no_incoherent_burst_whatever_the_chunks():
    recording = noisy(*TRUTH)
    samples = recording.samples.copy()
    samples[:, 1800:2000] *= 8
    recording = replace(recording, samples=samples)
    assert seconds(detect(recording)) == [45, 100, 160, 230]
    found = detect(recording, BY_F)
    assert seconds(found) == [100, 160, 230] and all(arrival.f_statistic > 10 for arrival in found)
    assert [a.snr for a in detect(recording, BY_F, chunk_s=37)] == pytest.approx([a.snr for a in found], rel=1e-3)


def test_the_f_threshold_adapts_to_coherent_noise():
    trains = [(0, 60, 0.125, 1.0, 1e6), (200, 210, 0.25, 8.0, 1)]
    recording = wave_trains(spiral(), trains, rate_hz=40, length_s=260, frequency_hz=3, seed=1)
    assert seconds(detect(recording, BY_F)) == [200]


def test_a_recipe_keeps_its_detector_and_its_limits_in_its_file():
    plain = replace(BY_F, f=FSettings(3.0))
    limited = replace(RECIPE, events=EventRules(limits=PhaseLimits(sn=4.0)))
    assert [parse_recipe("a", recipe_text(recipe)) for recipe in (plain, limited)] == [plain, limited]


@pytest.mark.parametrize("at_s", [5, 9, 15])
def test_the_start_of_the_data_is_searched(at_s):
    assert seconds(detect(waves(spiral(), (at_s, 60, 0.125), length_s=40, noise=0.1))) == [at_s]


@pytest.mark.parametrize(
    ("quiet_stas", "ratio", "triggers"), [(3, 7, False), (3, 10, True), (8, 7, True), (8, 5, False)]
)
def test_the_fewer_stas_stand_in_for_the_lta_the_higher_is_the_threshold(quiet_stas, ratio, triggers):
    detector = StaLta(Averages(), np.array([4.0]))
    levels = np.repeat(np.float32([[1] * quiet_stas + [ratio, 1, 1, 1]]), 5, axis=1)
    assert bool(detector.feed(levels, 0.0) + detector.finish(20.0)) == triggers


def test_data_that_begin_within_a_signal_get_a_warning():
    def warnings(at_s):
        trains = [(at_s, 60, 0.125, 50.0, 8)]
        return arrayview.detect(wave_trains(spiral(), trains, rate_hz=40, length_s=70, frequency_hz=3, seed=1)).warnings

    assert any("begin within a signal" in each for each in warnings(1)) and warnings(30) == ()


@pytest.fixture(scope="module")
def long_coda():
    """An Sn at 90 s after P that is 1.5 times the coda there."""
    trains = [(30, 70, 0.124, 200.0, 60), (120, 70, 0.222, 1.5 * 200 * np.exp(-1.5), 40)]
    return wave_trains(placed_spiral(7, 0.4), trains, rate_hz=40, length_s=200, frequency_hz=4, seed=2)


def test_an_s_that_hardly_rises_above_the_coda_is_found_whatever_the_chunks(long_coda):
    recipe = default_recipe(long_coda)
    (found,) = (arrival for arrival in detect(long_coda, recipe) if arrival.time_s > T0 + 60)
    assert (found.beam, found.phase) == ("coda", "Sn") and abs(found.time_s - T0 - 120) < found.time_error_s
    assert [a.time_s for a in detect(long_coda, recipe, chunk_s=23) if a.beam == "coda"] == [found.time_s]


def test_beam_powers_are_those_of_a_plane_wave_and_lack_only_where_too_few_channels_are_left():
    geometry, times_s = spiral(9), np.arange(2400) / 40
    samples = 3 * np.sin(2 * np.pi * 4 * (times_s - lateness_s(geometry, 70, 0.2)[:, None]))
    samples[1:, 1200:1600] = np.nan
    steerings = [Slowness.from_polar(70, 0.2), Slowness.from_polar(250, 0.2)]
    toward, away = beam_powers(recording_of(geometry, samples), Band(2, 6), steerings, T0 + np.arange(2, 58, 4.0))
    assert np.flatnonzero(np.isnan(toward)).tolist() == [7, 8, 9]
    assert np.allclose(np.delete(toward, [6, 7, 8, 9]), 9 * 3**2 / 2, rtol=0.01) and np.nanmax(away) < 0.3 * toward[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_coda_without_an_s_gives_none(seed):
    trains = [(30, 70, 0.124, 200.0, 60)]
    recording = wave_trains(spiral(7, 0.4), trains, rate_hz=40, length_s=200, frequency_hz=4, seed=seed)
    assert "coda" not in [arrival.beam for arrival in detect(recording, default_recipe(recording))]


def test_interference_is_noise_and_makes_no_event():
    bulletin = arrayview.detect(waves(placed_spiral(7, 0.3), (40, 0, 0.0), frequency_hz=12, length_s=60, noise=0.05))
    (found,) = bulletin.arrivals
    assert found.phase == "noise" and "electrical" in found.warnings[-1] and not bulletin.events


@pytest.mark.parametrize(("radius_km", "rate_hz", "top_hz"), [(0.05, 1000, 320), (0.3, 200, 80), (1.5, 40, 16)])
def test_the_default_bands_overlap_and_reach_high(radius_km, rate_hz, top_hz):
    recipe = default_recipe(waves(spiral(9, radius_km), rate_hz=rate_hz, length_s=1))
    bands = sorted({each.band_hz for each in recipe.beam_sets})
    assert bands[-1][1] == top_hz and all(upper[0] < lower[1] for lower, upper in pairwise(bands))


def test_detect_names_a_reversed_channel(tmp_path):
    recording = waves(placed_spiral(9, 0.25), (40, 120, 0.07), length_s=60, noise=0.01).flipped(["XX.S03..BHZ"])
    folder = write_folder(tmp_path / "data", recording)
    result = cli_json("detect", folder)
    assert any("S03" in each and "revers" in each for each in result["warnings"])


def test_psars_hour_of_noise_gives_no_event(data):
    result = cli_json("detect", data / "psar-2013-3c-noise")
    assert result["events"] == result["bearings"] == []


def test_rutfords_icequakes_are_found_with_no_settings(data):
    folder = data / "rutford-icequakes"
    words = folder / "rutford_2020-01-01T0130.mseed", "--stations", folder / "AS_stations.txt"
    result = cli_json("detect", *words, "--start", "2020-01-01T01:30:47", "--length", "3")
    for clock, backazimuth_deg in (("47.7", 171), ("48.8", 258)):
        (found,) = (each for each in result["detections"] if each["time"][17:21] == clock)
        assert found["phase"] == "Pg" and off_by_deg(found["backazimuth_deg"], backazimuth_deg) < 10


def test_the_known_events_are_named_and_located(data):
    scores = [
        known_events.score(case, known_events.detected(case["arguments"], data)) for case in known_events.cases(data)
    ]
    located, off_km = [each for each in scores if each.event], {each.case["array"]: each.off_km for each in scores}
    assert sum(each.is_named("p") for each in scores) >= 29 and sum(each.is_named("s") for each in scores) >= 14
    assert sum(each.off_km <= 40 for each in scores if each.case["arguments"].startswith("noa")) >= 11
    assert off_km["YKA"] < 150 and off_km["GRF"] < 250
    assert sum(each.holds_truth for each in located) >= 0.85 * len(located)
    # The two small arrays resolve no teleseism's distance.
    distant = [each for each in scores if each.case["array"] in ("KTK", "MOR") and each.case["p_names"] == "P"]
    assert not any(each.event for each in distant) and sum(bool(each.bearing) for each in distant) >= 8
    assert "Events with a bearing" in run_cli("detect", data / "yka-2012-okhotsk", "--end", "2012-08-14T02:35")[1]


def test_an_s_that_triggers_is_not_found_in_the_coda_as_well():
    recording = regional_array()
    after_s = [arrival.time_s - T0 for arrival in detect(recording, default_recipe(recording))]
    assert after_s == pytest.approx([100, 125, 195, 220, 300, 325], abs=0.5)
