"""The event sheet: its readings, beams, onsets, slowness maps and place (Schweitzer et al. 2002, Figure 9.41)."""

import io
import math
import textwrap
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from arrayview.core.earth.events import place_text
from arrayview.core.earth.projection import project, project_land
from arrayview.core.errors import InputError, listing
from arrayview.core.geometry import Place
from arrayview.core.location.result import Location
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.evidence import Evidence, PhaseView
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.threads import one_blas_thread
from arrayview.core.times import format_clock, format_time
from arrayview.core.types import Array
from arrayview.io.bulletins.common import CORRECTED_NOTE, per_degree
from arrayview.io.bulletins.lettering import make_legible
from arrayview.io.bulletins.sheet_frames import BEAM, INK, MARK, MUTED, Frame, write
from arrayview.io.files.guard import atomic
from arrayview.io.resources.coastline import CREDIT, coast_rings

_A4_INCHES = (8.27, 11.69)
_MOST_ROWS = 12
#: The height of a row of the table, as a share of the page.
_ROW = 0.0145
#: The map's coast is drawn to this share of its half-width.
_COAST_DETAIL = 1 / 150


def write_sheets(path: Path, events: Iterable[Evidence], warnings: list[str]) -> int:
    """Write a PDF with a page for each event, and return their number. Text that no font can draw gets a warning."""
    from matplotlib.backends.backend_pdf import PdfPages

    # Matplotlib cannot wind up a PDF after a failed write, so the disk sees only the finished document.
    content, pages, respelled = io.BytesIO(), 0, []
    # BLAS's threads would spin through most of each page, after the few small products of its maps.
    with one_blas_thread, PdfPages(content, metadata={"Creator": "ArrayView"}) as document:
        for evidence in events:
            page = _page(evidence)
            respelled += make_legible(page)
            document.savefig(page)
            page.clear()  # Its parts refer to each other, and would wait long for Python's collector.
            pages += 1
    if not pages:
        raise InputError(f"{path}: there is no located event to make a sheet of.")
    with atomic(path) as scratch:
        scratch.write_bytes(content.getvalue())
    if respelled:
        words = listing(list(dict.fromkeys(respelled)))
        warnings.append(f"{path}: no installed font has all the letters, so the sheet spells {words}.")
    return pages


def _page(evidence: Evidence) -> Any:
    from matplotlib.figure import Figure

    figure, views = Figure(figsize=_A4_INCHES), evidence.views
    write(figure, 0.07, 0.955, evidence.location.event.name, 15, weight="bold")
    write(figure, 0.07, 0.94, "\n".join(_summary(evidence)), 8.5, va="top", linespacing=1.5)
    _draw_map(figure, evidence)
    top = _draw_table(figure, evidence, 0.765)
    for row, view in enumerate(views):
        pitch = min((top - 0.25) / len(views), 0.15)
        bottom, height = top - (row + 1) * pitch + 0.032, pitch - 0.044
        _draw_beam(figure, (0.07, bottom, 0.62, height), evidence, view)
        _draw_onset(figure, (0.715, bottom, 0.23, height), view)
    for column, view in enumerate(mapped := [view for view in views if view.analysis]):
        _draw_slowness(figure, (0.07 + 0.27 * column, 0.07, 0.205, 0.145), view)
    if mapped:
        bar = Frame(figure, (0.85, 0.07, 0.095, 0.008), (-12, 0), (0, 1))
        bar.image(np.linspace(-12, 0, 49)[None], -12, 0)
        bar.border("Power (dB)", 2)
    if not views:
        write(figure, 0.5, 0.45, "The waveforms of this event are not at hand.", 10, ha="center", color=MUTED)
    return figure


def _summary(evidence: Evidence) -> list[str]:
    location, event = evidence.location, evidence.location.event
    nearest = min(evidence.arrivals, key=lambda arrival: location.residuals[arrival.id].distance_deg or math.inf)
    depth = (
        f"{event.depth_km:.0f} km, fixed"
        if location.depth_fixed
        else f"{event.depth_km:.0f} ± {location.depth_error_km or 0:.0f} km"
    )
    authors = ", ".join(sorted({arrival.author for arrival in evidence.arrivals} - {""}))
    notes = [CORRECTED_NOTE] * bool(location.corrected) + [*location.magnitudes.warnings, *location.warnings]
    return [
        f"{format_time(event.time_s, 1)} UTC   {place_text(event.place)}   depth {depth}",
        f"{location.distance_km:.0f} km ({location.distance_deg:.2f}°) from {nearest.array or 'the array'}, at "
        f"backazimuth {location.backazimuth_deg:.1f}°",
        f"90 % ellipse ±{location.major_km:.0f} by ±{location.minor_km:.0f} km, strike {location.strike_deg:.0f}°; "
        f"rms {location.rms_s:.1f} s; {location.model}",
        *textwrap.wrap(str(location.magnitudes) or location.magnitude_note, 80, max_lines=2),
        f"Reviewed by {authors[:60]}" if authors else "Automatic, not reviewed",
        *textwrap.wrap(" ".join(dict.fromkeys(notes)), 80, max_lines=3),
    ]


