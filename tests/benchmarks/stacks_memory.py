"""The peak memory of vespagrams, each in a process of its own."""

import psutil

import arrayview
from tests.benchmarks.measuring import Row, array_recording
from tests.benchmarks.memory import apart, peak_bytes
from tests.support import T0


def formed(length_s, beams, stack):
    """The memory that forming a vespagram and finding its peak take beyond the recording, and the result's size."""
    recording, _ = array_recording(length_s, every_s=length_s)
    settings = {"backazimuth_deg": 60, "slowness_range_s_per_km": (0, 0.4), "band_hz": (2, 8), "stack": stack}
    # The loops are loaded first, as their 100 MB do not grow with the work.
    arrayview.vespagram(recording, start=T0, end=T0 + 20, **settings)
    before = psutil.Process().memory_info().rss
    found = arrayview.vespagram(recording, start=T0, end=T0 + length_s, beams=beams, **settings)
    is_right = abs(found.peak.slowness.s_per_km - 0.08) < 0.005
    return peak_bytes() - before, found.amplitudes.nbytes, is_right


def vespagram_memory():
    cases = (
        ("Memory for a linear vespagram of two hours", 7200, 401, "linear"),
        ("Memory for a phase-weighted one", 7200, 401, "pws"),
    )
    for title, *case in cases:
        used, size, is_right = apart(formed, *case)
        yield Row(f"{title}; its result", f"{used / 1e6:.0f}, {size / 1e6:.0f} MB", used / size, 1.5, True, is_right)
