"""The synthetic demos, generated from their scenarios in resources/demos."""

import math
import tomllib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arrayview.core.design import layouts
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.geometry import Geometry, Place, Site
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window
from arrayview.core.synthetics.wavefield import Ground, Wave, synthesize
from arrayview.core.times import parse_time
from arrayview.io.resources import resource_path

DEFAULT_DEMO = "regional"


@dataclass(frozen=True, eq=False)
class Demo:
    """A recording with its truth (`waves`, by phase name) and a good first look at it."""

    title: str
    recording: Recording
    events: tuple[Event, ...]
    waves: dict[str, Wave]
    band: Band
    window: Window
    view: Window
    phase: str


def _scenario(name: str) -> dict[str, Any]:
    return tomllib.loads(resource_path("demos", f"{name}.toml").read_text("utf-8"))


def demo_titles() -> dict[str, str]:
    names = sorted(path.stem for path in resource_path("demos").glob("*.toml"))
    return {name: _scenario(name)["title"] for name in names}


def check_demo_name(name: str) -> None:
    if name not in demo_titles():
        raise InputError(f"There is no demo '{name}'. Choose from {', '.join(demo_titles())}.")


def load_demo(name: str) -> Demo:
    check_demo_name(name)
    scenario = _scenario(name)
    array, source, look = scenario["array"], scenario["event"], scenario["look"]
    centre = Place(array["latitude"], array["longitude"])
    geometry = Geometry.of(_sites(array, centre, scenario["seed"]))
    origin_s = parse_time(source["time"])
    place = centre.moved(source["backazimuth_deg"], source["distance_km"])
    event = Event(origin_s, place, source["depth_km"], source["magnitude"], source["magnitude_type"], source["name"])
    waves = {phase: Wave(**{**wave, "time_s": origin_s + wave["time_s"]}) for phase, wave in scenario["waves"].items()}

    def after_origin(start_s: float, length_s: float) -> Window:
        return Window(origin_s + start_s, length_s)

    recording = synthesize(
        geometry,
        after_origin(*scenario["span_s"]),
        array["sampling_rate_hz"],
        list(waves.values()),
        Ground(**scenario["ground"]),
        scenario["seed"],
    )
    return Demo(
        scenario["title"],
        recording,
        (event,),
        waves,
        Band(*look["band_hz"]),
        after_origin(*look["window_s"]),
        after_origin(*look["view_s"]),
        look["phase"],
    )


def _sites(array: dict[str, Any], centre: Place, seed: int) -> list[Site]:
    """The layout about its centroid, with each site a little off its mark and at its own height."""
    random = np.random.default_rng(seed)
    plan = Geometry.of(layouts.rings() if array["layout"] == "rings" else layouts.cross())
    sites = []
    for site, (east_km, north_km, _) in zip(plan.sites, plan.offsets_km, strict=True):
        east_km, north_km = random.normal([east_km, north_km], array["scatter_km"])
        place = centre.moved(math.degrees(math.atan2(east_km, north_km)), math.hypot(east_km, north_km))
        elevation_km = array["elevation_km"] + random.normal(0, array["relief_km"])
        sites.append(replace(site, place=place, offset_km=None, elevation_km=round(elevation_km, 3)))
    return sites
