import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arrayview
from arrayview import InputError, Slowness
from arrayview.core.alignment.adaptive import epsilon_errors_s
from arrayview.core.alignment.moveout import model_moveout
from arrayview.core.earth.events import Event, bearing
from arrayview.core.geometry import Geometry, Place, Site
from tests.support import T0, lateness_s, recording_of, spiral
from tests.support_motion import pulses_at

both_methods = pytest.mark.parametrize("method", ["adaptive", "mccc"])
OPTIONS = {"time": T0 + 30, "slowness": Slowness.from_polar(40, 0.06), "window_s": (-3, 3), "band_hz": (0.3, 3)}


def network(sites=20, sigma_s=0.2, noise=0.0, seed=0):
    geometry, statics_s = spiral(sites, 60), np.random.default_rng(seed + 999).normal(0, sigma_s, sites)
    statics_s -= statics_s.mean()
    times_s = 30 + lateness_s(geometry, 40, 0.06) + statics_s
    return pulses_at(geometry, times_s, 1, 20, noise, seed), statics_s, times_s


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(2, 20), st.sampled_from(["adaptive", "mccc"]))
def test_a_late_channel_has_a_positive_residual_between_samples(seed, sites, method):
    recording, statics_s, _ = network(sites, 0.1, seed=seed)
    assert arrayview.align(recording, method=method, **OPTIONS).residuals_s == pytest.approx(statics_s, abs=0.003)


@both_methods
def test_one_pick_on_the_stack_times_every_channel_and_feeds_the_fit(method):
    recording, _, times_s = network(noise=0.02)
    alignment = arrayview.align(recording, method=method, **{**OPTIONS, "time": T0 + 29.3, "slowness": None})
    first, last = alignment.iterations[0], alignment.iterations[-1]
    assert last.misfit < 0.05 * first.misfit and last.quadratic.max() > 1.5 * first.quadratic.max()
    assert last.linear == pytest.approx(alignment.traces().mean(axis=0), abs=1e-6)
    picks = alignment.picks(alignment.stack_times_s[last.linear.argmax()])
    assert [pick.time_s - T0 for pick in picks] == pytest.approx(times_s, abs=0.035)
    fit = arrayview.fit_plane_wave(recording, dict(zip(alignment.geometry.codes, alignment.times_s, strict=True)))
    assert fit.slowness.distance_s_per_km(OPTIONS["slowness"]) < 0.005


def test_the_epsilon_rule_and_its_floor():
    lags_s = np.linspace(-1, 1, 41)
    assert epsilon_errors_s(lags_s, np.array([2 + 8 * lags_s**2, 1 + 0.01 * lags_s**2]), 1.25) == pytest.approx(
        [0.25, 1]
    )
    assert arrayview.align(network()[0], **OPTIONS).errors_s == pytest.approx(0.0375)


@pytest.mark.parametrize(("method", "calibrated"), [("adaptive", True), ("mccc", False), ("adaptive", False)])
def test_errors_grow_with_noise_and_hold_the_truth(method, calibrated):
    noise, scores, errors = np.linspace(0.08, 0.3, 30)[:, None], [], []
    for seed in range(10):
        recording, statics_s, _ = network(30, noise=noise, seed=seed)
        options = {**OPTIONS, "method": method, "floor_samples": 0, "max_shift_s": 0.8}
        alignment = arrayview.align(recording, **options)
        if calibrated:
            alignment = arrayview.align(recording, epsilon=arrayview.calibrate_alignment(alignment).epsilon, **options)
        scores.append((alignment.residuals_s - statics_s) / alignment.errors_s)
        errors.append(alignment.errors_s)
    assert np.corrcoef(np.mean(errors, axis=0), noise[:, 0])[0, 1] > 0.9
    assert np.mean(np.abs(scores) < 2) >= 0.92
    # The paper's ε is set for its own data, and is only on the safe side here.
    assert np.std(scores) > 0.65 or (method, calibrated) == ("adaptive", False)


@both_methods
def test_dead_gappy_and_far_channels_are_named(method):
    recording, statics_s, times_s = network(sigma_s=0.05, noise=0.01)
    times_s[2] += 0.4
    samples = pulses_at(recording.geometry, times_s, 1, 20, 0.01).samples.copy()
    samples[0], samples[1, 500:700] = 0, np.nan
    alignment = arrayview.align(
        recording_of(recording.geometry, samples, 20), method=method, max_shift_s=0.2, **OPTIONS
    )
    assert "XX.S00..BHZ, XX.S01..BHZ" in alignment.warnings[0] and "beyond it: XX.S02..BHZ" in alignment.warnings[1]
    assert np.std(alignment.residuals_s[1:] - statics_s[3:]) < 0.005


@pytest.mark.parametrize(("phase", "spread_deg"), [("P", 3), ("PcP", 0.002)])
def test_the_first_alignment_is_taups_time_at_each_site(phase, spread_deg):
    from obspy.taup import TauPyModel

    places = [Place(49 + spread_deg * np.sin(i), 11 + spread_deg * np.cos(2 * i)) for i in range(5)]
    event = Event(T0, Place(47.4, 151.5), 126.0)
    moveout = model_moveout(Geometry.of([Site(f"S{i}", place) for i, place in enumerate(places)]), event, phase)
    model = TauPyModel("ak135")
    expected_s = [model.get_travel_times(126, bearing(p, event.place).distance_deg, [phase])[0].time for p in places]
    assert moveout.time_s - T0 + moveout.delays_s == pytest.approx(expected_s, abs=0.005)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"window_s": (5, 5)}, "BEFORE"),
        ({"epsilon": 1}, "above 1"),
        ({"time": T0 + 500}, "outside"),
        ({"max_shift_s": 1e9}, "searched"),
        ({"method": "x"}, "no alignment"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(InputError, match=words):
        arrayview.align(network()[0], **{**OPTIONS, **options})
