import numpy as np
import pytest

from arrayview import Slowness
from arrayview.core.alignment.carrying import carry_pick
from arrayview.core.alignment.onset import onset_index
from arrayview.core.alignment.snapping import snap
from arrayview.core.spans import Band
from tests.support import T0, lateness_s, recording_of, ricker, spiral, waves


@pytest.mark.parametrize(("feature", "expected"), [("peak", 50.3), ("trough", 56.3), ("zero", 53.3)])
def test_snapping_lands_between_samples(feature, expected):
    row = np.cos(2 * np.pi * (np.arange(120) - 50.3) / 12).astype(np.float32)
    assert snap(row, 52, feature, 10) == pytest.approx(expected, abs=0.02)


def test_a_flat_trace_leaves_the_pick_where_it_is():
    assert snap(np.zeros(100, np.float32), 40.5, "peak", 10) == 40.5


@pytest.mark.parametrize("seed_channel", ["XX.S04..BHZ", None])
def test_a_carried_pick_finds_each_sites_own_time(seed_channel):
    geometry, random = spiral(), np.random.default_rng(2)
    statics_s = random.normal(0, 0.02, 12)
    true_s = 15 + lateness_s(geometry, 100, 0.2) + statics_s - statics_s.mean()
    samples = ricker(np.arange(1200) / 40 - true_s[:, None], 3) + random.normal(0, 0.02, (12, 1200))
    picked_s = T0 + (true_s[4] if seed_channel else 15)
    roughly = Slowness.from_polar(105, 0.19)
    carried = carry_pick(recording_of(geometry, samples), seed_channel, picked_s, roughly, Band(1, 6))
    assert [pick.time_s - T0 for pick in carried] == pytest.approx(true_s, abs=0.004)


def test_a_channel_without_the_wave_gets_no_pick():
    samples = waves(spiral(), (15, 100, 0.2), noise=0.02).samples.copy()
    samples[2] = np.random.default_rng(0).normal(0, 1, 1200)
    samples[7, 500:700] = np.nan
    carried = carry_pick(recording_of(spiral(), samples), None, T0 + 15, Slowness.from_polar(100, 0.2), Band(1, 6))
    assert [pick.channel_id[4:6] for pick in carried] == [f"{i:02}" for i in range(12) if i not in (2, 7)]


def test_the_onset_is_where_the_signal_starts():
    values = np.random.default_rng(0).normal(0, 1, 400)
    values[250:] += 12 * np.sin(np.arange(150) * 0.7) * np.linspace(1, 2, 150)
    assert onset_index(values) == pytest.approx(251, abs=2)
