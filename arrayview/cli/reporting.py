"""Print a result as JSON for scripts or as a short table for people."""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from json.encoder import encode_basestring_ascii
from typing import Any

import numpy as np

from arrayview.core.slowness import KM_PER_DEG, Estimate, Slowness
from arrayview.core.types import Array, Progress

_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Records:
    """A long list of JSON objects with the same keys, given as a column of values for each key.

    As a member of a result it is printed with one object on each line, many times faster than a list of dictionaries.
    """

    columns: dict[str, Array | list[Any]]

    def json_parts(self) -> Iterator[str]:
        """The list as JSON text, with null for what is undefined. It comes in parts, so it is never held whole."""
        line = "{" + ", ".join(f"{json.dumps(key)}: %s" for key in self.columns) + "}"
        yield "["
        for at in range(0, len(next(iter(self.columns.values()))), _ROWS_AT_ONCE):
            rows = zip(*(_json_values(each[at : at + _ROWS_AT_ONCE]) for each in self.columns.values()), strict=True)
            yield (",\n " if at else "\n ") + ",\n ".join([line % row for row in rows])
        yield "\n]"


def _json_values(column: Array | list[Any]) -> list[str]:
    if isinstance(column, np.ndarray):
        texts = list(map(repr, column.tolist()))
        for at in np.flatnonzero(~np.isfinite(column)).tolist():
            texts[at] = "null"
        return texts
    return [encode_basestring_ascii(value) if isinstance(value, str) else json.dumps(_plain(value)) for value in column]


def slowness_json(value: Estimate | Slowness | None) -> dict[str, Any]:
    """The keys of a slowness. An estimate, or the lack of one, also has those of its errors."""
    slowness = value.slowness if isinstance(value, Estimate) else value
    keys: dict[str, Any] = {
        "backazimuth_deg": slowness and slowness.backazimuth_deg,
        "slowness_s_per_km": slowness and slowness.s_per_km,
        "slowness_s_per_deg": slowness and slowness.s_per_deg,
        "velocity_km_per_s": slowness and slowness.velocity_km_per_s,
    }
    if not isinstance(value, Slowness):
        keys["backazimuth_error_deg"] = value and value.backazimuth_error_deg
        keys["slowness_error_s_per_km"] = value and value.slowness_error_s_per_km
    return keys


def shown(value: float | None, style: str, error: float | None = None) -> str:
    """A number in a format, with its error if it has one. A dash stands for None."""
    if value is None:
        return "-"
    return f"{value:{style}}" + ("" if error is None else f" +- {error:{style}}")


def slowness_rows(estimate: Estimate) -> list[tuple[str, str]]:
    """The rows of a table that give backazimuth, slowness and velocity with their errors."""
    slowness, error = estimate.slowness, estimate.slowness_error_s_per_km
    per_degree = shown(slowness.s_per_deg, ".2f", error and error * KM_PER_DEG)
    return [
        ("backazimuth", shown(slowness.backazimuth_deg, ".1f", estimate.backazimuth_error_deg) + " deg"),
        ("slowness", f"{shown(slowness.s_per_km, '.4f', error)} s/km = {per_degree} s/deg"),
        ("velocity", shown(slowness.velocity_km_per_s, ".3f", estimate.velocity_error_km_per_s) + " km/s"),
    ]


def table(rows: Iterable[Sequence[str]]) -> str:
    """Rows of text, with their columns lined up."""
    cells = [list(row) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _plain(value: Any) -> Any:
    """JSON's own types, with null for what is undefined."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print_json(result: dict[str, Any]) -> None:
    # All but the long lists is made first, so that a fault leaves no half-printed object.
    texts = {
        key: value.json_parts()
        if isinstance(value, Records)
        else [json.dumps(_plain(value), indent=1, allow_nan=False)]
        for key, value in result.items()
    }
    for number, (key, parts) in enumerate(texts.items()):
        print(f"{',' if number else '{'}\n {json.dumps(key)}: ", end="")
        for part in parts:
            print(part.replace("\n", "\n "), end="")
    print("\n}")


def report(arguments: argparse.Namespace, result: dict[str, Any], warnings: Iterable[str], *tables: str) -> None:
    """Print the result as JSON if that is asked for, or else the tables, with the warnings on standard error."""
    distinct = list(dict.fromkeys(warnings))
    if arguments.json:
        _print_json(result | {"warnings": distinct})
        return
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print("\n\n".join(filter(None, tables)).encode(encoding, "replace").decode(encoding), flush=True)
    for warning in distinct:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """On standard error, once the work has taken a while: in place on a terminal, else a line now and then."""
    # Without a console, Python on Windows has no streams.
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    due = time.monotonic() + (0.5 if on_terminal else 3)

    def progress(fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + (0.2 if on_terminal else 5)
            print(f"{label} {fraction:4.0%}", end="\r" if on_terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield progress
    finally:
        if on_terminal:
            print(" " * (len(label) + 5), end="\r", file=sys.stderr, flush=True)
