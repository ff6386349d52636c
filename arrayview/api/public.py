"""The public Python API. Every name that is imported here is public, and `arrayview.__all__` lists them.

The functions translate their arguments into settings and call `arrayview.analysis`.

Times may be ISO 8601 text (UTC unless it gives an offset), POSIX seconds, a `datetime` or an ObsPy `UTCDateTime`.
Bad input raises `InputError`. A `progress` function is told the fraction done, and may raise `Cancelled` to stop.

A `Project` may stand in place of a recording or a gather. An argument that is left as None then has the project's saved
value. Otherwise it has its default, which mostly follows from the array and its sampling rate.

Wherever delays are used, `local_velocity_km_per_s` adds the elevation term, and `source_distance_km` bends the
wavefront about a source that far away. `corrections` adds their station delays; slownesses stay raw,
and a result's `corrected` gives the corrected one with its errors.
"""

# ruff: noqa: F401
from arrayview.analysis.alignment import AlignmentResult
from arrayview.analysis.beam import BeamResult
from arrayview.analysis.beaman import BeamanResult
from arrayview.analysis.depth_scan import DepthScanResult
from arrayview.analysis.fk import BandsResult, FkResult
from arrayview.analysis.gain import GainResult, SpectraResult
from arrayview.analysis.pixels import PixelsResult
from arrayview.analysis.polarisation import PolarisationResult, SlidingPolarisationResult
from arrayview.analysis.settings import AnalysisSettings
from arrayview.analysis.sliding import SlidingResult
from arrayview.analysis.teaching.marking import StepMark, StudentMarks
from arrayview.analysis.vespagram import VespagramResult
from arrayview.api.alignment import align, calibrate_alignment
from arrayview.api.beams import beam, beam_gain, beam_spectra, beaman, spectrogram, vespagram
from arrayview.api.calibration import calibrate, topography_bias
from arrayview.api.depths import depth_scan
from arrayview.api.editing import ProjectEditor, edit_project
from arrayview.api.figures import save_figure
from arrayview.api.gathers import demo_gather, make_gather, read_gather, select_events
from arrayview.api.geometry import array_response, fit_plane_wave, predicted_phases, prepare_array, site_times
from arrayview.api.global_stacks import (
    global_stack,
    global_vespagram,
    read_vespagram,
    stack_trace,
    stack_vespagrams,
    write_vespagram,
)
from arrayview.api.homework import mark_homework
from arrayview.api.importing import import_bulletin
from arrayview.api.location import locate
from arrayview.api.monitoring import detect
from arrayview.api.pixels import pixels, write_pixels
from arrayview.api.polarisation import polarize, sliding_polarize
from arrayview.api.projects import ExportResult, Project, open_project
from arrayview.api.reading import (
    demo,
    find_arrays,
    from_obspy,
    read,
    read_astack,
    read_components,
    read_events,
    read_stations,
    write_stations,
)
from arrayview.api.slowness import fk, fk_bands, fk_movie, sliding_fk
from arrayview.api.source_arrays import double_beam, migrate, source_array, source_vespagram
from arrayview.core.alignment.calibration import Calibration as AlignmentCalibration
from arrayview.core.alignment.moveout import Moveout
from arrayview.core.beams.vespagram import Vespagram
from arrayview.core.calibration.regions import Calibration
from arrayview.core.calibration.topography import TopographyBias
from arrayview.core.components import Components
from arrayview.core.corrections import Corrections
from arrayview.core.design.response import ArrayResponse
from arrayview.core.earth.events import Event
from arrayview.core.earth.models import VelocityModel
from arrayview.core.earth.phases import Phase, Prediction
from arrayview.core.errors import Cancelled, InputError
from arrayview.core.estimation.movie import Movie
from arrayview.core.estimation.planefit import PlaneWaveFit
from arrayview.core.gathers.gather import EventGather
from arrayview.core.geometry import Geometry, Place
from arrayview.core.imaging.double_beam import DoubleBeam
from arrayview.core.imaging.global_stack import GlobalStack
from arrayview.core.imaging.migration import Migration
from arrayview.core.imaging.source_array import SourceArray
from arrayview.core.imaging.stack_trace import EventVespagram, StackTrace
from arrayview.core.location.result import Location
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent
from arrayview.core.monitoring.records import ArrayRecord, EventRecord
from arrayview.core.recording import Recording
from arrayview.core.signal.spectral import Spectrogram
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.figures.charts import Chart, ChartSeries, TextTable
from arrayview.figures.panel import FigurePanel
from arrayview.io.events.velocity_models import read_model
from arrayview.io.results.correction_tables import read_corrections, write_corrections
from arrayview.project.class_marks import ClassMarks
from arrayview.project.exchange import ImportResult
from arrayview.project.records import Change, Pick
