"""Times are POSIX seconds in a float, which resolves a quarter of a microsecond."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from arrayview.core.errors import InputError

#: POSIX seconds, ISO 8601 text, a `datetime` or an ObsPy `UTCDateTime`.
TimeLike = Any

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CLOCK = r"(?:[T_:,\s-]\s*(\d{1,2})[:.](\d\d)(?:[:.](\d\d?(?:[.,]\d*)?))?)?"
_ZONE = r"\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?"
_CALENDAR = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)" + _CLOCK + _ZONE, re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/.:, ](\d{3})" + _CLOCK + _ZONE, re.IGNORECASE)
_DAY_FIRST = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})" + _CLOCK + _ZONE, re.IGNORECASE)
_MONTH_NAME = re.compile(r"(\d\d?)[- ]([a-z]{3})[a-z]*[- ](\d{4})" + _CLOCK + _ZONE, re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def to_seconds(time: TimeLike) -> float:
    """POSIX seconds of any `TimeLike`. A time without an offset is UTC."""
    if isinstance(time, str):
        return parse_time(time)
    if isinstance(time, datetime):
        return ((time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH).total_seconds()
    return float(time)


def parse_time(text: str) -> float:
    """Read ISO 8601 and its everyday relatives, day of year included.

    Day and month with slashes (01/02/2024) are refused, as their order differs between countries.
    """
    text = text.strip()
    try:
        day, match = _parse_date(text)
        if match is None:
            return to_seconds(day)
        hour, minute, second, zone = match.groups()[-4:]
        seconds = float((second or "0").replace(",", "."))
        if seconds >= 61:
            raise ValueError(text)
        clock = day.replace(hour=int(hour or 0), minute=int(minute or 0))
        return to_seconds(clock) + seconds - _zone_offset_s(zone)
    except (ValueError, OverflowError):
        raise InputError(f"'{text}' is not a time. Write it like 1991-12-17T06:49:53.3.") from None


def _parse_date(text: str) -> tuple[datetime, re.Match[str] | None]:
    if match := _CALENDAR.fullmatch(text):
        return datetime(int(match[1]), int(match[2]), int(match[3])), match
    if match := _DAY_OF_YEAR.fullmatch(text):
        day = datetime(int(match[1]), 1, 1) + timedelta(days=int(match[2]) - 1)
        if day.year != int(match[1]):
            raise ValueError(text)
        return day, match
    if match := _DAY_FIRST.fullmatch(text):
        return datetime(int(match[3]), int(match[2]), int(match[1])), match
    if match := _MONTH_NAME.fullmatch(text):
        return datetime(int(match[3]), _MONTHS.index(match[2].lower()) + 1, int(match[1])), match
    return datetime.fromisoformat(text), None


def _zone_offset_s(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "")
    offset_s = int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60
    return -offset_s if zone[0] == "-" else offset_s


def to_datetime(time_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=time_s)


def format_time(time_s: float, decimals: int = 3) -> str:
    """For people: `1991-12-17 06:49:53.300`."""
    text = to_datetime(round(time_s, decimals)).replace(tzinfo=None).isoformat(" ", "microseconds")
    return text[: 20 + decimals] if decimals else text[:19]


def format_clock(time_s: float, decimals: int = 2) -> str:
    """The time of day alone: `06:49:53.30`."""
    return format_time(time_s, decimals)[11:]


def format_iso(time_s: float) -> str:
    """For programs: `1991-12-17T06:49:53.300000Z`."""
    return format_time(time_s, 6).replace(" ", "T") + "Z"
