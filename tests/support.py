"""Synthetics whose truth owes nothing to ArrayView's delay model or shifter.

A wave here is a formula of time, and reaches each site after its distance from a very remote point source.
"""

import contextlib
import io
import json

import numpy as np
import obspy

from arrayview.cli.main import main
from arrayview.core.geometry import Geometry, Site
from arrayview.core.recording import Channel, Recording

T0 = 1_600_000_000.0
COMPASS = {0: (0, 1), 90: (1, 0), 180: (0, -1), 270: (-1, 0)}


def ricker(times_s, frequency_hz):
    squared = (np.pi * frequency_hz * times_s) ** 2
    return (1 - 2 * squared) * np.exp(-squared)


def sites_at(points_km, elevations_km=None):
    heights = [None] * len(points_km) if elevations_km is None else elevations_km
    return Geometry.of(
        [
            Site(f"S{i:02}", offset_km=tuple(p), elevation_km=h)
            for i, (p, h) in enumerate(zip(points_km, heights, strict=True))
        ]
    )


def spiral(count=12, radius_km=1.5, relief_km=None):
    index = np.arange(count)
    radii, angles = radius_km * np.sqrt((index + 0.5) / count), 2.39996 * index
    heights = None if relief_km is None else relief_km * np.sin(5.1 * index**2)
    return sites_at(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]), heights)


def lateness_s(geometry, backazimuth_deg, s_per_km):
    """How much later than at the origin the wave reaches each site."""
    far_km = 1e8
    east, north = COMPASS.get(backazimuth_deg) or (
        np.sin(np.radians(backazimuth_deg)),
        np.cos(np.radians(backazimuth_deg)),
    )
    return (np.hypot(far_km * east - geometry.east_km, far_km * north - geometry.north_km) - far_km) * s_per_km


def recording_of(geometry, samples, rate_hz=40.0, code="BHZ"):
    channels = tuple(Channel(f"XX.{name}..{code}") for name in geometry.codes)
    return Recording(samples, T0, rate_hz, channels, geometry)


def waves(geometry, *arrivals, frequency_hz=3.0, rate_hz=40.0, length_s=30.0, noise=0.0, statics_s=0.0, seed=0):
    """Each arrival is seconds after T0, backazimuth, s/km and perhaps an amplitude."""
    random = np.random.default_rng(seed)
    times_s = np.arange(round(length_s * rate_hz)) / rate_hz
    samples = noise * random.standard_normal((len(geometry), len(times_s)))
    statics = random.normal(0, 1, len(geometry)) * statics_s
    for at_s, backazimuth_deg, s_per_km, *size in arrivals:
        late_s = at_s + lateness_s(geometry, backazimuth_deg, s_per_km) + statics
        samples += (size[0] if size else 1) * ricker(times_s - late_s[:, None], frequency_hz)
    return recording_of(geometry, samples, rate_hz)


def off_by_deg(first, second):
    return abs((first - second + 180) % 360 - 180)


def trace(channel_id, samples, start_s=T0, rate_hz=40.0):
    header = dict(zip(("network", "station", "location", "channel"), channel_id.split("."), strict=True))
    return obspy.Trace(np.asarray(samples, np.float32), {**header, "starttime": start_s, "sampling_rate": rate_hz})


def write_folder(folder, recording):
    """The recording as miniSEED with a table of local offsets."""
    folder.mkdir(exist_ok=True)
    recording.to_obspy().write(str(folder / "array.mseed"), format="MSEED")
    geometry = recording.geometry
    rows = [f"{c},{e:.6f},{n:.6f}" for c, e, n in zip(geometry.codes, geometry.east_km, geometry.north_km, strict=True)]
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km", *rows]))
    return folder


def run_cli(*words):
    """Exit code, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


def cli_json(*words):
    code, out, err = run_cli(*words, "--json")
    assert code == 0, err

    def refuse(name):
        raise AssertionError(f"{name} in JSON")

    result = json.loads(out, parse_constant=refuse)
    assert isinstance(result["warnings"], list)
    return result
