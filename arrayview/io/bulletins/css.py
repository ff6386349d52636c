"""The columns of the CSS3.0 tables of a bulletin, and their writer. Slowness is in s/deg."""

import os
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import lru_cache
from itertools import count, repeat
from pathlib import Path
from statistics import fmean
from typing import Any, TextIO

from arrayview.core.location.result import Location
from arrayview.core.magnitudes.network import Magnitude
from arrayview.core.monitoring.arrival import DOWN, EMERGENT, IMPULSIVE, QUESTIONABLE, UP
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent
from arrayview.core.times import to_datetime
from arrayview.io.bulletins.common import (
    NINETY_PERCENT,
    ROWS_AT_ONCE,
    amplitude_decimals,
    amplitude_nm,
    fixed,
    fixed_column,
    per_degree,
    phase_code,
    word,
    wrapped,
)
from arrayview.io.bulletins.listing import NO_RESIDUALS, Extras, Line, Listing, remarks_on
from arrayview.io.files.guard import atomic

#: Each column's name and Fortran format. A number's null is -1, or -999 where the format ends in "!".
_TABLES = {
    "arrival": "sta a6, time f17.5, arid i8, jdate i8, stassid i8, chanid i8, chan a8, iphase a8, stype a1, deltim "
    "f6.3, "
    "azimuth f7.2, delaz f7.2, slow f7.2, delslo f7.2, ema f7.2, rect f7.3, amp f10.1, per f7.2, logat f7.2!, "
    "clip a1, fm a2, snr f10.2, qual a1, auth a15, commid i8, lddate f17.5",
    "assoc": "arid i8, orid i8, sta a6, phase a8, belief f4.2, delta f8.3, seaz f7.2!, esaz f7.2!, timeres f8.3!, "
    "timedef a1, azres f7.1!, azdef a1, slores f7.2!, slodef a1, emares f7.1!, wgt f6.3, vmodel a15, commid i8, "
    "lddate f17.5",
    "origin": "lat f9.4!, lon f9.4!, depth f9.4!, time f17.5, orid i8, evid i8, jdate i8, nass i4, ndef i4, ndp i4, "
    "grn i8, srn i8, etype a7, depdp f9.4!, dtype a1, mb f7.2!, mbid i8, ms f7.2!, msid i8, ml f7.2!, mlid i8, "
    "algorithm a15, auth a15, commid i8, lddate f17.5",
    "event": "evid i8, evname a15, prefor i8, auth a15, commid i8, lddate f17.5",
    "origerr": "orid i8, sxx f15.4, syy f15.4, szz f15.4, stt f15.4, sxy f15.4, sxz f15.4, syz f15.4, stx f15.4, "
    "sty f15.4, stz f15.4, sdobs f9.4, smajax f9.4, sminax f9.4, strike f6.2, sdepth f9.4, stime f8.2, conf f5.3, "
    "commid i8, lddate f17.5",
    "netmag": "magid i8, net a8, orid i8, evid i8, magtype a6, nsta i8, magnitude f7.2!, uncertainty f7.2, auth a15, "
    "commid i8, lddate f17.5",
    "stamag": "magid i8, sta a6, arid i8, orid i8, evid i8, phase a8, magtype a6, magnitude f7.2!, uncertainty f7.2, "
    "auth a15, commid i8, lddate f17.5",
    "remark": "commid i8, lineno i8, remark a80, lddate f17.5",
}
_TYPE_CODES = {"earthquake": "eq", "quarry blast": "qb"}
_MAGNITUDE_COLUMNS = {"mb": "mb", "Ms_20": "ms", "ML": "ml"}
_MOTION_CODES = {UP: "c.", DOWN: "d."}
_ONSET_CODES = {IMPULSIVE: "i", EMERGENT: "e", QUESTIONABLE: "w"}


def columns_of(table: str) -> list[tuple[str, str, int, int, float]]:
    """For each column of a table: its name, Fortran's letter for its kind, its width, its decimals and its null."""
    columns = []
    for name, form in map(str.split, _TABLES[table].split(",")):
        width, _, decimals = form[1:].rstrip("!").partition(".")
        columns.append((name, form[0], int(width), int(decimals or 0), -999.0 if "!" in form else -1.0))
    return columns


