"""The public Python API: checked wrappers that fill in defaults and call the core.

Times may be ISO 8601 text (UTC unless it gives an offset), POSIX seconds, a `datetime` or an ObsPy
`UTCDateTime`. Bad input raises `InputError`.

Wherever delays are used, `local_velocity_km_per_s` adds the elevation term, and `source_distance_km` bends the
wavefront about a source that far away.
"""

from arrayview.api.alignment import align, calibrate_alignment
from arrayview.api.beams import beam, beam_gain, beam_spectra, beaman, vespagram
from arrayview.api.geometry import array_response, fit_plane_wave
from arrayview.api.polarisation import polarize, sliding_polarize
from arrayview.api.reading import demo, from_obspy, read, read_astack, read_components, read_events, read_stations
from arrayview.api.slowness import fk, fk_bands, fk_movie, sliding_fk
from arrayview.core.errors import InputError
from arrayview.core.recording import Recording
from arrayview.core.slowness import Slowness

__all__ = [
    "InputError",
    "Recording",
    "Slowness",
    "align",
    "array_response",
    "beam",
    "beam_gain",
    "beam_spectra",
    "beaman",
    "calibrate_alignment",
    "demo",
    "fit_plane_wave",
    "fk",
    "fk_bands",
    "fk_movie",
    "from_obspy",
    "polarize",
    "read",
    "read_astack",
    "read_components",
    "read_events",
    "read_stations",
    "sliding_fk",
    "sliding_polarize",
    "vespagram",
]
