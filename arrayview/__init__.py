"""ArrayView: a workbench for seismic and infrasound arrays.

The names in `__all__` are the public Python API; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "Event",
    "InputError",
    "Place",
    "Recording",
    "Slowness",
    "align",
    "array_response",
    "beam",
    "beam_gain",
    "beam_spectra",
    "beaman",
    "calibrate",
    "calibrate_alignment",
    "demo",
    "demo_gather",
    "detect",
    "double_beam",
    "fit_plane_wave",
    "fk",
    "fk_bands",
    "fk_movie",
    "from_obspy",
    "global_stack",
    "global_vespagram",
    "make_gather",
    "migrate",
    "polarize",
    "read",
    "read_astack",
    "read_components",
    "read_corrections",
    "read_events",
    "read_gather",
    "read_stations",
    "read_vespagram",
    "select_events",
    "sliding_fk",
    "sliding_polarize",
    "source_array",
    "source_vespagram",
    "stack_trace",
    "topography_bias",
    "vespagram",
    "write_corrections",
    "write_vespagram",
]

if TYPE_CHECKING:
    from arrayview.api import (
        Event,
        InputError,
        Place,
        Recording,
        Slowness,
        align,
        array_response,
        beam,
        beam_gain,
        beam_spectra,
        beaman,
        calibrate,
        calibrate_alignment,
        demo,
        demo_gather,
        detect,
        double_beam,
        fit_plane_wave,
        fk,
        fk_bands,
        fk_movie,
        from_obspy,
        global_stack,
        global_vespagram,
        make_gather,
        migrate,
        polarize,
        read,
        read_astack,
        read_components,
        read_corrections,
        read_events,
        read_gather,
        read_stations,
        read_vespagram,
        select_events,
        sliding_fk,
        sliding_polarize,
        source_array,
        source_vespagram,
        stack_trace,
        topography_bias,
        vespagram,
        write_corrections,
        write_vespagram,
    )


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the window and `--help` start without the whole library.
    if name in __all__:
        return getattr(import_module("arrayview.api"), name)
    raise AttributeError(f"module 'arrayview' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
