import numpy as np
import pytest

import arrayview
from arrayview import InputError, Place
from arrayview.core.imaging.migration import aligned_traces
from arrayview.core.types import no_progress
from tests.support_events import KM_PER_DEG, array_at, direct_s, events_at, near, ray, record, spread_km, travel_s

DEEP, DEEP_KM = near(Place(0, 30), 330, -470), 2880.0


@pytest.fixture(scope="module")
def deep():
    """A network 600 km wide, and three events of wrong origin times and mixed polarity."""
    geometry = array_at(Place(0, 0), spread_km(12, 300))
    events, recordings = events_at([Place(0, 60), Place(5, 57), Place(-4, 63)], 100.0), []
    up_s = np.array([travel_s(DEEP_KM, DEEP, site.place) for site in geometry.sites])
    for k, (event, size, late_s) in enumerate(zip(events, (1, -2, 0.5), (0.8, -1.4, 0.3), strict=True)):
        pulses = [
            (size, direct_s(geometry, event) + late_s),
            (0.1 * size, travel_s(DEEP_KM, DEEP, event.place, 100.0) + up_s + late_s),
        ]
        recordings.append(record(geometry, event, pulses, noise=0.05 * abs(size), after_s=160, seed=k))
    gather = arrayview.make_gather(recordings, events)
    grid = {"centre": (0, 30), "reach_km": 800, "step_km": 50, "depths_km": (2480, 2680, DEEP_KM)}
    return gather, arrayview.migrate(gather, band_hz=(0.5, 2), **grid)


@pytest.mark.parametrize("measure", ["amplitude", "semblance"])
def test_a_scatterer_just_above_the_core_is_found_within_one_cell(deep, measure):
    best = deep[1].best(measure)
    assert best.depth_km == DEEP_KM and best.place.towards(DEEP)[0] < 50
    assert best.amplitude == pytest.approx(0.1, rel=0.25) and 0.3 < best.semblance <= 1


def test_its_traces_line_up_and_its_isochrone_has_its_lag(deep):
    gather, image = deep
    node, event = image.best().node, gather.events[0]
    traces = aligned_traces(gather, image, node, no_progress)
    assert len(traces.rows) == 36 and abs(traces.times_s[np.nanargmax(traces.stack)]) < 0.6
    lag_s = travel_s(DEEP_KM, DEEP, event.place, 100.0) + travel_s(DEEP_KM, DEEP, Place(0, 0)) - ray(100.0, 60.0)[0]
    assert image.lags_s[node] == pytest.approx(lag_s, abs=0.6)


def test_a_scatterer_near_the_sources_is_found_in_the_coda():
    middle, spot_km, offsets_km = Place(0, 50), np.array([-18.0, 24.0]), spread_km(5, 12)
    geometry, recordings = array_at(Place(0, 0), spread_km(8, 300)), []
    events = events_at([near(middle, *point) for point in offsets_km], 0.0)
    onward_s = np.array([travel_s(0.0, near(middle, *spot_km), site.place) for site in geometry.sites])
    for k, event in enumerate(events):
        pulses = [(1, direct_s(geometry, event)), (0.15, np.hypot(*(spot_km - offsets_km[k])) / 2.8 + onward_s)]
        recordings.append(record(geometry, event, pulses, noise=0.05, seed=k))
    grid = {"centre": (0, 50), "reach_km": 45, "step_km": 1.5}
    image = arrayview.migrate(
        arrayview.make_gather(recordings, events), form="coda", velocity_km_per_s=2.8, band_hz=(0.5, 2), **grid
    )
    best = image.best("semblance")
    assert best.place.towards(near(middle, *spot_km))[0] <= 1.5 and best.semblance > 0.7
    assert image.cautions("semblance") == ()
    elsewhere = {"centre": (0.5, 50.5), "reach_km": 6, "step_km": 3, "band_hz": (0.5, 2)}
    assert "than noise" in " ".join(
        arrayview.migrate(arrayview.make_gather(recordings, events), form="coda", **elsewhere).cautions()
    )
    # The direct wave is muted, or the sources themselves would be the brightest points.
    assert image.best("amplitude").amplitude < 0.2


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"depths_km": [3000]}, "crust and mantle"),
        ({"step_km": 0.5}, "points at most"),
        ({"legs": ("P", "Lg")}, "leg"),
        ({"centre": (0, -120), "reach_km": 2 * KM_PER_DEG}, "No ray"),
    ],
)
def test_an_impossible_grid_is_refused(deep, settings, cause):
    with pytest.raises(InputError, match=cause):
        arrayview.migrate(deep[0], **settings)
