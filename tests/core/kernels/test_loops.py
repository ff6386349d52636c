import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import sosfilt

from arrayview.core.kernels.levels import BeamTable
from arrayview.core.kernels.limiting import Limiter
from arrayview.core.kernels.steps import Steps
from arrayview.core.monitoring.filter_bank import FilterBank
from arrayview.core.signal.filters import bandpass, butterworth
from arrayview.core.signal.shifting import short_kernels
from arrayview.core.spans import Band
from tests.support import recording_of, spiral


@given(st.integers(1, 40), st.integers(1, 9000), st.integers(1, 5), st.sampled_from([5, 25]), st.integers(0, 99))
def test_the_compiled_band_pass_and_high_pass_are_the_ordinary_ones(sites, count, order, high_hz, seed):
    random = np.random.default_rng(seed)
    samples = (1000 + random.standard_normal((sites, count))).astype(np.float32)
    for at in random.integers(0, count, seed % 4):
        samples[random.integers(sites), at : at + random.integers(1, 300)] = np.nan
    band = Band(2, high_hz, zero_phase=False, order=order)
    expected = bandpass(recording_of(spiral(sites), samples), band).samples
    assert np.abs(FilterBank(samples, 40.0, round(40 * band.settling_s))(band) - np.nan_to_num(expected)).max() < 2e-3


@given(st.integers(3, 37), st.integers(0, 99))
def test_rows_louder_than_the_median_are_turned_down_to_a_multiple_of_it(count, seed):
    sizes = np.random.default_rng(seed).permutation(count).astype(np.float32) + 1
    rows, steps = np.outer(sizes, np.tile(np.float32([1, -1]), 132)), Steps(np.arange(0, 201, 8))
    Limiter(count, steps, np.empty((0, 25), bool), 3, 1.25).limit(rows)
    assert np.allclose(np.abs(rows[:, :200]), np.minimum(sizes, 1.25 * ((count + 1) // 2))[:, None])
    assert np.array_equal(np.abs(rows[:, 200]), sizes)


@given(st.floats(1, 41), st.booleans())
def test_a_loud_step_counts_by_its_mean_or_a_third_of_its_peak_between_any_edges(width, is_whole):
    edges = 3 + np.ceil((round(width) if is_whole else width) * np.arange(21)).astype(int)
    rows = np.ones((3, 950), dtype=np.float32)
    rows[0] = np.random.default_rng(0).uniform(2.2, 2.6, 950)
    rows[0, edges[-2]] = 30
    loud = rows[0, : edges[-1]].copy()
    sizes = np.maximum(np.add.reduceat(loud, edges[:-1]) / np.diff(edges), np.maximum.reduceat(loud, edges[:-1]) / 3)
    highest = np.max([np.pad(sizes, 1)[at : at + 20] for at in range(3)], axis=0)
    Limiter(3, Steps(edges), np.empty((0, 20), bool), 0, 2).limit(rows)
    assert np.allclose(rows[0, 3 : edges[-1]], loud[3:] * np.repeat(2 / highest, np.diff(edges)))
    assert (rows[1:] == 1).all()


def test_rows_in_a_gap_do_not_lower_the_median():
    rows, lacking = np.repeat(np.float32([[0], [0], [0], [1], [1], [9]]), 104, axis=1), np.zeros((6, 5), bool)
    lacking[:3] = True
    Limiter(6, Steps(np.arange(0, 41, 8)), lacking, 1, 2).limit(rows)
    assert np.allclose(rows[3:, :40], [[1], [1], [2]])


def test_a_low_band_of_fast_data_on_a_large_offset_is_filtered_as_exactly():
    samples = (1e6 + 1000 * np.random.default_rng(0).standard_normal((1, 200_000)).cumsum(axis=1)).astype(np.float32)
    for band in Band(0.02, 0.1, zero_phase=False), Band(0.02, 600, zero_phase=False):
        expected = sosfilt(butterworth(band, 1000.0), samples[0].astype(float) - samples[0, 0])
        assert np.abs(FilterBank(samples, 1000.0, 0)(band)[0, :6000] - expected[:6000]).max() < 1e-5 * expected.std()


@given(st.floats(1, 30), st.sampled_from([8, None]), st.integers(1, 4), st.integers(0, 99))
def test_beam_means_are_those_of_the_true_beams(width, usual, factor, seed):
    random = np.random.default_rng(seed)
    phases, edges = random.uniform(0, 6, (5, 1)), 60 + np.ceil((usual or width) * np.arange(150)).astype(int)
    times = np.arange(edges[-1] + 160)
    sites, delays = np.array([[0, 1, 2, 3, 4], [4, 2, -1, -1, -1], [0, 1, 3, -1, -1]]), random.integers(-20, 20, (3, 5))
    coherent, rows = np.array([True, True, False]), np.sin(0.7 * times + phases).astype(np.float32)
    table = BeamTable(short_kernels(factor, 4.5, 40.0), sites, delays, coherent, np.array([2, 1, 0]))
    table.write_means(rows, rows[:0], Steps(edges), found := np.empty((3, 149), dtype=np.float32))
    for means, own, late, is_signed in zip(found[::-1], sites, delays, coherent, strict=True):
        moved = np.sin(0.7 * (times + late[:, None] / factor) + phases[own])[own >= 0]
        beam = np.abs((moved if is_signed else np.abs(moved)).mean(axis=0))
        assert np.allclose(means, np.add.reduceat(beam, edges)[:-1] / np.diff(edges), atol=2e-3)


def test_a_beam_keeps_its_noise_level_through_gaps_until_too_few_channels_are_left():
    rows = np.ones((9, 200), dtype=np.float32)
    rows[4:, 50:], rows[2:, 90:] = 0, 0
    sites, means = np.tile(np.arange(9), (2, 1)), np.empty((2, 3), dtype=np.float32)
    table = BeamTable(short_kernels(1, 4.5, 40.0), sites, 0 * sites, np.array([True, False]), np.arange(2))
    table.write_means(rows, rows, Steps(np.array([10, 50, 90, 130])), means)
    assert np.allclose(means, [[1, (4 / 9) ** 0.5, np.nan], [1, 1, np.nan]], equal_nan=True)
