"""The single-event methods."""

from arrayview.gui.layouts.layout import Layout
from arrayview.gui.panels.alignment import AlignmentPanel
from arrayview.gui.panels.beaman import BeamanPanel
from arrayview.gui.panels.compare import ComparePanel
from arrayview.gui.panels.histogram import HistogramPanel
from arrayview.gui.panels.motion import MotionPanel
from arrayview.gui.panels.movie import MoviePanel
from arrayview.gui.panels.polarisation import PolarisationPanel
from arrayview.gui.panels.spectra import SpectraPanel
from arrayview.gui.panels.spectrogram import SpectrogramPanel
from arrayview.gui.panels.tracks import TrackPanel

PANELS = (
    ComparePanel,
    TrackPanel,
    MoviePanel,
    HistogramPanel,
    BeamanPanel,
    SpectraPanel,
    SpectrogramPanel,
    PolarisationPanel,
    MotionPanel,
    AlignmentPanel,
)
LAYOUTS = {
    "Methods": Layout(
        left=(),
        right=((("slowness",), 0.56), (("spectra", "movie", "histogram", "motion", "array"), 0.44)),
        bottom=((("tracks", "compare", "vespagram", "beaman", "spectrogram", "polarisation"), 0.46),),
        right_width=0.275,
    ),
    "Alignment": Layout(
        left=(),
        right=((("array",), 0.5), (("fit", "events", "slowness"), 0.5)),
        bottom=(),
        right_width=0.28,
        centre=("alignment", "traces"),
    ),
}
