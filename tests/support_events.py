"""Many events at one array, with times that come straight from TauP and from flat geometry."""

from functools import cache

import numpy as np
from obspy.geodetics import locations2degrees
from obspy.taup import TauPyModel

import arrayview
from arrayview import Event, Place
from arrayview.core.geometry import Geometry, Site
from arrayview.core.recording import Channel, Recording
from arrayview.core.times import format_iso
from tests.support import T0, ricker

KM_PER_DEG = 111.195


def near(place, east_km, north_km):
    """Good to a few metres in a kilometre near the equator, where these tests stay."""
    return Place(
        place.latitude + north_km / 110.574, place.longitude + east_km / 111.32 / np.cos(np.radians(place.latitude))
    )


def spread_km(count, radius_km):
    index = np.arange(count)
    radii, angles = radius_km * np.sqrt((index + 0.5) / count), 2.39996 * index
    points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    return points - points.mean(axis=0)


def array_at(place, points_km, heights_km=None):
    heights_km = [0.0] * len(points_km) if heights_km is None else heights_km
    return Geometry.of(
        [Site(f"S{i:02}", near(place, *p), None, h) for i, (p, h) in enumerate(zip(points_km, heights_km, strict=True))]
    )


def arc_deg(first, second):
    one, other = (np.degrees(np.arctan(0.993306 * np.tan(np.radians(p.latitude)))) for p in (first, second))
    return float(locations2degrees(one, first.longitude, other, second.longitude))


@cache
def _taup():
    return TauPyModel("ak135")


@cache
def ray(depth_km, distance_deg, receiver_km=0.0):
    """The first P: its time in s and its slowness in s/deg."""
    first = _taup().get_travel_times(depth_km, distance_deg, ["p", "P"], receiver_km)[0]
    return first.time, first.ray_param_sec_degree


def travel_s(depth_km, first, second, receiver_km=0.0):
    """From the ray of the nearest half degree, which is good to a hundredth of a second."""
    distance_deg = arc_deg(first, second)
    time_s, s_per_deg = ray(depth_km, nearest := round(2 * distance_deg) / 2, receiver_km)
    return time_s + s_per_deg * (distance_deg - nearest)


def vector(azimuth_deg, s_per_km):
    return s_per_km * np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])


def record(
    geometry, event, pulses, *, noise=0.01, rate_hz=10.0, frequency_hz=1.0, before_s=90.0, after_s=110.0, seed=0
):
    """Each pulse is its amplitude and its travel time to every site. The recording lies about the first."""
    start_s = round(float(np.mean(pulses[0][1])) - before_s)
    times_s = start_s + np.arange(round((before_s + after_s) * rate_hz)) / rate_hz
    samples = noise * np.random.default_rng(seed).standard_normal((len(geometry), len(times_s)))
    for size, late_s in pulses:
        samples += size * ricker(times_s - np.asarray(late_s)[:, None], frequency_hz)
    channels = tuple(Channel(f"XX.{code}..BHZ") for code in geometry.codes)
    return Recording(samples, event.time_s + start_s, rate_hz, channels, geometry)


def direct_s(geometry, event):
    return np.array([travel_s(event.depth_km, event.place, site.place) for site in geometry.sites])


def events_at(places, depth_km=10.0):
    return [Event(T0 + 7200 * k, place, depth_km, 5 + k / 10) for k, place in enumerate(places)]


POINTS_KM = spread_km(10, 9.0)
HEIGHTS_KM = 0.4 * np.sin(5.1 * np.arange(10) ** 2)
#: What the ground under the array adds to the slowness of waves from the east, and to their times.
MISLOCATION = vector(0, 0.02)
STATICS_S = 0.12 * np.cos(2.2 * np.arange(10) ** 2)
STATICS_S -= (plane := np.column_stack([POINTS_KM, np.ones(10)])) @ np.linalg.lstsq(plane, STATICS_S, rcond=None)[0]


@cache
def biased_array():
    """Four events 50° to the east, which arrive from 73° and not 90°, and one to the south that arrives as it
    should.
    """
    geometry = array_at(Place(0, 0), POINTS_KM)
    events = events_at([*(near(Place(0, 50), *p) for p in spread_km(4, 25)), Place(-40, 0)])
    recordings = []
    for k, event in enumerate(events):
        late_s = direct_s(geometry, event) + (k < 4) * (STATICS_S - POINTS_KM @ MISLOCATION)
        recordings.append(record(geometry, event, [(1.0, late_s)], rate_hz=20.0, frequency_hz=2.0, seed=k))
    return recordings, events


def biased_gather():
    return arrayview.make_gather(*biased_array())


def write_archive(folder, recordings, events):
    """A folder for each event, with one station table and one catalogue."""
    for k, recording in enumerate(recordings):
        (folder / f"event{k}").mkdir(parents=True)
        recording.to_obspy().write(str(folder / f"event{k}" / "array.mseed"), format="MSEED")
    sites = [
        f"{s.code},{s.place.latitude:.6f},{s.place.longitude:.6f},{1000 * s.elevation_km:.0f}"
        for s in recordings[0].geometry.sites
    ]
    (folder / "sites.csv").write_text("\n".join(["station,latitude,longitude,elevation_m", *sites]))
    rows = [
        f"{format_iso(e.time_s)},{e.place.latitude:.5f},{e.place.longitude:.5f},{e.depth_km},{e.magnitude}"
        for e in events
    ]
    (folder / "events.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude", *rows]))
    return folder
