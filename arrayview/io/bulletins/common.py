"""What the writers share: slowness in s/deg, amplitudes in nm, and text and numbers in columns of fixed width."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import TypeVar

from arrayview.core.magnitudes.seismographs import WOOD_ANDERSON
from arrayview.core.monitoring.arrival import NOISE, REJECTED, WOOD_ANDERSON_NM, Arrival
from arrayview.core.monitoring.association import S_PHASES
from arrayview.core.monitoring.bulletin import Bulletin
from arrayview.core.slowness import KM_PER_DEG
from arrayview.io.bulletins.phase_names import is_wood_anderson

AGENCY = "ArrayView"
CORRECTED_NOTE = "Location and residuals use corrected slownesses; the readings are raw."
#: QuakeML has picks only within events, so the arrivals of no event are gathered in one with this id.
UNASSOCIATED_ID = "unassociated"
#: Begins the comment that names an amplitude's unit where QuakeML has no word for it.
UNIT_COMMENT = "Unit: "
#: The comment on an amplitude that was read on a clipped record.
CLIPPED_COMMENT = "Clipped"
#: One standard deviation times this is the 90 % bound that IMS1.0 and CSS3.0 give for depth and time.
NINETY_PERCENT = 1.645

T = TypeVar("T")
#: The writers spell so many rows at once, column by column. That is quick, and yet takes little memory.
ROWS_AT_ONCE = 500


def in_batches(items: Iterable[T]) -> Iterator[list[T]]:
    """The items in lists of `ROWS_AT_ONCE`."""
    rest = iter(items)
    while batch := list(islice(rest, ROWS_AT_ONCE)):
        yield batch


def per_degree(s_per_km: float | None) -> float | None:
    """A slowness in s/deg, as the bulletin formats have it."""
    return None if s_per_km is None else s_per_km * KM_PER_DEG


def kept(bulletin: Bulletin) -> list[Arrival]:
    """The arrivals that are not rejected, for the formats that cannot mark one as such."""
    return [arrival for arrival in bulletin.arrivals if arrival.status != REJECTED]


def in_ascii(text: str) -> str:
    """The text spelled in ASCII letters: Kværna becomes Kvaerna, and Иванов becomes Ivanov."""
    if text.isascii():
        return text
    from anyascii import anyascii

    return anyascii(text)


@lru_cache(maxsize=1024)
def word(text: str, width: int) -> str:
    """The text in ASCII and without blanks, cut to the width of its column."""
    return re.sub(r"[^!-~]+", "_", in_ascii(text).strip())[:width]


def phase_code(arrival: Arrival) -> str:
    """The phase name for a column of 8 letters. Data centres call noise N."""
    return "N" if arrival.phase == NOISE else word(arrival.phase, 8)


def wrapped(text: str, width: int) -> list[str]:
    """The text in ASCII, as lines of at most this width."""
    return _wrapped(text, width).splitlines() if text else []


@lru_cache(maxsize=256)
def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(re.sub(r"[^ -~]", " ", in_ascii(text)), width)


def amplitude_nm(arrival: Arrival) -> float | None:
    """The amplitude as IMS1.0 and CSS3.0 mean it, or None if it cannot be put so.

    That is the ground's displacement, except under the phase name IAML, where it is the Wood-Anderson trace's.
    """
    if arrival.amplitude_unit == WOOD_ANDERSON_NM and arrival.amplitude is not None:
        if is_wood_anderson(arrival.phase):
            return arrival.amplitude
        # SeisComP hangs the S train's amplitude on the P pick, where these formats would take it for P's own.
        if arrival.phase in S_PHASES and arrival.period_s:
            return arrival.amplitude / WOOD_ANDERSON.gain(1 / arrival.period_s)
    return arrival.amplitude if arrival.amplitude_unit == "nm" else None


def fixed(value: float | None, width: int, decimals: int) -> str:
    """A number with fewer decimals where the column is too narrow, and blanks for None or for what cannot fit.

    Unless the column is one of whole numbers, the decimal point stays: Fortran would read 1613 in F5.1 as 161.3.
    """
    if value is not None:
        for style in _styles(width, decimals):
            if len(text := format(value, style)) == width:
                return text
    return " " * width


def fixed_column(values: Sequence[float | None], width: int, decimals: int) -> list[str]:
    """`fixed` of many values."""
    blank, given = " " * width, [value for value in values if value is not None]
    text = f"%{'#' * bool(decimals)}{width}.{decimals}f|" * len(given) % tuple(given)
    # All at once is quickest, unless a value needs fewer decimals or is a zero with a sign.
    if len(text) != (width + 1) * len(given) or f"{-0.0:.{decimals}f}|" in text:
        return [fixed(value, width, decimals) for value in values]
    texts = iter(text.split("|"))
    return [blank if value is None else next(texts) for value in values]


@lru_cache
def _styles(width: int, decimals: int) -> list[str]:
    return [f"z{'#' * bool(decimals)}{width}.{places}f" for places in range(decimals, -1, -1)]


def amplitude_decimals(amplitude: float | None) -> int:
    """As many decimals as keep three digits of a small amplitude, and at least one."""
    return min(max(2 - math.floor(math.log10(amplitude)), 1), 6) if amplitude and 0 < amplitude < math.inf else 1
