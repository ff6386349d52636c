"""Write a panel as a picture or as numbers, and the beam as a waveform."""

from pathlib import Path

from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PyQt6.QtSvg import QSvgGenerator
from PyQt6.QtWidgets import QWidget

from arrayview.core.beams.beam import form_beam
from arrayview.core.beams.stacks import STACKS
from arrayview.core.errors import InputError
from arrayview.core.signal.filters import bandpass
from arrayview.core.types import Progress
from arrayview.gui.model import rotating
from arrayview.gui.panel import Panel
from arrayview.gui.session import Session
from arrayview.gui.widgets.plot import Plot
from arrayview.io.writing import atomic, write_beam, write_csv

_PNG_SCALE = 2


def export_panel(panel: Panel, path: Path) -> None:
    """By the file's suffix, and only once every result is current."""
    session = panel.session
    if path.suffix.lower() not in (".png", ".svg", ".csv"):
        raise InputError(f"{path}: a panel is exported as .png, .svg or .csv.")

    def write() -> None:
        if path.suffix.lower() != ".csv":
            save_picture(panel.figure, path)
            session.said.emit(f"Wrote {path}.")
        elif numbers := panel.numbers():
            session.run(
                f"Writing {path.name}",
                lambda _: write_csv(path, numbers),
                lambda _: session.said.emit(f"Wrote {path}."),
            )
        else:
            raise InputError(f"{panel.title} shows no numbers yet, so {path.name} was not written.")

    session.when_current(session.results.all, write)


def save_picture(widget: QWidget, path: Path, scale: float = _PNG_SCALE) -> None:
    with atomic(path) as scratch:
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setFileName(str(scratch))
            drawing.setSize(widget.size())
            drawing.setViewBox(widget.rect())
            drawing.setResolution(widget.logicalDpiX())
            drawing.setTitle(widget.accessibleName())
            _paint(widget, drawing)
            return
        image = QImage(widget.size() * scale, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(scale)
        image.setDotsPerMeterX(round(widget.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(round(widget.logicalDpiY() / 0.0254))
        image.fill(QColor("white"))
        _paint(widget, image)
        if not image.save(str(scratch), "PNG"):
            raise OSError("the picture could not be saved")


def _paint(widget: QWidget, device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        if not isinstance(widget, Plot):
            widget.render(painter, QPoint())
            return
        widget.exporting = True
        try:
            widget.paint_on(painter)
        finally:
            widget.exporting = False


def export_beam(session: Session, path: Path) -> None:
    """The whole recording's beam, as it is steered, filtered and stacked on screen."""
    results = session.results

    def write() -> None:
        state = session.state
        in_use, needs_three = results.array.need(), STACKS[state.stack.name].needs_components
        opened = state.opened.unrotated or state.opened if state.opened and needs_three else None

        def work(progress: Progress) -> list[str]:
            raw = in_use.narrowed(state.recording, state.recording.span).flipped(state.flipped)
            recording = bandpass(raw, state.band if state.filter_on else None, progress)
            three = rotating.components(opened, state.flipped, raw.span, progress) if opened else None
            three = rotating.filtered(three, state.band, progress) if three and state.filter_on else three
            warnings: list[str] = []
            write_beam(
                path, form_beam(recording, state.steering, state.stack, progress=progress, components=three), warnings
            )
            return warnings

        session.run(
            f"Writing {path.name}", work, lambda warnings: session.said.emit(" ".join([f"Wrote {path}.", *warnings]))
        )

    session.when_current(results.all, write)
