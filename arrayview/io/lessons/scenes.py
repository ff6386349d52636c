"""What a step sets up: its array, its waves and the look of the panels."""

from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import Any

from arrayview.core.alignment.snapping import SNAPS
from arrayview.core.beams.stacks import Stack
from arrayview.core.design.families import PARAMETERS
from arrayview.core.design.plan import Plan, Spot
from arrayview.core.errors import InputError, require_positive
from arrayview.core.estimation.analysis import METHODS
from arrayview.core.geometry import Place
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.synthetics.lab import ONSET_S, SETTINGS, Experiment
from arrayview.io.lessons.tables import Table, require_among

_SWITCHES = ("align", "overlay", "filter_on", "picking", "show_truth", "response_overlay")
_WORDS = {
    "unit": ("s/km", "s/deg", "km/s"),
    "sort": ("name", "distance", "delay"),
    "scale": ("trace", "common"),
    "snap": ("", *SNAPS),
    "vespa_over": ("slowness", "backazimuth"),
    "vespa_style": ("decibels", "envelope", "amplitude"),
    "method": tuple(METHODS),
}
_POSITIVE = ("max_s_per_km", "response_hz", "gain")
LOOK_KEYS = ("band_hz", "window_s", "view_s", "steering", "stack", "phase", *_POSITIVE, *_WORDS, *_SWITCHES)


def read_array(values: Any, drawn: Mapping[str, float]) -> Plan:
    table = Table(values, "array", ("layout", "sites", "centre", "slope_percent", "relief_m", *PARAMETERS), drawn)
    centre = Place(*table.pair("centre")) if "centre" in values else None
    if "sites" in values:
        plan = Plan("The lesson's array", tuple(_spot(table, row) for row in table.get("sites", list)), centre)
    else:
        numbers = {key: table.number(key) for key in values if key in PARAMETERS}
        plan = Plan.of_family(table.get("layout", str), numbers, centre)
    if "slope_percent" not in values and "relief_m" not in values:
        return plan
    east, north = table.pair("slope_percent") if "slope_percent" in values else (0.0, 0.0)
    random, relief_km = Random(1), table.number("relief_m") / 1000
    heights_km = [
        1 + (east * spot.east_km + north * spot.north_km) / 100 + relief_km * (2 * random.random() - 1)
        for spot in plan.spots
    ]
    spots = (replace(spot, elevation_km=round(km, 4)) for spot, km in zip(plan.spots, heights_km, strict=True))
    return replace(plan, spots=tuple(spots))


def _spot(table: Table, row: Any) -> Spot:
    if not (isinstance(row, list) and len(row) in (3, 4) and isinstance(row[0], str)):
        raise InputError('each of sites is a code, km east, km north and perhaps km up, as in ["A", 0, 1.5]')
    return Spot(row[0], *(table.as_number("a site's coordinate", value) for value in row[1:]))


def read_waves(values: Any, before: Experiment, drawn: Mapping[str, float]) -> Experiment:
    table = Table(values, "waves", SETTINGS, drawn)
    changes: dict[str, Any] = {key: table.number(key) for key in values}
    return replace(before, **changes)


def read_look(values: Any, drawn: Mapping[str, float]) -> dict[str, Any]:
    """As values of the window's state. Times count from the first wave's onset."""
    table = Table(values, "look", LOOK_KEYS, drawn)
    look: dict[str, Any] = {}
    for key in values:
        if key == "band_hz":
            look["band"] = Band(*table.pair(key))
        elif key in ("window_s", "view_s"):
            look[key[:-2]] = Window.between(*(ONSET_S + time_s for time_s in table.pair(key)))
        elif key == "steering":
            look[key] = Slowness.from_polar(*table.pair(key))
        elif key in _POSITIVE:
            look[key] = table.number(key)
            require_positive(look[key], key)
        elif key in _WORDS:
            look[key] = require_among(key, table.get(key, str), _WORDS[key])
        else:
            value = table.get(key, bool if key in _SWITCHES else str)
            look[key] = Stack(value) if key == "stack" else value
    return look
