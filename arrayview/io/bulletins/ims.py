"""Write the IMS1.0 short bulletin, and its list of unassociated arrivals. Both have fixed columns and s/deg."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import lru_cache
from itertools import chain, count
from pathlib import Path

from arrayview.core.location.result import Location
from arrayview.core.monitoring.arrival import DOWN, UP, Arrival
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent
from arrayview.core.times import format_time, format_times
from arrayview.io.bulletins.common import (
    NINETY_PERCENT,
    amplitude_decimals,
    amplitude_nm,
    fixed,
    fixed_column,
    in_ascii,
    in_batches,
    per_degree,
    phase_code,
    word,
    wrapped,
)
from arrayview.io.bulletins.listing import (
    NO_RESIDUALS,
    Extras,
    Line,
    Listing,
    distance_range_deg,
    is_manual,
    is_reviewed,
    remarks_on,
)
from arrayview.io.files.guard import atomic

#: The title of a bulletin whose unassociated arrivals lie in the file beside it.
TITLE_WITH_LIST = "ArrayView bulletin; the unassociated arrivals are in the file beside it"
_ORIGIN_HEADER = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist "
    "Qual   Author      OrigID"
)
_MAGNITUDE_HEADER = "Magnitude  Err Nsta Author      OrigID"
_PHASE_HEADER = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual "
    "Magnitude    ArrID"
)
_ARRIVAL_HEADER = (
    "Net       Sta   BeamID       Date       Time         Phase     Azim  Slow   SNR       Amp   Per   STA   Dur "
    "Author       DetID"
)
#: The nearest of the format's codes. The first letter, k, says that the type is known.
_TYPE_CODES = {
    "earthquake": "ke", "rock burst": "kr", "induced or triggered event": "ki", "mining explosion": "km",
    "quarry blast": "km", "chemical explosion": "kh", "experimental explosion": "kx", "nuclear explosion": "kn",
    "landslide": "ls",
}  # fmt: skip


def ims_paths(path: Path) -> list[Path]:
    """The bulletin's file, and the one beside it for the arrivals that belong to no located event."""
    return [path, path.with_name(f"{path.stem}.unassociated{path.suffix}")]


def write_ims(path: Path, bulletin: Bulletin, extras: Extras) -> list[Path]:
    """Write the located events. Returns the files.

    Readers take whatever follows a bulletin for more of its phases, or stop at STOP. So the other arrivals get a file
    of their own, unless they are all that there is.
    """
    listing, numbers, agency = Listing(bulletin, extras), count(1), word(extras.agency, 9)
    events = (
        text
        for event, location in bulletin.located
        for text in (
            *_event_lines(bulletin.numbers[event.id], event, location, agency),
            *(text for line in listing.of_event(event) for text in _phase_lines(next(numbers), line)),
            "",
        )
    )
    has_loose = next(listing.unlocated(), None) is not None
    loose = chain.from_iterable(_arrival_lines(lines, numbers, agency) for lines in in_batches(listing.unlocated()))
    heading = ["DATA_TYPE BULLETIN IMS1.0:short", TITLE_WITH_LIST if has_loose else "ArrayView bulletin"]
    messages = [chain(heading, events)] * (bool(bulletin.located) or not has_loose)
    messages += [chain(["DATA_TYPE ARRIVAL:UNASSOCIATED IMS1.0", _ARRIVAL_HEADER], loose)] * has_loose
    paths = ims_paths(path) if len(messages) > 1 else [path]
    with ExitStack() as pending:
        for target, lines in zip(paths, messages, strict=True):
            scratch = pending.enter_context(atomic(target))
            with scratch.open("w", encoding="ascii", errors="replace", newline="\n") as stream:
                stream.writelines(f"{line}\n" for line in chain(lines, ["STOP"]))
    return paths


def _date_time(time_s: float, decimals: int) -> str:
    return format_time(time_s, decimals).replace("-", "/")


def _comment_lines(text: str) -> list[str]:
    """A comment that began with # would be taken for one of the format's own."""
    return [f" ({line.replace('#', 'No. ')})" for line in wrapped(text, 110)]