def _cell(value: float | None, style: str) -> str:
    return "" if value is None else f"{value:{style}}"


def _row(arrival: Arrival, location: Location) -> tuple[str, ...]:
    off = location.residuals[arrival.id]
    amplitude = _cell(arrival.amplitude, ".0f" if 100 <= (arrival.amplitude or 0) < 1e7 else ".3g")
    return (
        _name(arrival),
        format_clock(arrival.time_s),
        _cell(off.time_s, "+z.1f"),
        _cell(arrival.backazimuth_deg, ".1f"),
        _cell(off.backazimuth_deg, "+z.1f"),
        _cell(per_degree(arrival.slowness_s_per_km), ".2f"),
        _cell(arrival.velocity_km_per_s, ".3g"),
        _cell(arrival.snr, ".1f"),
        f"{amplitude} {arrival.amplitude_unit[:6]}".strip(),
        _cell(arrival.period_s, ".2f"),
        "T" * off.time_defining + "A" * off.backazimuth_defining + "S" * off.slowness_defining,
    )


def _name(arrival: Arrival) -> str:
    return f"{arrival.array[:6]} {arrival.phase[:8]}".strip()


def _draw_table(figure: Any, evidence: Evidence, top: float) -> float:
    """Returns the height at which it ends."""
    rows: list[tuple[str, ...]] = [
        ("Phase", "Time (UTC)", "Res. s", "Baz °", "Res. °", "s/deg", "km/s", "SNR", "Amplitude", "Period s", "Def.")
    ]
    rows += [_row(arrival, evidence.location) for arrival in evidence.arrivals[:_MOST_ROWS]]
    edges = (0.07, 0.28, 0.345, 0.41, 0.475, 0.54, 0.605, 0.67, 0.8, 0.885, 0.945)
    for number, row in enumerate(rows):
        for x, text in zip(edges, row, strict=True):
            side, weight = "left" if x == edges[0] else "right", "normal" if number else "bold"
            write(figure, x, top - _ROW * number, text, 8, ha=side, weight=weight)
    notes = [
        f"{_name(arrival)}: {''.join(c if c.isprintable() else ' ' for c in arrival.comment)[:110]}"
        for arrival in evidence.arrivals
        if arrival.comment
    ][:3]
    if (hidden := len(evidence.arrivals) - _MOST_ROWS) > 0:
        notes.append(f"And {hidden} later arrivals.")
    write(figure, 0.07, top - _ROW * (len(rows) - 0.5), "\n".join(notes), 8, va="top", style="italic")
    return top - _ROW * (len(rows) + len(notes)) - 0.005


def _framed_trace(figure: Any, box: Any, times_s: Array, samples: Array, x: tuple[float, float], width: float) -> Frame:
    peak = float(np.abs(np.nan_to_num(samples)).max(initial=0)) or 1.0
    frame = Frame(figure, box, x, (-1.08 * peak, 1.08 * peak))
    frame.trace(times_s, samples, width)
    return frame


def _times_after(view: PhaseView, zero_s: float) -> Array:
    return view.beam.start_s - zero_s + np.arange(len(view.beam.samples)) / view.beam.sampling_rate_hz


def _draw_beam(figure: Any, box: Any, evidence: Evidence, view: PhaseView) -> None:
    own = [arrival for arrival in evidence.arrivals if arrival.array == view.arrival.array]
    times_s = _times_after(view, own[0].time_s)
    frame = _framed_trace(figure, box, times_s, view.beam.samples, (times_s[0], times_s[-1] + 1e-6), 0.35)
    for arrival in own:
        frame.line([arrival.time_s - own[0].time_s] * 2, frame.y, MARK, 0.9 if arrival is view.arrival else 0.3)
    title = f"{_name(view.arrival)} beam, {view.band}, ±{frame.y[1] / 1.08:.3g} {view.beam.unit}"
    write(figure, box[0], box[1] + box[3] + 0.003, title)
    frame.border(f"Seconds after {format_clock(own[0].time_s)} UTC")


