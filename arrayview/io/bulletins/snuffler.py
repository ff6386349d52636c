"""Marker files of Pyrocko's Snuffler. They hold times and phases, but no slownesses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from arrayview.core.errors import InputError
from arrayview.core.monitoring.bulletin import Bulletin
from arrayview.core.times import format_time, format_times
from arrayview.io.bulletins.building import in_event, magnitude_of, number_in, origin_of, reading, time_in
from arrayview.io.bulletins.common import AGENCY, in_batches, kept, word
from arrayview.io.bulletins.reported import Reading, ReportedBulletin, ReportedEvent
from arrayview.io.files.guard import atomic

_FIRST_LINE = "# Snuffler Markers File Version"
_POLARITIES = {"1": "positive", "-1": "negative"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@lru_cache(maxsize=256)
def _bare(text: str, width: int) -> str:
    return re.sub(r"['\"\\]", "_", word(text, width)) or "None"


def write_markers(path: Path, bulletin: Bulletin, picks: Iterable[tuple[str, str, float]] = ()) -> list[Path]:
    """Arrivals are marked on the stations that begin with the array's name. `picks` are channel id, phase and time."""
    with atomic(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as stream:
        stream.writelines(f"{line}\n" for line in _marker_lines(bulletin, picks))
    return [path]


def _marker_lines(bulletin: Bulletin, picks: Iterable[tuple[str, str, float]]) -> Iterator[str]:
    yield f"{_FIRST_LINE} 0.2"
    links = {}
    for event, location in bulletin.located:
        origin, key = location.event, _bare(event.id, 32)
        links[event.id] = f"{key} {format_time(origin.time_s, 5)}"
        yield (
            f"event: {format_time(origin.time_s, 5)} 0 {key} {origin.place.latitude:.5f} {origin.place.longitude:.5f} "
            f"{1000 * (origin.depth_km or 0):.1f} {origin.magnitude} {AGENCY} {key[:8]} {_bare(origin.name, 60)}"
        )
    arrivals = kept(bulletin)
    starts = (text for some in in_batches(arrivals) for text in format_times([each.time_s for each in some], 5))
    for arrival, times in zip(arrivals, starts, strict=True):
        link = links.get(arrival.event_id or "", "None None None")
        if arrival.end_s:
            times += f" {format_time(arrival.end_s, 5)} {arrival.end_s - arrival.time_s:.5f}"
        yield (
            f"phase: {times} 0 *.{word(arrival.array, 16) or 'ARRAY'}*.*.* {link} {_bare(arrival.phase, 24)} "
            f"None {not arrival.is_touched}"
        )
    for channel_id, phase, time_s in picks:
        yield f"phase: {format_time(time_s, 5)} 1 {_bare(channel_id, 64)} None None None {_bare(phase, 24)} None False"


def is_markers(opening: str) -> bool:
    """Whether a file that begins so holds Snuffler's markers."""
    return opening.lstrip().lower().startswith(_FIRST_LINE.lower())


def parse_markers(name: str, text: str) -> ReportedBulletin:
    """Read event markers, phase markers and plain ones. A marker that spans a time gives a start and an end."""
    events: dict[str, ReportedEvent] = {}
    members: dict[str, list[Reading]] = {"": []}
    for number, line in enumerate(text.split("\n"), 1):
        cells, where = _cells(line), f"{name}, line {number}"
        if not cells or cells[0].startswith("#"):
            continue
        kind = cells.pop(0).lower() if cells[0].endswith(":") else ""
        is_span = len(cells) > 2 and _DATE.fullmatch(cells[2])
        rest = cells[6 if is_span else 3 :]
        if len(rest) < (5 if kind else 1):
            raise InputError(f"{where}: the marker lacks some of its fields.")
        time_s = time_in(" ".join(cells[:2]), where)
        if kind == "event:":
            event = _event(where, time_s, rest, str(len(events) + 1))
            events[event.id] = event
            continue
        event_id, phase, motion = (rest[1], rest[4], "".join(rest[5:6])) if kind else ("", "", "")
        end_s = time_in(" ".join(cells[2:4]), where) if is_span else None
        # One marker may lie on several channels.
        members.setdefault(event_id, []).extend(
            reading(where, time_s=time_s, end_s=end_s, phase=phase, polarity=_POLARITIES.get(motion), **_codes(pattern))
            for pattern in rest[0].split(",")
        )
    loose = members.pop("")
    for event_id, readings in members.items():
        events[event_id] = replace(events.get(event_id, ReportedEvent(event_id)), readings=in_event(readings, event_id))
    return ReportedBulletin(name, "a Snuffler marker file", tuple(events.values()), tuple(loose))


def _cells(line: str) -> list[str]:
    """The words of a line, which may be in quotes. Snuffler's word for a missing value is returned as ""."""
    words = re.findall(r"'(?:\\.|[^'\\])*'|\"[^\"]*\"|\S+", line)
    return ["" if word.lower() == "none" else word.strip("'\"") for word in words]


def _event(where: str, time_s: float, cells: list[str], fallback_id: str) -> ReportedEvent:
    latitude, longitude, depth_m, magnitude = (number_in(cell, "event's value", where) for cell in cells[1:5])
    return ReportedEvent(
        cells[0] or fallback_id,
        origins=(origin_of(time_s, latitude, longitude, None if depth_m is None else depth_m / 1000),),
        magnitudes=tuple(magnitude_of(magnitude, None)),
        name=next(filter(None, reversed(cells[6:8])), ""),
    )


def _codes(pattern: str) -> dict[str, Any]:
    """The parts of NET.STA.LOC.CHA. A marker on many stations, such as YK*, is a reading of the whole array."""
    network, station, location, channel = [*pattern.split(".", 3), "*", "*", "*"][:4]
    if not pattern or re.search(r"[*?\[]", station):
        return {"station": re.split(r"[*?\[]", station)[0]}
    return {"station": station, "network": network.strip("*"), "location": location, "channel": channel or "*"}
