"""What the formats share: slowness in s/deg, nulls, and readings from many stations."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import NOISE, REJECTED, Arrival
from arrayview.core.monitoring.bulletin import Bulletin
from arrayview.core.slowness import KM_PER_DEG

AGENCY = "ArrayView"
CORRECTED_NOTE = "Location and residuals use corrected slownesses; the readings are raw."


@dataclass(frozen=True)
class Reading:
    """An arrival in another system's file. `channel_id` is set where the file names a whole channel."""

    station: str
    arrival: Arrival
    channel_id: str = ""


def per_degree(s_per_km: float | None) -> float | None:
    return None if s_per_km is None else s_per_km * KM_PER_DEG


def kept(bulletin: Bulletin) -> list[Arrival]:
    """For the formats that cannot mark an arrival as rejected."""
    return [arrival for arrival in bulletin.arrivals if arrival.status != REJECTED]


def word(text: str, width: int) -> str:
    """ASCII without blanks, for a column of fixed width."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^!-~]+", "_", plain.strip())[:width]


def phase_code(arrival: Arrival) -> str:
    """Data centres call noise N."""
    return "N" if arrival.phase == NOISE else word(arrival.phase, 8)


def station_code(arrival: Arrival) -> str:
    return word(arrival.array, 5) or "ARRAY"


def amplitude_nm(arrival: Arrival) -> float | None:
    return arrival.amplitude if arrival.amplitude_unit == "nm" else None


def fixed(value: float | None, width: int, decimals: int) -> str:
    """With fewer decimals where the column is too narrow, and blank for None or for what cannot fit."""
    texts = () if value is None else (f"{value:z{width}.{places}f}" for places in range(decimals, -1, -1))
    return next((text for text in texts if len(text) == width), " " * width)


def number_in(text: str, what: str, where: str) -> float | None:
    """None for a blank."""
    try:
        value = float(text) if text.strip() else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise InputError(f"{where}: the {what} '{text.strip()}' is not a number.")
    return value


def reading(where: str, station: str, time_s: float, phase: str, channel_id: str = "", **given: Any) -> Reading:
    """From a file's values: slownesses are `s_per_deg` and `s_per_deg_error`, and None is a null."""
    for name, field in (("s_per_deg", "slowness_s_per_km"), ("s_per_deg_error", "slowness_error_s_per_km")):
        if (value := given.pop(name, None)) is not None:
            given[field] = value / KM_PER_DEG
    given = {name: float(v) if isinstance(v, float) else v for name, v in given.items() if v is not None}
    if not -2.3e9 < time_s < 7.3e9:
        raise InputError(f"{where}: the time lies outside the years 1900 to 2200.")
    if not 0 <= given.get("slowness_s_per_km", 0) <= 100:
        raise InputError(f"{where}: a slowness of {given['slowness_s_per_km']:g} s/km is not possible.")
    if "backazimuth_deg" in given:
        given["backazimuth_deg"] %= 360
    if "amplitude" in given:
        given.setdefault("amplitude_unit", "nm")
    name = NOISE if phase == "N" else phase.strip("-") or "?"
    return Reading(
        station, Arrival(time_s=time_s, time_method="imported", phase=name, array=station, **given), channel_id
    )