def _draw_onset(figure: Any, box: Any, view: PhaseView) -> None:
    """Six periods of the band on either side of the pick."""
    arrival, reach_s = view.arrival, 6 / view.band.centre_hz
    times_s = _times_after(view, arrival.time_s)
    near = np.abs(times_s) <= reach_s
    frame = _framed_trace(figure, box, times_s[near], view.beam.samples[near], (-reach_s, reach_s), 0.6)
    frame.line([0, 0], frame.y, MARK, 0.9)
    write(
        figure, box[0], box[1] + box[3] + 0.003, ", ".join(filter(None, ("Onset", arrival.onset, arrival.first_motion)))
    )
    frame.border("Seconds after the pick", 3)


def _draw_slowness(figure: Any, box: Any, view: PhaseView) -> None:
    assert view.analysis
    power, peak = view.analysis.map, view.analysis.peak
    reach = power.grid.max_s_per_km
    frame = Frame(figure, box, (-reach, reach), (-reach, reach))
    frame.image(np.where(power.grid.radii_s_per_km() <= reach, power.power_db(), np.nan), -12, 0)
    frame.line([view.beam.slowness.east_s_per_km], [view.beam.slowness.north_s_per_km], INK, marker="+")
    write(figure, box[0], box[1] + box[3] + 0.003, f"{_name(view.arrival)}, relative power {peak.relative_power:.2f}")
    frame.border("Slowness (s/km), north up", 3)


@cache
def _ring_circles() -> Array:
    """For each ring of the coast, its first point's longitude and latitude, and a radius in km that holds the ring."""
    return np.array(
        [(*ring.points[0], KM_PER_DEG * np.hypot(*np.ptp(ring.points, axis=0))) for ring in coast_rings()], dtype=float
    )


def _coast_in_view(centre: Place, reach_km: float) -> list[Array]:
    """The outlines of the land within a square, with no more points than can be seen."""
    longitudes, latitudes, radii_km = _ring_circles().T
    away_km = np.hypot(*project(centre, longitudes, latitudes).T)
    wanted = np.flatnonzero((away_km - radii_km < 1.5 * reach_km) & (radii_km > 4 * _COAST_DETAIL * reach_km))
    outlines, step_km = [], _COAST_DETAIL * reach_km
    for outline in project_land(centre, [coast_rings()[index] for index in wanted]):
        # What lies outside is pressed onto a border just beyond the frame, where straight runs need only their ends.
        cells = np.rint(np.clip(outline, -1.05 * reach_km, 1.05 * reach_km) / step_km)
        cells = cells[np.diff(cells, axis=0, prepend=np.inf).any(axis=1)]
        is_straight = ((cells == np.roll(cells, 1, axis=0)) & (cells == np.roll(cells, -1, axis=0))).any(axis=1)
        if len(corners := cells[~is_straight]) > 2:
            outlines.append(step_km * np.vstack([corners, corners[:1]]))
    return outlines


def _draw_map(figure: Any, evidence: Evidence) -> None:
    """About the nearest station."""
    location = evidence.location

    def projected(places: Iterable[Place]) -> Array:
        return project(location.array, *np.array([(place.longitude, place.latitude) for place in places]).T)

    ellipse, (epicentre,) = project(location.array, *location.outline().T), projected([location.event.place])
    stations = projected({location.array, *(arrival.place for arrival in evidence.arrivals if arrival.place)})
    reach_km = min(max(1.25 * float(np.abs(np.vstack([ellipse, stations])).max()), 150), 180 * KM_PER_DEG)
    frame = Frame(figure, (0.718, 0.815, 0.227, 0.1606), (-reach_km, reach_km), (-reach_km, reach_km))
    if outlines := _coast_in_view(location.array, reach_km):
        frame.area(outlines, "#eceae3")
    frame.line([0, epicentre[0]], [0, epicentre[1]], BEAM, 0.6)
    frame.line(ellipse[:, 0], ellipse[:, 1], MARK, 0.9)
    frame.line(stations[:, 0], stations[:, 1], BEAM, 0, marker="^", markersize=5)
    frame.line(epicentre[:1], epicentre[1:], MARK, marker="*", markersize=5)
    frame.border(f"km. {CREDIT}", 3)
