"""Read a table as people and spreadsheets write them: any delimiter, header spelling and decimal mark."""

import csv
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from arrayview.core.errors import InputError
from arrayview.core.times import parse_time

#: For each column, the headers that mean it, in lower case with all but letters and digits removed.
Columns = Mapping[str, Collection[str]]

_DELIMITERS = (",", ";", "\t", "|", " ")
_COMMENT = ("#", "%", "//", "!")
_EMPTY = ("", "na", "n/a", "nan", "null", "none", "-", "--", "#n/a")
_UNITS = ("km", "m", "ft", "deg", "degrees", "dd", "s", "sec", "ms", "utc", "n", "e", "degn", "dege", "masl")
_HEADER_WITHIN_LINES = 200


class NoHeader(InputError):
    """No line names the columns that are needed."""


@dataclass
class Table:
    """`units` holds what a header says after its name, as in `elevation_m` or `Elevation (km)`."""

    name: str
    positions: dict[str, int]
    units: dict[str, str]
    lines: list[tuple[int, list[str]]]
    _decimal_mark: str | None = field(default=None, repr=False)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, number, cells) for number, cells in self.lines)

    def note_decimal_mark(self, mark: str) -> bool:
        """False if the table has used the other mark: then one of the two groups thousands."""
        self._decimal_mark = self._decimal_mark or mark
        return self._decimal_mark == mark


@dataclass(frozen=True)
class Row:
    table: Table
    line: int
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.table.name}, line {self.line}: {cause}")

    def text(self, column: str) -> str:
        at = self.table.positions.get(column)
        return self.cells[at] if at is not None and at < len(self.cells) else ""

    def is_blank(self, column: str) -> bool:
        return self.text(column).lower() in _EMPTY

    def optional(self, column: str) -> float | None:
        return None if self.is_blank(column) else self.number(column)

    def number(self, column: str) -> float:
        text = self.text(column)
        plain = text.replace("\u2212", "-").rstrip("° ")
        if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", plain, re.ASCII):
            raise self.error(f"the {column} '{text}' is not a number." if text else f"the {column} is missing.")
        mark = next((mark for mark in ".," if mark in plain), None)
        if mark and not self.table.note_decimal_mark(mark):
            raise self.error(f"the {column} '{text}' has another decimal mark than the numbers before it.")
        if not math.isfinite(value := float(plain.replace(",", "."))):
            raise self.error(f"the {column} '{text}' is too large.")
        return value

    def time_s(self, column: str, date_column: str = "") -> float:
        try:
            return parse_time(f"{self.text(date_column)} {self.text(column)}")
        except InputError as error:
            raise self.error(str(error)) from None


def parse_table(
    name: str,
    text: str,
    columns: Columns,
    is_enough: Callable[[Collection[str]], bool],
    header: Sequence[str] | None = None,
) -> Table:
    """The rows under the first line whose headers are enough. Titles, comments and blank lines are skipped.

    `header` names the columns of a file that has no such line, or overrules the one it has.
    """
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
    found = _find_header(lines, columns, is_enough)
    if found:
        at, delimiter, own_header = found
        lines = lines[at + 1 :]
    lines = [(number, line) for number, line in lines if not line.lstrip(' \t"').startswith(_COMMENT)]
    if header is None and not found:
        raise NoHeader(f"{name}: no line names the columns.")
    if not found:
        delimiter, own_header = next((d for d in ";\t|," if lines and d in lines[-1][1]), " "), []
    positions, units = _recognise(header or own_header, columns, name)
    if not is_enough(positions):
        raise InputError(f"{name}: the columns {', '.join(header or ())} are not enough.")
    rows = [(number, _split(line, delimiter)) for number, line in lines]
    rows = [(number, cells) for number, cells in rows if cells != own_header]
    if not rows:
        raise InputError(f"{name}: the table has no rows.")
    for number, cells in rows:
        if delimiter == "," and own_header and any(cells[len(own_header) :]):
            raise InputError(
                f"{name}, line {number}: there are {len(cells)} values under {len(own_header)} headers. "
                "With decimal commas, part the columns by semicolons."
            )
    return Table(name, positions, units, rows)


def _find_header(
    lines: list[tuple[int, str]], columns: Columns, is_enough: Callable[[Collection[str]], bool]
) -> tuple[int, str, list[str]] | None:
    for at, (_, line) in enumerate(lines[:_HEADER_WITHIN_LINES]):
        if len(line) > 4000:
            continue
        for delimiter in _DELIMITERS:
            cells = _split(line.lstrip("#%/! "), delimiter)
            if delimiter == " ":
                cells = _join_units(cells)
            known = [match[0] for cell in cells if (match := _match(cell, columns))]
            # A sentence in a title or comment may mention the columns too.
            if (
                is_enough(known)
                and max(map(len, cells)) <= 60
                and (delimiter != " " or (2 * len(known) >= len(cells) and "," not in line))
            ):
                return at, delimiter, cells
    return None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A date and its clock time are one value.
        joined = re.sub(r"(\d{4}[-/]\d\d?[-/]\d\d?) +(\d\d?:\d\d)", r"\1T\2", line)
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', joined)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _join_units(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _match(cell: str, columns: Columns) -> tuple[str, str, int] | None:
    """The column a header means, its unit, and how far down the column's list of spellings it stands."""
    word = re.sub(r"[^a-z0-9]", "", cell.lower())
    for unit in ("", *_UNITS):
        if word.endswith(unit):
            stem = word[: len(word) - len(unit)]
            for column, spellings in columns.items():
                if stem in spellings:
                    return column, unit, list(spellings).index(stem)
    return None


def _recognise(header: Sequence[str], columns: Columns, name: str) -> tuple[dict[str, int], dict[str, str]]:
    best: dict[str, tuple[int, int, str]] = {}
    for at, cell in enumerate(header):
        if match := _match(cell, columns):
            column, unit, rank = match
            if column in best and best[column][0] == rank and best[column][2] == unit:
                raise InputError(f"{name}: two columns are called '{cell}'.")
            if column not in best or rank < best[column][0]:
                best[column] = (rank, at, unit)
    return {column: at for column, (_, at, _) in best.items()}, {column: u for column, (_, _, u) in best.items()}
