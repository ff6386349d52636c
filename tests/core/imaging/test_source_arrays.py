from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import arrayview
from arrayview import Event, InputError, Place, Slowness
from arrayview.core.times import parse_time
from tests.support import off_by_deg
from tests.support_events import POINTS_KM, array_at, direct_s, events_at, near, ray, record, spread_km, vector

SOURCES_KM = spread_km(9, 25.0)
LATE_S = np.array([0.0, 1.3, -0.8, 0.45, -1.7, 2.1, 0.2, -0.35, 0.9])
SIZES = np.array([1.0, -3.0, 0.5, 2.0, -1.0, 8.0, 1.0, -0.2, 1.5])
#: A wave 25 s after P that is off the great circle at both ends.
LEAVES, ARRIVES = (255, 0.045), (110, 0.05)


@cache
def cluster(noise=0.1, echoes=False):
    """With wrong origin times, mixed polarities and sizes, and perhaps an echo in each source's wavelet."""
    geometry, recordings = array_at(Place(0, 0), POINTS_KM), []
    events = events_at([near(Place(0, 50), *point) for point in SOURCES_KM])
    for k, event in enumerate(events):
        later_s = ray(10.0, 50.0)[0] + 25 - SOURCES_KM[k] @ vector(*LEAVES) - POINTS_KM @ vector(*ARRIVES)
        pulses = [(SIZES[k], direct_s(geometry, event) + LATE_S[k]), (0.3 * SIZES[k], later_s + LATE_S[k])]
        pulses += [(0.7 * size, late_s + 1.5 + 0.35 * k) for size, late_s in pulses] * echoes
        recordings.append(record(geometry, event, pulses, noise=noise * abs(SIZES[k]), seed=k))
    return arrayview.make_gather(recordings, events)


@pytest.fixture(scope="module")
def array():
    return arrayview.source_array(cluster(), band_hz=(0.5, 2), span_s=(-70, 50))


def test_origin_time_errors_and_polarities_are_found(array):
    assert array.statics_s == pytest.approx(LATE_S - LATE_S[array.master], abs=0.03)
    assert list(array.polarities) == list(np.sign(SIZES) * np.sign(SIZES[array.master]))


def test_the_double_beam_recovers_both_slownesses_and_gains_the_root_of_k(array):
    middle_s = 25 + LATE_S[array.master]
    beam = arrayview.double_beam(array, window_s=(middle_s - 2, middle_s + 2))
    assert beam.source_slowness.distance_s_per_km(Slowness(*vector(*LEAVES))) < 0.002
    assert beam.receiver_slowness.distance_s_per_km(Slowness(*vector(*ARRIVES))) < 0.003
    assert beam.gain == pytest.approx(3, rel=0.15) and beam.ideal_gain == 3
    assert not beam.source_is_assumed and arrayview.double_beam(array).source_is_assumed


@pytest.mark.parametrize("stack", ["linear", "root", "pws"])
def test_the_source_vespagram_shows_the_later_wave_at_its_slowness(array, stack):
    steering = {"receiver_slowness": Slowness.from_polar(*ARRIVES), "azimuth_deg": LEAVES[0]}
    vespagram = arrayview.source_vespagram(array, **steering, stack=stack)
    late = np.nan_to_num(np.abs(vespagram.amplitudes)) * (vespagram.times_s > 15)
    row, column = np.unravel_index(late.argmax(), late.shape)
    assert vespagram.sweep.values[row] == pytest.approx(LEAVES[1], abs=0.003)
    assert vespagram.times_s[column] == pytest.approx(25 + LATE_S[array.master], abs=0.15)


def test_steering_one_side_wrongly_loses_the_wave(array):
    def size(source):
        beam = arrayview.double_beam(array, source_slowness=source, receiver_slowness=Slowness.from_polar(*ARRIVES))
        return np.nanmax(np.abs(beam.samples[beam.times_s > 15]))

    assert size(Slowness.from_polar(*LEAVES)) > 2.5 * size(Slowness.from_polar(90, 0.045))


def test_deconvolution_makes_unlike_wavelets_one_pulse():
    def later_wave(equalisation):
        found = arrayview.source_array(
            cluster(0.01, True), band_hz=(0.5, 2), reference_s=(-4, 9), equalisation=equalisation
        )
        beam = arrayview.double_beam(
            found, source_slowness=Slowness.from_polar(*LEAVES), receiver_slowness=Slowness.from_polar(*ARRIVES)
        )
        late = (beam.times_s > 20) & (beam.times_s < 35)
        return np.corrcoef(beam.beams[:, late]).min(), beam.times_s[late][beam.samples[late].argmax()]

    likeness, time_s = later_wave("deconvolution")
    assert likeness > 0.9 and time_s == pytest.approx(25, abs=0.15) and later_wave("amplitude")[0] < 0.75


def test_other_rates_and_missing_sites_are_put_up_with():
    geometry, events = array_at(Place(0, 0), POINTS_KM), events_at([Place(0, 50)] * 2)
    first, second = (
        record(geometry, event, [(1, direct_s(geometry, event) + late_s)], rate_hz=rate_hz)
        for event, rate_hz, late_s in zip(events, (10, 25), (0, 0.7), strict=True)
    )
    found = arrayview.source_array(arrayview.make_gather([first, second.take(range(2, 10))], events), band_hz=(0.5, 2))
    assert np.diff(found.statics_s) == pytest.approx(0.7, abs=0.02) and found.correlations.min() > 0.98
    beam = arrayview.double_beam(found)
    assert beam.source_map is None and off_by_deg(beam.receiver_slowness.backazimuth_deg, 90) < 1
    with pytest.raises(InputError, match="one place"):
        arrayview.source_vespagram(found)


def test_one_event_is_no_source_array():
    with pytest.raises(InputError, match="two events or more"):
        arrayview.source_array(replace(cluster(), members=cluster().members[:1]))


def test_the_stack_of_the_norsar_repeats_beats_its_mean_member(data):
    # The repeats lie about 69 s into their files. The second follows the first by a minute, so noise is kept short.
    times = ("17:41:42.7", "17:42:43.3", "20:30:31.5", "18:32:12", "02:42:41")
    events = [Event(parse_time(f"2021-01-05T{time}"), Place(59.822, 7.898), 0.0) for time in times]
    folder = data / "noa-2021-regional"
    recordings = [arrayview.read(folder, select="NO.*", start=e.time_s + 5, end=e.time_s + 110) for e in events[1:]]
    recordings.append(arrayview.read(folder, select="NO.*", start=events[0].time_s, end=events[1].time_s + 20))
    found = arrayview.source_array(
        arrayview.make_gather(recordings, events),
        band_hz=(3, 9),
        span_s=(-14, 40),
        reference_s=(-2, 35),
        min_correlation=0.6,
    )
    assert found.events == tuple(events[:3]) and all("correlates" in skip.reason for skip in found.skipped)
    assert found.stack_snr > 1.2 * np.mean(found.member_snrs)
