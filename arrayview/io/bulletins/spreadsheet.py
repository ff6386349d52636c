"""Write arrivals as CSV, one a row with its event's location."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any

from arrayview.core.location.result import Location
from arrayview.core.monitoring.arrival import REJECTED, Arrival
from arrayview.core.monitoring.bulletin import Bulletin
from arrayview.core.monitoring.corrected import AnyCorrections, corrected_arrival
from arrayview.core.times import format_iso, format_iso_times
from arrayview.io.bulletins.common import in_batches, per_degree
from arrayview.io.files.writing import CORRECTED_COLUMNS, Numbers, corrected_cells, write_csv

_MEASURED = (
    "phase", "backazimuth_deg", "backazimuth_error_deg", "slowness_s_per_km", "slowness_error_s_per_km",
    "velocity_km_per_s", "time_error_s", "time_method", "method", "relative_power", "rms_s", "quality", "beam", "snr",
    "amplitude", "amplitude_unit", "period_s", "motion_backazimuth_deg", "incidence_deg", "rectilinearity", "low_hz",
    "high_hz", "model", "time_residual_s", "backazimuth_residual_deg", "slowness_residual_s_per_km", "status",
    "time_defining", "backazimuth_defining", "comment", "author", "event_id",
)  # fmt: skip
_FAMILY = (
    "f_statistic", "correlation", "consistency_s", "backazimuth_spread_deg", "velocity_spread_km_per_s", "pixel_count",
)  # fmt: skip
_AUTOMATIC = ("phase", "backazimuth_deg", "slowness_s_per_km")
_EVENT = (
    "origin_time", "latitude", "longitude", "depth_km", "distance_km", "magnitude", "region", "magnitude_type",
    "magnitude_warnings",
)  # fmt: skip
_measured, _family = attrgetter(*_MEASURED), attrgetter(*_FAMILY)
_joined, _NEVER_CHANGED = lru_cache(maxsize=64)(" ".join), (None,) * (1 + len(_AUTOMATIC))


def _automatic_cells(first: Mapping[str, Any]) -> tuple[object, ...]:
    return (time_s := first.get("time_s")) and format_iso(time_s), *map(first.get, _AUTOMATIC)


def _event_cells(location: Location) -> tuple[object, ...]:
    event = location.event
    return (
        format_iso(event.time_s),
        *vars(event.place).values(),
        event.depth_km,
        location.distance_km,
        event.magnitude,
        event.name,
        None if event.magnitude is None else event.magnitude_type,
        " ".join(best.warnings) if (best := location.magnitudes.preferred) else None,
    )


def arrival_numbers(
    arrivals: Iterable[Arrival],
    locations: Mapping[str, Location] | None = None,
    corrections: AnyCorrections | None = None,
) -> Numbers:
    """With corrections, the last columns hold the corrected values beside the raw ones."""

    def rows(some: list[Arrival]) -> Iterator[tuple[object, ...]]:
        for arrival, time in zip(some, format_iso_times([arrival.time_s for arrival in some]), strict=True):
            first, is_located = arrival.automatic, arrival.status != REJECTED and arrival.event_id in known
            yield (
                time,
                arrival.array,
                *_measured(arrival),
                per_degree(arrival.slowness_s_per_km),
                arrival.edited_s and format_iso(arrival.edited_s),
                *(_automatic_cells(first) if first else _NEVER_CHANGED),
                _joined(arrival.channels),
                arrival.first_motion,
                arrival.onset,
                arrival.end_s and format_iso(arrival.end_s),
                arrival.duration_s,
                *_family(arrival),
                *(cells(arrival.event_id) if is_located else unlocated),
                *(corrected_cells(corrected_arrival(arrival, corrections)) if corrections else ()),
            )

    cells = lru_cache(maxsize=64)(lambda event_id: _event_cells(known[event_id]))
    known, unlocated = locations or {}, () if locations is None else (None,) * len(_EVENT)
    automatic = (f"automatic_{name}" for name in ("time", *_AUTOMATIC))
    header: tuple[str, ...] = (
        "time",
        "station",
        *_MEASURED,
        "slowness_s_per_deg",
        "edited",
        *automatic,
        "channels",
        "first_motion",
        "onset",
        "end",
        "duration_s",
        *_FAMILY,
    )
    header += (() if locations is None else _EVENT) + (CORRECTED_COLUMNS if corrections else ())
    return Numbers(header, chain.from_iterable(map(rows, in_batches(arrivals))))


def write_spreadsheet(path: Path, bulletin: Bulletin) -> list[Path]:
    """Write every field of every arrival, the rejected ones included."""
    locations = {event.id: location for event, location in bulletin.located}
    write_csv(path, arrival_numbers(bulletin.arrivals, locations, bulletin.corrections))
    return [path]
