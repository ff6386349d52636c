"""Give a project of format 1 the records of its arrays and events, and the first rows of its log.

Format 1 kept only arrivals. Each named its array by what the sites' codes begin with, so two arrays could share a
name, and Yellowknife was "YK".
"""

import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from glob import escape

from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.records import ArrayRecord, EventRecord, unused_code
from arrayview.io.stations.array_codes import array_code
from arrayview.io.waveforms.arrays import settled
from arrayview.project.records import Change, Record
from arrayview.project.rows import key_of, read_records, write_records
from arrayview.project.schema import TABLE_OF, TABLES, complete_schema, stored_columns

LAST_EDIT = "the last edit before the project had a history"


def add_records(connection: sqlite3.Connection) -> None:
    """Add the records within the caller's transaction. The same file always gives the same ones."""
    _arrivals(connection, "false")  # This names a table or a column that is missing.
    for table in (table for table in TABLES if table.required and not stored_columns(connection, table.name)):
        raise ValueError(f"it has no table of {table.name}")
    complete_schema(connection)
    # Arrivals that were measured alike get the same array, so one of them is read for all.
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in connection.execute('SELECT rowid, "array", latitude, longitude, channels FROM arrivals ORDER BY rowid'):
        alike[row[1:]].append(row[0])
    lasts = sorted(rows[-1] for rows in alike.values())
    by_row = dict(zip(lasts, _arrivals(connection, _among(lasts)), strict=True))
    samples = [(by_row[rows[-1]], rows) for rows in alike.values()]
    arrays, codes = _arrays([sample for sample, _ in samples])
    edited = _arrivals(connection, "edited_s IS NOT NULL")
    records: list[Record] = [*arrays, *_fixed_depths(connection), *_signatures(edited)]
    write_records(connection, {key_of(record): record for record in records})
    for each, rows in samples:
        if codes[each.id] != each.array:
            connection.execute(f'UPDATE arrivals SET "array" = ? WHERE {_among(rows)}', (codes[each.id],))


def _among(rowids: Sequence[int]) -> str:
    return f"rowid IN ({', '.join(map(str, rowids))})"


def _arrivals(connection: sqlite3.Connection, condition: str) -> list[Arrival]:
    return [each for each in read_records(connection, TABLE_OF[Arrival], condition) if isinstance(each, Arrival)]


def _arrays(arrivals: Sequence[Arrival]) -> tuple[list[ArrayRecord], dict[str, str]]:
    """The arrays, and by arrival id the code of each arrival's array."""
    kinds = {(each.array, each.place, each.channels): each for each in arrivals}
    arrays: dict[str, ArrayRecord] = {}
    found: dict[tuple[object, ...], str] = {}
    names: dict[str, set[str]] = {}
    # The fullest set of channels comes first, and gives its array the place. Imported arrivals have no channels.
    for key, arrival in sorted(kinds.items(), key=lambda item: -len(item[1].channels)):
        same = [array for array in arrays.values() if arrival.array in names[array.id] and _holds(array, arrival)]
        if same:
            array = min(same, key=lambda array: _apart_km(array, arrival))
        else:
            (array,) = settled(list(arrays.values()), [_proposal(arrival, list(arrays.values()))])
        arrays[array.id], found[key] = array, array.code
        names.setdefault(array.id, set()).add(arrival.array)
    return list(arrays.values()), {each.id: found[each.array, each.place, each.channels] for each in arrivals}


def _holds(array: ArrayRecord, arrival: Arrival) -> bool:
    if arrival.channels:
        return set(arrival.channels) <= set(array.channels)
    return _apart_km(array, arrival) <= (50.0 if array.channels else 1.0) or array.place == arrival.place


def _apart_km(array: ArrayRecord, arrival: Arrival) -> float:
    return array.place.towards(arrival.place)[0] if array.place and arrival.place else math.inf


def _proposal(arrival: Arrival, others: Sequence[ArrayRecord]) -> ArrayRecord:
    if arrival.channels:
        code, is_guessed = array_code(arrival.channels, arrival.place)
    else:
        code, is_guessed = unused_code(_code_without_channels(arrival), (each.code for each in others)), True
    channels = tuple(sorted(arrival.channels))
    array = ArrayRecord(id=code, code=code, is_code_guessed=is_guessed, channels=channels)
    return replace(array, select=tuple(map(escape, channels)), latitude=arrival.latitude, longitude=arrival.longitude)


def _code_without_channels(arrival: Arrival) -> str:
    """The name is what the sites' codes began with, so two stand-in sites give the code that they would have."""
    if arrival.array in ("", "ARRAY"):
        return "ARRAY"
    return array_code([f"{arrival.array}1", f"{arrival.array}2"], arrival.place)[0]


def _fixed_depths(connection: sqlite3.Connection) -> list[EventRecord]:
    row = connection.execute("SELECT value FROM settings WHERE id = 'depths_km'").fetchone()
    connection.execute("DELETE FROM settings WHERE id = 'depths_km'")
    depths_km = dict(json.loads(row[0])) if row else {}
    return [EventRecord(id=name, depth_km=float(km)) for name, km in depths_km.items() if km is not None]


def _signatures(arrivals: Sequence[Arrival]) -> list[Change]:
    """Who had edited each arrival last, which the next edit would otherwise overwrite."""
    return [
        Change(
            id=f"format-1-{each.id}",
            time_s=each.edited_s,
            author=each.author,
            label=LAST_EDIT,
            kind="arrival",
            ids=(each.id,),
            before=dict(each.automatic),
            after={name: getattr(each, name, None) for name in ("status", *each.automatic)},
        )
        for each in sorted(arrivals, key=lambda each: each.edited_s or 0.0)
        if each.edited_s is not None
    ]
