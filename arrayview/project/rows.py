"""Turn records into the rows of their tables, and rows into records."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import compress, islice, repeat
from operator import attrgetter, is_not
from typing import Any

from arrayview.core.packed import field_places, from_values, values_of
from arrayview.project.records import Record, Setting
from arrayview.project.schema import TABLES, Table, stored_columns

#: A record's kind and id.
Key = tuple[type[Record], str]
#: What each record is to become. None removes it.
Changes = Mapping[Key, Record | None]
#: Finds a record as it is at present.
Lookup = Callable[[type[Record], str], Record | None]

_BATCH = 2000
#: So many rows are read at once. Their values stay in the processor's cache while they are decoded.
_ROWS_AT_ONCE = 256


def key_of(record: Record) -> Key:
    """What tells a record from all others in a project."""
    return type(record), record.id


def from_json(text: str) -> Any:
    """The value of a JSON column. A list becomes a tuple, because records are frozen."""
    value = json.loads(text)
    return tuple(value) if isinstance(value, list) else value


def differing_fields(before: Record, after: Record) -> tuple[str, ...]:
    """The names of the fields in which two records of one kind differ."""
    old, new, places = values_of(before), values_of(after), field_places(type(before))
    # A copy shares most of its values with the original, and those are passed over at the speed of C.
    return tuple(name for name, at in compress(places.items(), map(is_not, old, new)) if old[at] != new[at])


def in_batches(changes: Changes) -> Iterator[Changes]:
    """The changes a few thousand at a time. No other thread runs while one batch is turned into JSON or back."""
    pairs = iter(changes.items())
    while batch := dict(islice(pairs, _BATCH)):
        yield batch


def read_records(connection: sqlite3.Connection, table: Table, condition: str = "true") -> list[Record]:
    """The table's records in the order in which they were added. A column that the file lacks takes its default.

    `condition` is SQL that chooses among them. Raises ValueError if the table is damaged.
    """
    stored = stored_columns(connection, table.name)
    if not stored:
        if table.required:
            raise ValueError(f"it has no table of {table.name}")
        return []
    if lacking := [name for name in table.columns if name not in stored and name not in table.defaults]:
        raise ValueError(f"its {table.name} have no {lacking[0]}")
    names = [name for name in field_places(table.kind) if name in stored]
    uniform, numbers = _uniform_columns(connection, table, names, condition), table.columns_of_type("REAL")
    names = [name for name in names if name not in uniform]
    # SQLite sorts text and blobs after all numbers.
    wrong = " OR ".join(f"\"{name}\" >= ''" for name in numbers if name in names)
    if any(isinstance(uniform.get(name), str | bytes) for name in numbers) or (
        wrong and connection.execute(f"SELECT 1 FROM {table.name} WHERE ({condition}) AND ({wrong})").fetchone()
    ):
        raise ValueError(f"text in place of a number among the {table.name}")
    decoders: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(set(table.columns_of_type("TEXT")) - {"id"}, lambda text: text),
        **dict.fromkeys(table.columns_of_type("JSON_TEXT"), from_json),
        **dict.fromkeys(table.columns_of_type("BOOLEAN"), bool),
    }
    decoded, records = {name: _Decoded(decode) for name, decode in decoders.items() if name in stored}, list[Record]()
    shared = table.defaults | {name: decoded.pop(name)[v] if name in decoded else v for name, v in uniform.items()}
    cursor = connection.execute(f"SELECT {_listed(names)} FROM {table.name} WHERE {condition} ORDER BY rowid")
    while rows := cursor.fetchmany(_ROWS_AT_ONCE):
        columns: dict[str, Iterable[Any]] = dict(zip(names, zip(*rows, strict=True), strict=True))
        for name, known in decoded.items():
            columns[name] = map(known.__getitem__, columns[name])
        every = (columns.get(name) or repeat(shared.get(name)) for name in field_places(table.kind))
        records += map(from_values, repeat(table.kind), zip(*every, strict=False))
    return records


def _uniform_columns(connection: sqlite3.Connection, table: Table, names: list[str], condition: str) -> dict[str, Any]:
    """The columns that have one value in all rows, with that value. The id is never among them.

    Half of the arrivals' columns usually are, and SQLite compares a value far faster than it hands one to Python.
    """
    query = f"SELECT rowid, {_listed(names)} FROM {table.name} WHERE ({condition}) AND {{}} ORDER BY rowid LIMIT 1"
    if not (row := connection.execute(query.format("true")).fetchone()):
        return {}
    uniform = {name: value for name, value in zip(names, row[1:], strict=True) if name != "id"}
    while row and uniform:
        differs = " OR ".join(f'"{name}" IS NOT ?' for name in uniform)
        row = connection.execute(query.format(f"rowid > ? AND ({differs})"), (row[0], *uniform.values())).fetchone()
        for name, value in zip(names, row[1:], strict=True) if row else ():
            if name in uniform and uniform[name] != value:
                del uniform[name]
    return uniform


class _Decoded(dict[Any, Any]):
    """A column's latest values by their stored form. Thousands of arrivals thus share their channels' names."""

    def __init__(self, decode: Callable[[Any], Any]) -> None:
        super().__init__()
        self._decode = decode

    def __missing__(self, stored: Any) -> Any:
        if len(self) > 1000:
            self.clear()
        self[stored] = value = None if stored is None else self._decode(stored)
        return value


def write_records(connection: sqlite3.Connection, changes: Changes, stored: Lookup | None = None) -> None:
    """Make the changes within the caller's transaction. A record that is replaced keeps its place in the order.

    Of a record that is `stored` in the file already, only the columns that differ are written.
    """
    for table in TABLES:
        removed, whole, by_columns = [], [], defaultdict(list)
        for (kind, record_id), record in changes.items():
            if kind is not table.kind:
                continue
            # A setting's value may differ in its JSON and yet be equal, as 1 and true are.
            old = stored(kind, record_id) if stored and kind is not Setting else None
            if record is None:
                removed.append((record_id,))
            elif old and (names := differing_fields(old, record)):
                by_columns[names].append(record)
            else:
                whole.append(record)
        if removed:
            connection.executemany(f"DELETE FROM {table.name} WHERE id = ?", removed)
        for names, records in by_columns.items():
            updates, rows = ", ".join(f'"{name}" = ?' for name in names), _rows(table, [*names, "id"], records)
            if connection.executemany(f"UPDATE {table.name} SET {updates} WHERE id = ?", rows).rowcount < len(records):
                whole += records  # Another program has deleted a row.
        if whole:
            updates = ", ".join(f'"{name}" = excluded."{name}"' for name in table.columns if name != "id")
            connection.executemany(
                f"INSERT INTO {table.name} ({_listed(table.columns)}) VALUES ({', '.join('?' * len(table.columns))}) "
                f"ON CONFLICT (id) DO UPDATE SET {updates}",
                _rows(table, list(table.columns), whole),
            )


def _rows(table: Table, names: list[str], records: list[Record]) -> Iterator[list[Any]]:
    """The values of two or more columns for each record."""
    in_json = table.columns_of_type("JSON_TEXT")
    columns_of, json_at = attrgetter(*names), [at for at, name in enumerate(names) if name in in_json]
    # Arrivals share the very same tuple of channels, which is then encoded once. The records keep the ids valid.
    texts: dict[int, str] = {}
    for record in records:
        values = list(columns_of(record))
        for at in json_at:
            if id(values[at]) not in texts:
                texts[id(values[at])] = json.dumps(values[at])
            values[at] = texts[id(values[at])]
        yield values


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