def _event_lines(number: int, event: BulletinEvent, location: Location, agency: str) -> Iterator[str]:
    origin, (nearest_deg, farthest_deg) = location.event, distance_range_deg(location)
    depth_error_km = location.depth_error_km and NINETY_PERCENT * location.depth_error_km
    yield from (f"Event {number:8} {in_ascii(origin.name)[:65]}", "", _ORIGIN_HEADER)
    yield (
        f"{_date_time(origin.time_s, 2)}  {fixed(location.time_error_s, 5, 2)} {fixed(location.rms_s, 5, 2)} "
        f"{origin.place.latitude:8.4f} {origin.place.longitude:9.4f} {fixed(location.major_km, 5, 1)} "
        f"{fixed(location.minor_km, 5, 1)} {location.strike_deg:3.0f} {fixed(origin.depth_km, 5, 1)}"
        f"{'f' if location.depth_fixed else ' '} {fixed(depth_error_km, 4, 1)} {location.defining_count:4} "
        f"{location.station_count:4} {location.gap_deg:3.0f} {fixed(nearest_deg, 6, 2)} {fixed(farthest_deg, 6, 2)} "
        f"{'m' if is_reviewed(event) else 'a'} i {_TYPE_CODES.get(event.type, 'uk')} {agency:9} {number:8}"
    )
    yield from (line for remark in remarks_on(event) for line in _comment_lines(remark))
    if location.magnitudes:
        yield from ("", _MAGNITUDE_HEADER)
    for size in location.magnitudes:
        yield (
            f"{size.type:5}{'>' if size.is_lower_bound else ' '}{fixed(size.value, 4, 1)} {fixed(size.error, 3, 1)} "
            f"{size.station_count:4} {agency:9} {number:8}"
        )
    yield from ("", _PHASE_HEADER)


def _measured(arrival: Arrival) -> str:
    """The columns of SNR, amplitude and period."""
    amplitude, snr = amplitude_nm(arrival), arrival.snr and min(arrival.snr, 9999.0)
    return f"{fixed(snr, 5, 1)} {fixed(amplitude, 9, amplitude_decimals(amplitude))} {fixed(arrival.period_s, 5, 2)}"


def _phase_lines(number: int, line: Line) -> Iterator[str]:
    arrival, off = line.arrival, line.off or NO_RESIDUALS
    flags = zip("TAS", (off.time_defining, off.backazimuth_defining, off.slowness_defining), strict=True)
    quality = (
        "am"[is_manual(arrival)] + {UP: "c", DOWN: "d"}.get(arrival.first_motion, "_") + (arrival.onset[:1] or "_")
    )
    size = f"{line.size[0]:5}{'>' if line.is_clipped else ' '}{fixed(line.size[1].value, 4, 1)}" if line.size else ""
    yield (
        f"{word(line.station, 5) or 'ARRAY':5} {fixed(off.distance_deg, 6, 2)} {fixed(off.azimuth_deg, 5, 1)} "
        f"{phase_code(arrival):8} {format_time(arrival.time_s, 3)[11:]} {fixed(off.time_s, 5, 1)} "
        f"{fixed(arrival.backazimuth_deg, 5, 1)} {fixed(off.backazimuth_deg, 5, 1)} "
        f"{fixed(per_degree(arrival.slowness_s_per_km), 6, 2)} {fixed(per_degree(off.slowness_s_per_km), 6, 2)} "
        f"{''.join(letter if on else '_' for letter, on in flags)} {_measured(arrival)} {quality} {size:10} {number:8}"
    )
    yield from _comment_lines(arrival.comment)


def _arrival_lines(lines: list[Line], numbers: Iterator[int], agency: str) -> Iterator[str]:
    arrivals = [line.arrival for line in lines]
    times = format_times([arrival.time_s for arrival in arrivals])
    bearings = fixed_column([arrival.backazimuth_deg for arrival in arrivals], 5, 1)
    slownesses = fixed_column([per_degree(arrival.slowness_s_per_km) for arrival in arrivals], 5, 2)
    for line, arrival, time, bearing, slowness in zip(lines, arrivals, times, bearings, slownesses, strict=True):
        yield (
            f"{_names(line.station, arrival.beam)} {time.replace('-', '/')} {phase_code(arrival):8} {bearing} "
            f"{slowness} {_measured(arrival)} {'':11} {word(arrival.author, 9) or agency:9} {next(numbers):8}"
        )


@lru_cache(maxsize=1024)
def _names(station: str, beam: str) -> str:
    """The columns of network, station and beam."""
    return f"{'':9} {word(station, 5) or 'ARRAY':5} {word(beam, 12):12}"
