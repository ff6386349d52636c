"""Station tables with named columns: CSV, FDSN text and their relatives."""

import math
from collections.abc import Collection, Sequence

from arrayview.core.errors import InputError
from arrayview.core.geometry import Place, Site
from arrayview.io.station_book import Entry
from arrayview.io.tables import Columns, NoHeader, Row, parse_table

STATION_SPELLINGS = ("station", "sta", "stationcode", "stn", "stat", "code", "stationname", "site", "name", "id")

_COLUMNS: Columns = {
    "station": STATION_SPELLINGS,
    "network": ("network", "net", "networkcode"),
    "location": ("location", "loc", "locationcode"),
    "channel": ("channel", "chan", "cha", "channelcode"),
    "latitude": ("latitude", "lat", "stla"),
    "longitude": ("longitude", "lon", "long", "lng", "stlo"),
    "east": ("east", "easting", "deast", "x"),
    "north": ("north", "northing", "dnorth", "y"),
    "elevation": ("elevation", "elev", "ele", "altitude", "alt", "height", "stel", "up", "z"),
    "depth": ("depth", "burial", "stdp"),
    "azimuth": ("azimuth",),
    "dip": ("dip",),
    "scale": ("scale",),
    "scale unit": ("scaleunits",),
    "start": ("starttime", "start", "startdate"),
    "end": ("endtime", "end", "enddate"),
}
_KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "masl": 1e-3, "ft": 0.3048e-3}


def _is_enough(columns: Collection[str]) -> bool:
    return "station" in columns and ({"latitude", "longitude"} <= {*columns} or {"east", "north"} <= {*columns})


def parse_station_table(name: str, text: str, header: Sequence[str] | None = None) -> list[Entry]:
    try:
        table = parse_table(name, text, _COLUMNS, _is_enough, header)
    except NoHeader:
        raise NoHeader(
            f"{name}: no line names the columns of a station table. Add a header such as "
            "'station,latitude,longitude,elevation_m' or 'station,east_km,north_km', or give it with --columns."
        ) from None
    return [_entry(row) for row in table]


def _entry(row: Row) -> Entry:
    network, station, location = row.text("network"), row.text("station"), None
    if not station:
        raise row.error("the station is missing.")
    if "network" not in row.table and "." in station:
        network, station, *rest = station.split(".")
        location = rest[0] if rest else None
    if "location" in row.table:
        location = row.text("location").replace("--", "")
    return Entry(
        _site(row, station),
        row.table.name,
        network,
        location,
        row.text("channel") or None,
        start_s=-math.inf if row.is_blank("start") else row.time_s("start"),
        end_s=math.inf if row.is_blank("end") else row.time_s("end"),
        counts_per_unit=row.optional("scale") or None,
        unit=row.text("scale unit"),
        azimuth_deg=row.optional("azimuth"),
        dip_deg=row.optional("dip"),
    )


def _site(row: Row, code: str) -> Site:
    elevation_km = None
    if not row.is_blank("elevation"):
        elevation_km = _km(row, "elevation", "m") - (0 if row.is_blank("depth") else _km(row, "depth", "m"))
        if not -12 < elevation_km < 9:
            raise row.error(f"an elevation of {elevation_km:g} km is not on Earth. Check the header's unit.")
    if "latitude" not in row.table or "longitude" not in row.table:
        offset_km = _km(row, "east", None), _km(row, "north", None)
        if max(map(abs, offset_km)) > 20_000:
            raise row.error("the offsets are larger than the Earth. Check the header's unit.")
        return Site(code, offset_km=offset_km, elevation_km=elevation_km)
    latitude, longitude = row.number("latitude"), row.number("longitude")
    if abs(latitude) > 90:
        raise row.error(f"the latitude {latitude:g} is beyond 90°. Are latitude and longitude swapped?")
    if not -180 <= longitude <= 360:
        raise row.error(f"the longitude {longitude:g} is outside -180° to 360°.")
    return Site(code, Place(latitude, longitude - 360 * (longitude > 180)), elevation_km=elevation_km)


def _km(row: Row, column: str, default_unit: str | None) -> float:
    unit = row.table.units[column] or default_unit
    if unit not in _KM_PER_UNIT:
        raise InputError(f"{row.table.name}: the {column} column has no unit. Call it {column}_km or {column}_m.")
    return row.number(column) * _KM_PER_UNIT[unit]
