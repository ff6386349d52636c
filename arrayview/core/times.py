"""Times are POSIX seconds in a float, which resolves a quarter of a microsecond."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.types import Array

#: POSIX seconds, ISO 8601 text, a `datetime` or an ObsPy `UTCDateTime`.
TimeLike = Any

_FIRST_S, _LAST_S = -62_135_596_800.0, 253_402_300_799.0
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PLAIN_EPOCH = _EPOCH.replace(tzinfo=None)
_CLOCK = (
    r"(?:(?:T|[_:,\s-]\s*)(?P<hour>\d\d?)[:. ](?P<minute>\d\d)(?:[:. ](?P<second>\d\d?(?:[.,]\d*)?))?"
    r"|[T_\s.-]?(?P<packed>\d{6}(?:[.,]\d*)?))?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC?|GMT)?\s*(?P<zone>[+-]\d\d(?::?\d\d)?)?"
)
_YEAR, _NAME = r"(?P<year>\d{4})", r"(?P<name>[a-z]{3})[a-z]*\.?"
_DATES = tuple(
    re.compile(date + _CLOCK, re.IGNORECASE | re.ASCII)
    for date in (
        _YEAR + r"[-/. ](?P<month>\d\d?)[-/. ](?P<day>\d\d?)(?!\d)",
        _YEAR + r"[-/.:,_ ]?(?P<ordinal>\d{3})(?!\d)",
        _YEAR + r"(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\." + _YEAR,
        r"(?P<day>\d\d?)[-/ ]?" + _NAME + "[-/ ]?" + _YEAR,
        _NAME + r" (?P<day>\d\d?),? " + _YEAR,
        _YEAR + "[-/ ]" + _NAME + r"[-/ ](?P<day>\d\d?)(?!\d)",
        r"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/]" + _YEAR,
    )
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
#: The months at whose start UTC had just inserted a leap second (IERS Bulletin C).
_AFTER_LEAP_SECONDS = (
    "1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 1983-07 1985-07 1988-01 "
    "1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)
#: The POSIX times of the midnights that followed a leap second. POSIX time does not count that second.
LEAP_MIDNIGHTS_S = tuple(
    datetime.fromisoformat(f"{month}-01T00:00Z").timestamp() for month in _AFTER_LEAP_SECONDS.split()
)


def to_seconds(time: TimeLike) -> float:
    """POSIX seconds of any `TimeLike`. A time without an offset is UTC."""
    if isinstance(time, str):
        return parse_time(time)
    if isinstance(time, datetime):
        return ((time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH).total_seconds()
    return float(time)


def parse_time(text: str, day_first: bool | None = None) -> float:
    """Read ISO 8601 and its everyday relatives, day of year included.

    The order of day and month in 01/02/2024 differs between countries, so it is refused without `day_first`.
    """
    text = " ".join(text.split())
    try:
        match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
        if match is None:
            return to_seconds(datetime.fromisoformat(text))
        parts = match.groupdict()
        if "first" in parts:
            first, other = parts["first"], parts["other"]
            day_first = day_comes_first(text) if day_first is None else day_first
            if day_first is None and int(first) != int(other):
                raise InputError(f"'{text}' is not a time: day and month cannot be told apart. Put the year first.")
            parts["day"], parts["month"] = (first, other) if day_first else (other, first)
        return to_seconds(_date(parts)) + _clock_s(parts) - _zone_offset_s(parts["zone"])
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"'{text}' is not a time. Write it like 1991-12-17T06:49:53.3.") from None


def day_comes_first(text: str) -> bool | None:
    """Whether a date such as 14/03/2020 has the day before the month, or None if its numbers do not tell."""
    match = re.match(r"\s*(\d\d?)[-/](\d\d?)[-/]\d{4}", text, re.ASCII)
    return int(match[1]) > 12 if match and max(int(match[1]), int(match[2])) > 12 else None


def _date(parts: dict[str, Any]) -> datetime:
    year = int(parts["year"])
    if "ordinal" not in parts:
        month = _MONTHS.index(parts["name"].lower()) + 1 if "name" in parts else int(parts["month"])
        return datetime(year, month, int(parts["day"]))
    day = datetime(year, 1, 1) + timedelta(days=int(parts["ordinal"]) - 1)
    if day.year != year:
        raise ValueError(parts["ordinal"])
    return day


def _clock_s(parts: dict[str, Any]) -> float:
    packed = parts["packed"]
    clock = (packed[:2], packed[2:4], packed[4:]) if packed else (parts["hour"], parts["minute"], parts["second"])
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in clock)
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(clock)
        hour = hour % 12 + 12 * (parts["half"].upper() == "PM")
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        raise ValueError(clock)
    # An offset with no clock before it is more likely a mistyped hour.
    if parts["zone"] and clock[0] is None:
        raise ValueError(parts["zone"])
    return 3600 * hour + 60 * minute + second


def _zone_offset_s(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "")
    offset_s = int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60
    return -offset_s if zone[0] == "-" else offset_s


def to_datetime(time_s: float) -> datetime:
    """The `datetime`, in UTC, of POSIX seconds."""
    return _EPOCH + timedelta(seconds=time_s)


def format_time(time_s: float, decimals: int = 3) -> str:
    """A time in UTC for people to read, such as `1991-12-17 06:49:53.300`.

    A time beyond the calendar's years 1 to 9999 is shown as its first or last second.
    """
    since = timedelta(0, min(max(round(time_s, decimals), _FIRST_S), _LAST_S))
    text = (_PLAIN_EPOCH + since).isoformat(" ", "microseconds")
    return text[: 20 + decimals] if decimals else text[:19]


def format_clock(time_s: float, decimals: int = 2) -> str:
    """The time of day alone: `06:49:53.30`."""
    return format_time(time_s, decimals)[11:]


def format_iso(time_s: float) -> str:
    """A time in ISO 8601 for programs to read, such as `1991-12-17T06:49:53.300000Z`."""
    return format_time(time_s, 6).replace(" ", "T") + "Z"


def format_times(times_s: Array | Sequence[float], decimals: int = 3) -> list[str]:
    """`format_time` of many times at once, with one decimal or more."""
    return [text.replace("T", " ") for text in _iso_texts(times_s, decimals)]


def format_iso_times(times_s: Array | Sequence[float]) -> list[str]:
    """`format_iso` of many times at once."""
    return [text + "Z" for text in _iso_texts(times_s, 6)]


def _iso_texts(times_s: Array | Sequence[float], decimals: int) -> list[str]:
    fractions_s, whole_s = np.modf(np.clip(times_s, _FIRST_S, _LAST_S))
    parts = np.rint(fractions_s * 10**decimals).astype(np.int64)
    microseconds = whole_s.astype(np.int64) * 1_000_000 + parts * 10 ** (6 - decimals)
    texts: list[str] = microseconds.astype("datetime64[us]").astype("S26").astype(f"U{20 + decimals}").tolist()
    return texts
