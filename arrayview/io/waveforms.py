"""Read waveform files through ObsPy: first their headers, then the samples that are wanted."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place, Site
from arrayview.core.signal.gridding import Piece
from arrayview.core.spans import Window
from arrayview.io import astack
from arrayview.io.files import File
from arrayview.io.obspy_access import literal, obspy_guard
from arrayview.io.station_book import Entry
from arrayview.io.text import read_text

#: Headers come after every station file when coordinates are looked up.
HEADER_RANK = 9


class NotWaveforms(InputError):
    """The file is in no format that ObsPy reads."""


@dataclass(frozen=True)
class Extent:
    """Where a piece of a channel is to be found."""

    channel_id: str
    start_s: float
    end_s: float
    sampling_rate_hz: float
    file: File
    format: str


@dataclass(frozen=True)
class Headers:
    extents: list[Extent]
    entries: list[Entry]
    events: list[Event]


def _evident_format(file: File) -> str | None:
    """The two usual formats by their headers, which is several times quicker than ObsPy's search."""
    head = file.read_bytes(320)
    if re.match(rb"\d{6}[DRQM][ \0]", head):
        return "MSEED"
    for order in ("little", "big"):
        version, samples = int.from_bytes(head[304:308], order), int.from_bytes(head[316:320], order)
        if version == 6 and file.path.stat().st_size == 632 + 4 * samples:
            return "SAC"
    return None


def scan_file(file: File) -> Headers:
    import obspy

    if astack.is_astack(file.read_bytes(600).decode("latin-1")):
        gather = astack.parse_astack(file.name, read_text(file))
        extents = [
            Extent(name, p.start_s, p.end_s, p.sampling_rate_hz, file, astack.FORMAT) for name, p in gather.pieces
        ]
        return Headers(extents, [], [gather.event] if gather.event else [])
    with obspy_guard(file.name, "read as waveforms"):
        try:
            stream = obspy.read(literal(file.path), _evident_format(file), headonly=True, check_compression=False)
        except TypeError:
            # Some of ObsPy's format checks trip over junk instead of declining it.
            if _evident_format(file):
                raise
            raise NotWaveforms(f"{file.name}: this is no waveform, station or event format known here.") from None
    traces = [trace for trace in stream if trace.stats.npts and trace.stats.sampling_rate > 0]
    extents = [
        Extent(
            channel_id(trace),
            float(trace.stats.starttime),
            float(trace.stats.endtime),
            float(trace.stats.sampling_rate),
            file,
            trace.stats._format,
        )
        for trace in traces
    ]
    return Headers(extents, header_entries(traces, file.name), header_events(traces))


def read_pieces(file: File, format: str, window: Window, warnings: list[str]) -> list[tuple[str, Piece]]:
    import obspy

    if format == astack.FORMAT:
        return astack.parse_astack(file.name, read_text(file)).pieces
    with obspy_guard(file.name, "read as waveforms") as caught:
        stream = obspy.read(
            literal(file.path),
            format=format,
            starttime=obspy.UTCDateTime(window.start_s),
            endtime=obspy.UTCDateTime(window.end_s),
            check_compression=False,
        )
    if damage := [str(item.message) for item in caught if "MSEED" in item.category.__name__]:
        warnings.append(f"{file.name}: part of it is damaged ({' '.join(damage[0].split())[:120].rstrip('.')}).")
    return stream_pieces(stream)


def stream_pieces(stream: Iterable[Any]) -> list[tuple[str, Piece]]:
    """Log channels and empty traces are passed over; masked samples become NaN."""
    pieces = []
    for trace in stream:
        data = trace.data
        if len(data) and data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0:
            if np.ma.isMaskedArray(data):
                data = np.ma.filled(data.astype(float), np.nan)
            pieces.append((channel_id(trace), Piece(float(trace.stats.starttime), _rate_hz(trace), data)))
    return pieces


def _rate_hz(trace: Any) -> float:
    """SAC keeps the sample interval in float32 and ObsPy rounds it to microseconds, turning 30 Hz into 30.0003."""
    rate_hz = float(trace.stats.sampling_rate)
    interval_s = float(trace.stats.get("sac", {}).get("delta", 0))
    if interval_s > 0 and abs(interval_s * rate_hz - 1) < 1e-2:
        return float(f"{1 / interval_s:.6g}")
    return rate_hz


def channel_id(trace: Any) -> str:
    stats = trace.stats
    parts = (stats.network, stats.station, stats.location.replace("--", ""), stats.channel)
    return ".".join(part.strip().replace(".", "_") for part in parts)


def header_entries(traces: Iterable[Any], source: str) -> list[Entry]:
    """Coordinates from SAC headers, or from `stats.coordinates` as ObsPy's array functions want them."""
    entries = []
    for trace in traces:
        sac, given = trace.stats.get("sac", {}), trace.stats.get("coordinates", {})
        network, station, location, code = channel_id(trace).split(".")
        if "latitude" in given and "longitude" in given:
            site = Site(station, Place(given["latitude"], given["longitude"]), elevation_km=given.get("elevation"))
        elif "x" in given and "y" in given:
            site = Site(station, offset_km=(given["x"], given["y"]), elevation_km=given.get("elevation"))
        elif "stla" in sac and "stlo" in sac and abs(sac["stla"]) <= 90 and abs(sac["stlo"]) <= 360:
            elevation_km = (float(sac["stel"]) - float(sac.get("stdp", 0))) / 1000 if "stel" in sac else None
            site = Site(station, Place(float(sac["stla"]), float(sac["stlo"])), elevation_km=elevation_km)
        else:
            continue
        start_s, end_s = float(trace.stats.starttime), float(trace.stats.endtime)
        azimuth_deg = float(sac["cmpaz"]) if "cmpaz" in sac else None
        entries.append(
            Entry(site, source, network, location, code, start_s, end_s, azimuth_deg=azimuth_deg, rank=HEADER_RANK)
        )
    return entries


def header_events(traces: Iterable[Any]) -> list[Event]:
    """Events from SAC headers. Without `o`, the reference time is taken as the origin time."""
    events = []
    for trace in traces:
        sac = trace.stats.get("sac", {})
        if "evla" not in sac or "evlo" not in sac or not abs(sac["evla"]) <= 90:
            continue
        depth_km = float(sac["evdp"]) if "evdp" in sac else None
        # Older SAC files give the depth in metres.
        if depth_km is not None and depth_km > 800:
            depth_km /= 1000
        events.append(
            Event(
                round(float(trace.stats.starttime) - float(sac.get("b", 0)) + float(sac.get("o", 0)), 3),
                Place(round(float(sac["evla"]), 5), round(float(sac["evlo"]), 5)),
                depth_km,
                round(float(sac["mag"]), 2) if "mag" in sac else None,
                name=str(sac.get("kevnm", "")).strip(),
            )
        )
    return events
