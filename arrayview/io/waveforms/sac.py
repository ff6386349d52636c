"""What ObsPy leaves out of SAC files: the footer of version 7, the exact rate, and the event in the header."""

import re
from typing import Any

import numpy as np

from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place
from arrayview.io.files.listing import File
from arrayview.io.waveforms.headers import code_text

FORMAT = "SAC"

_HEADER_BYTES = 632
#: Version 7 repeats these values after the samples, in double precision.
_FOOTER = (
    "delta",
    "b",
    "e",
    "o",
    "a",
    *(f"t{n}" for n in range(10)),
    "f",
    "evlo",
    "evla",
    "stlo",
    "stla",
    "sb",
    "sdelta",
)
_FOOTER_BYTES = 8 * len(_FOOTER)
_CODES_AT = {"station": 440, "location": 464, "channel": 600, "network": 608}
#: In the text form, 76 numbers come before the version.
_TEXT_VERSION_7 = re.compile(rb"\s*(?:[-+.\deE]+\s+){76}7\s")
#: Values of IFTYPE for spectra and grids, and of IZTYPE where the reference time is the origin time.
_NOT_TIME_SERIES, _ORIGIN_IS_REFERENCE = (2, 3, 51), 11


def _byte_order(head: bytes) -> str | None:
    if len(head) >= 440:
        for order in "<>":
            words = np.frombuffer(head, order + "i4", 110)
            # The version, the number of samples, and whether they are evenly spaced.
            if words[76] in (6, 7) and words[79] >= 0 and words[105] in (0, 1, -12345):
                return order
    return None


def is_sac(file: File, head: bytes) -> bool:
    """Whether a file is binary SAC. One that is, but is no whole time series, is refused with the cause."""
    if b"-12345" in head and _TEXT_VERSION_7.match(head):
        raise InputError(f"{file.name}: SAC version 7 is read as binary, but not as text. Write it as binary.")
    if (order := _byte_order(head)) is None:
        return False
    words = np.frombuffer(head, order + "i4", 110)
    count, extra_bytes = int(words[79]), file.size() - _HEADER_BYTES - 4 * int(words[79])
    if extra_bytes in (0, _FOOTER_BYTES) and words[85] not in _NOT_TIME_SERIES:
        return True
    if b"-12345" not in head:
        return False
    if words[85] in _NOT_TIME_SERIES or words[105] == 0:
        raise InputError(f"{file.name}: this SAC file holds a spectrum, a grid or unevenly spaced samples.")
    held = max(count + extra_bytes // 4, 0)
    raise InputError(f"{file.name}: its SAC header says {count:,} samples, but its size is that of {held:,}.")


def read_trace(file: File, *, headonly: bool) -> Any:
    """The ObsPy trace of a file that `is_sac` has passed. ObsPy's own check takes a footer for a wrong size."""
    from obspy.io.sac import SACTrace

    with file.local().open("rb") as stream:
        head = stream.read(_HEADER_BYTES)
        stream.seek(0)
        trace = SACTrace.read(stream, headonly=True, checksize=False).to_obspy_trace()
        if not headonly:
            # ObsPy would hold the samples three times over.
            trace.data = np.fromfile(stream, f"{_byte_order(head)}f4", trace.stats.npts)
    # ObsPy puts a question mark for every byte that is not ASCII, which would make ÅS1 and ØS1 one station.
    for name, at in _CODES_AT.items():
        if not (code := head[at : at + 8].split(b"\0")[0]).isascii():
            trace.stats[name] = code_text(code).strip()
    return trace


def complete(trace: Any, file: File, notes: list[str]) -> None:
    """Give a trace the doubles of its footer, and a component from its orientation if it names none."""
    stats, sac = trace.stats, trace.stats.sac
    if sac.get("nvhdr") == 7 and file.size() == _HEADER_BYTES + 4 * stats.npts + _FOOTER_BYTES:
        rough_b_s = float(sac.get("b", 0))
        order = _byte_order(file.read_bytes(440))
        doubles = np.fromfile(file.local(), f"{order}f8", offset=file.size() - _FOOTER_BYTES)
        for name, value in zip(_FOOTER, doubles.tolist(), strict=True):
            # A program that knows only version 6 edits the header, and leaves the footer as it was.
            if name in sac and abs(value - float(sac[name])) <= abs(np.spacing(np.float32(sac[name]))):
                sac[name] = value
        stats.starttime += float(sac.get("b", 0)) - rough_b_s
    b_s = float(sac.get("b", 0))
    if float(np.float32(b_s)) == b_s != round(b_s) and abs(np.spacing(np.float32(b_s))) > 0.2 * stats.delta:
        notes.append("The start lies so far from SAC's reference time that it is rounded by over a tenth of a sample")
    if not stats.channel and abs(sac.get("cmpinc", 0) - 90) < 45 and "cmpaz" in sac:
        azimuth_deg = float(sac.cmpaz) % 360
        stats.channel = {0: "N", 90: "E"}.get(round(azimuth_deg), "1" if azimuth_deg % 180 < 90 else "2")


def rate_hz(trace: Any) -> float:
    """SAC keeps the sample interval in float32 and ObsPy rounds it to microseconds, turning 30 Hz into 30.0003."""
    given_hz, interval_s = float(trace.stats.sampling_rate), float(trace.stats.sac.get("delta", 0))
    # A trace that was resampled after it was read keeps its old header.
    if not (interval_s > 0 and (abs(interval_s * given_hz - 1) < 1e-2 or abs(interval_s - 1 / given_hz) < 1e-6)):
        return given_hz
    return float(f"{1 / interval_s:.{6 if float(np.float32(interval_s)) == interval_s else 12}g}")


def header_event(trace: Any, notes: list[str]) -> Event | None:
    """The event of a SAC header. Without `o`, the reference time stands in for the origin time, with a note."""
    sac = trace.stats.sac
    if not (abs(sac.get("evla", 999)) <= 90 and abs(sac.get("evlo", 999)) <= 360):
        return None
    if "o" not in sac and sac.get("iztype") != _ORIGIN_IS_REFERENCE:
        # A reference time that lies before the data was at least chosen, and most often it is the origin time.
        doubt = "" if sac.get("b", 0) > 1 else ", and predicted phases may be far off"
        notes.append(f"The SAC header gives no origin time (o), so its reference time is assumed to be that{doubt}")
    depth_km = float(sac["evdp"]) if "evdp" in sac else None
    # Older SAC files give the depth in metres.
    if depth_km is not None and depth_km > 800:
        depth_km /= 1000
    return Event(
        round(float(trace.stats.starttime) - float(sac.get("b", 0)) + float(sac.get("o", 0)), 3),
        Place(round(float(sac["evla"]), 5), round(float(sac["evlo"]), 5)),
        depth_km,
        round(float(sac["mag"]), 2) if "mag" in sac else None,
        name=str(sac.get("kevnm", "")).strip(),
    )