def _rows_text(table: str, rows: Sequence[Mapping[str, Any]], loaded: str) -> str:
    """Rows as text. Every table ends with the time at which it was `loaded`."""
    columns, given = list[Iterable[str]](), set[str]().union(*rows)
    for name, kind, width, decimals, null in columns_of(table)[:-1]:
        blank, missing = " " * width, "-".ljust(width) if kind == "a" else fixed(null, width, decimals)
        values = [row.get(name) for row in rows] if name in given else []
        if not values:
            columns.append([missing] * len(rows))
        elif kind == "a":
            spelled = {text: text if name == "remark" else word(text, width) for text in set(values) if text}
            cells = {text: spelled.get(text, "").ljust(width) for text in set(values)}
            columns.append([missing if (cell := cells[text]) == blank else cell for text in values])
        else:
            if name == "amp":
                texts = [fixed(value, width, amplitude_decimals(value)) for value in values]
            else:
                texts = fixed_column(values, width, decimals)
            columns.append([missing if text == blank else text for text in texts])
    return "\n".join(map(" ".join, zip(*columns, repeat(loaded), strict=False))) + "\n"


def _jdate(time_s: float) -> int:
    return _jdate_of_day(int(time_s // 86400))


@lru_cache(maxsize=64)
def _jdate_of_day(days: int) -> int:
    day = to_datetime(86400 * days).timetuple()
    return 1000 * day.tm_year + day.tm_yday


def css_paths(path: Path) -> list[Path]:
    """The files of the tables. `path` is their name with or without a table's suffix, or a folder for them."""
    is_folder = os.path.isdir(path)  # noqa: PTH112 (never raises, unlike Path.is_dir)
    stem = path / "arrayview" if is_folder else path.with_suffix("") if path.suffix[1:].lower() in _TABLES else path
    return [stem.with_name(f"{stem.name}.{table}") for table in _TABLES]


def write_css(path: Path, bulletin: Bulletin, extras: Extras) -> list[Path]:
    """Write the tables that `css_paths` names, and return them. None is replaced until all are written."""
    listing, paths = Listing(bulletin, extras), css_paths(path)
    by_event = [(event, location, listing.of_event(event)) for event, location in bulletin.located]
    lines = [*listing.unlocated(), *(line for *_, own in by_event for line in own)]
    lines.sort(key=lambda line: line.arrival.time_s)
    # All files are closed, which may find the disk full, before the first takes its place.
    with ExitStack() as pending, ExitStack() as opened:
        # The innermost file is the one that an error names.
        scratches = [pending.enter_context(atomic(target)) for target in paths[::-1]][::-1]
        streams = [opened.enter_context(each.open("w", encoding="ascii", newline="\n")) for each in scratches]
        database = _Database(extras.agency, dict(zip(_TABLES, streams, strict=True)))
        for line in lines:
            database.add_arrival(line)
        for event, location, own in by_event:
            database.add_event(bulletin.numbers[event.id], event, location, own)
        database.flush(_TABLES)
    return paths


class _Database:
    """Writes the rows of all tables, and numbers them. An event has one origin, whose orid is its evid."""

    def __init__(self, agency: str, streams: dict[str, TextIO]) -> None:
        self._agency, self._streams, self._arids = agency, streams, dict[str, int]()
        self._commids, self._magids, self._loaded = count(1), count(1), fixed(int(time.time()), 17, 5)
        self._waiting: dict[str, list[Mapping[str, Any]]] = {table: [] for table in streams}

    def _add(self, table: str, row: Mapping[str, Any]) -> None:
        (rows := self._waiting[table]).append(row)
        if len(rows) == ROWS_AT_ONCE:
            self.flush([table])

    def flush(self, tables: Iterable[str]) -> None:
        """Write the rows of these tables that are still waiting."""
        for table in tables:
            if rows := self._waiting[table]:
                self._streams[table].write(_rows_text(table, rows, self._loaded))
                rows.clear()

    def _remark(self, texts: Iterable[str]) -> int | None:
        """Store the texts, and return their commid."""
        lines = [line for text in texts for line in wrapped(text, 80)]
        commid = next(self._commids) if lines else None
        for number, line in enumerate(lines, 1):
            self._add("remark", {"commid": commid, "lineno": number, "remark": line})
        return commid

    def add_arrival(self, line: Line) -> None:
        arrival = line.arrival
        self._arids[arrival.id] = len(self._arids) + 1
        self._add("arrival", {
            "sta": line.station or "ARRAY",
            "time": arrival.time_s,
            "arid": self._arids[arrival.id],
            "jdate": _jdate(arrival.time_s),
            "chan": line.channel.rpartition(".")[2] or arrival.beam,
            "iphase": phase_code(arrival),
            "deltim": arrival.time_error_s,
            "azimuth": arrival.backazimuth_deg,
            "delaz": arrival.backazimuth_error_deg,
            "slow": per_degree(arrival.slowness_s_per_km),
            "delslo": per_degree(arrival.slowness_error_s_per_km),
            "ema": arrival.incidence_deg,
            "rect": arrival.rectilinearity,
            "amp": amplitude_nm(arrival),
            "per": arrival.period_s,
            "clip": "c" * line.is_clipped,
            "fm": _MOTION_CODES.get(arrival.first_motion),
            "snr": arrival.snr,
            "qual": _ONSET_CODES.get(arrival.onset) or str(arrival.quality or ""),
            "auth": arrival.author or self._agency,
            "commid": self._remark([arrival.comment]) if arrival.comment else None,
        })  # fmt: skip

    def add_event(self, evid: int, event: BulletinEvent, location: Location, lines: list[Line]) -> None:
        origin, keys = location.event, {"evid": evid, "orid": evid, "auth": self._agency}
        self._add("event", keys | {"evname": origin.name, "prefor": evid, "commid": self._remark(remarks_on(event))})
        for line in lines:
            self._add("assoc", keys | self._assoc(line, location))
        sizes: dict[str, float] = {}
        for magnitude in location.magnitudes:
            column = _MAGNITUDE_COLUMNS[magnitude.type]
            sizes |= {column: magnitude.value, f"{column}id": self._add_magnitude(keys, magnitude, lines)}
        other_type = "ex" if event.type.endswith("explosion") else "o" if event.type else None
        self._add("origin", keys | sizes | {
            "lat": origin.place.latitude,
            "lon": origin.place.longitude,
            "depth": origin.depth_km,
            "time": origin.time_s,
            "jdate": _jdate(origin.time_s),
            "nass": len(lines),
            "ndef": location.defining_count,
            "etype": _TYPE_CODES.get(event.type, other_type),
            "dtype": {"solved": "f", "analyst": "g", "default": "r"}[location.depth_source],
            "algorithm": "array-corrected" if location.corrected else "ArrayView",
        })  # fmt: skip
        self._add("origerr", keys | {
            "sdobs": location.rms_s,
            "smajax": location.major_km,
            "sminax": location.minor_km,
            "strike": location.strike_deg,
            "sdepth": location.depth_error_km and NINETY_PERCENT * location.depth_error_km,
            "stime": NINETY_PERCENT * location.time_error_s,
            "conf": 0.9,
        })  # fmt: skip

    def _assoc(self, line: Line, location: Location) -> dict[str, Any]:
        row = {"arid": self._arids[line.arrival.id], "sta": line.station or "ARRAY", "phase": phase_code(line.arrival)}
        off = line.off or NO_RESIDUALS
        return row | {
            "delta": off.distance_deg,
            "seaz": off.predicted_backazimuth_deg,
            "esaz": off.azimuth_deg,
            "timeres": off.time_s,
            "timedef": "nd"[off.time_defining],
            "azres": off.backazimuth_deg,
            "azdef": "nd"[off.backazimuth_defining],
            "slores": per_degree(off.slowness_s_per_km),
            "slodef": "nd"[off.slowness_defining],
            "vmodel": location.model,
        }

    def _add_magnitude(self, keys: dict[str, Any], magnitude: Magnitude, lines: list[Line]) -> int:
        """Add the event's magnitude and a row for each station that counts in it. Returns the magid."""
        keys = keys | {"magid": next(self._magids), "magtype": magnitude.type}
        own: dict[str, Any] = {
            "nsta": magnitude.station_count,
            "magnitude": magnitude.value,
            "uncertainty": magnitude.error,
        }
        self._add("netmag", keys | own | {"commid": self._remark([magnitude.formula, *magnitude.warnings])})
        by_station = defaultdict(list)
        for line in lines:
            if line.size and line.size[0] == magnitude.type and line.size[1].is_used:
                by_station[line.station].append((line.arrival, line.size[1].value))
        for station, readings in by_station.items():
            first, mean = readings[0][0], fmean(value for _, value in readings)
            own = {"sta": station, "arid": self._arids[first.id], "phase": phase_code(first), "magnitude": mean}
            self._add("stamag", keys | own)
        return int(keys["magid"])
