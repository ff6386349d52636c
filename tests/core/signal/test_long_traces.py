"""The compiled filter and pyramid give what the plain ones give."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arrayview.core.kernels.arrays import KernelArgumentError
from arrayview.core.kernels.long_traces import extremes_of_fours, filter_pieces
from arrayview.core.signal import long_traces
from arrayview.core.signal.filters import bandpass, butterworth
from arrayview.core.signal.long_traces import bandpass_long, pyramid_of_long
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.spans import Band
from tests.support import recording_of, spiral

CORNERS_HZ = [(2, 8), (0.05, 0.5), (3, 3.2), (1, 19.9), (5, 30), (0.001, 1)]


def gappy(seed, rows, count, gaps):
    """Noise on a large offset and a drift, as a cut from a wider table."""
    random = np.random.default_rng(seed)
    samples = (1e6 + 100 * random.standard_normal((rows, count + 7)) + np.arange(count + 7)).astype(np.float32)
    for at in random.integers(count, size=gaps):
        samples[random.integers(rows), at : at + random.choice([1, 2, 50, count])] = np.nan
    return samples[:, 3:-4]


def assert_same(samples, band):
    recording = recording_of(spiral(len(samples)), samples)
    plain, quick = bandpass(recording, band).samples, bandpass_long(recording, band).samples
    np.testing.assert_allclose(quick, plain, rtol=1e-6, atol=1e-5)
    for ours, theirs in zip(pyramid_of_long(samples).levels, Pyramid.of(samples).levels, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.integers(0, 1000),
    st.integers(3, 9),
    st.sampled_from([1, 2, 17, 64, 65, 2049, 9001, 20_002]),
    st.integers(0, 12),
    st.sampled_from(CORNERS_HZ),
    st.integers(1, 5),
    st.booleans(),
)
def test_any_gaps_and_band_give_the_plain_result(seed, rows, count, gaps, corners_hz, order, zero_phase):
    assert_same(gappy(seed, rows, count, gaps), Band(*corners_hz, order=order, zero_phase=zero_phase))


def test_rows_in_threads_and_a_channel_without_data_give_the_plain_result(monkeypatch):
    monkeypatch.setattr(long_traces, "_BATCH_SAMPLES", 10_000)
    samples = gappy(0, 5, 9001, 6)
    samples[2] = np.nan
    assert_same(samples, Band(2, 8, zero_phase=True))


@pytest.mark.parametrize(("column", "value"), [(0, 2), (1, -1), (2, 101), (3, -100), (4, 200), (5, -1), (6, 101)])
def test_a_piece_that_would_lead_outside_the_samples_is_refused(column, value):
    samples, sections = np.ones((2, 100), np.float32), butterworth(Band(2, 8), 40.0)
    pieces, out = np.array([[1, 0, 100, -99, 199, 0, 100]]), np.ones((2, 100), np.float32)
    filter_pieces(samples, pieces, sections, True, out)
    assert out[0].all() and not out[1].any()
    pieces[0, column] = value
    with pytest.raises(KernelArgumentError):
        filter_pieces(samples, pieces, sections, True, out)


@pytest.mark.parametrize("shape", [(2, 2, 24), (2, 1, 25), (1, 2, 25)])
def test_too_small_a_level_is_refused(shape):
    samples = np.ones((2, 100), np.float32)
    with pytest.raises(KernelArgumentError):
        extremes_of_fours(samples, samples, np.empty(shape, np.float32))
