"""Write beams and tables of numbers as miniSEED, SAC, CSV and NPZ."""

import csv
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import chain, groupby, islice, repeat
from operator import is_not
from pathlib import Path
from types import NoneType

import numpy as np

from arrayview.core.beams.beam import Beam
from arrayview.core.beams.vespagram import Vespagram
from arrayview.core.errors import InputError
from arrayview.core.estimation.maps import SlownessMap
from arrayview.core.estimation.polarisation import ParticleMotion
from arrayview.core.estimation.polarisation_track import PolarisationTrack
from arrayview.core.estimation.track import PolarHistogram, SlownessTrack
from arrayview.core.sizes import check_size
from arrayview.core.slowness import Estimate
from arrayview.core.times import format_iso
from arrayview.io.files.guard import atomic
from arrayview.io.files.listing import PathLike
from arrayview.io.files.obspy_access import obspy_guard


@dataclass(frozen=True)
class Numbers:
    """A table to export. The rows may be produced only as they are written."""

    header: Sequence[str]
    rows: Iterable[Sequence[object]]


#: Apostrophes in front count too, so that the one that is added can always be told from the text's own.
_FORMULA = re.compile(r"['\s]*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_FLOATS = {float, np.float64, np.float32, NoneType}
_CELLS_AT_ONCE = 20_000


def csv_text(cell: str) -> str:
    """The text that `csv_cell` made this cell from."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe; NaN and None are left blank."""
    if isinstance(value, str):
        return "'" + value if value and not value[0].isalnum() and _FORMULA.match(value) else value
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else f"{value:.8g}"
    return "" if value is None else value


def write_csv(path: PathLike, numbers: Numbers) -> None:
    """Write a table in Excel's dialect, with numbers to eight digits and text as `csv_cell` makes it safe."""
    with atomic(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as stream:
        for width, alike in groupby(chain([numbers.header], numbers.rows), len):
            # A column's cells are mostly of one kind, and are then spelled several times faster together than apart.
            while rows := list(islice(alike, max(_CELLS_AT_ONCE // max(width, 1), 50))):
                lines = map(",".join, zip(*map(_csv_column, zip(*rows, strict=True)), strict=True))
                # Readers pass over an empty line.
                stream.write("".join([f"{line}\r\n" if line else '""\r\n' for line in lines]))


def _csv_column(values: tuple[object, ...]) -> Iterable[str]:
    if values[0] is None is values[-1] and not any(map(is_not, values, repeat(None))):
        return repeat("", len(values))
    kinds = set(map(type, values))
    if kinds <= _FLOATS:
        filled = tuple([math.nan if value is None else value for value in values]) if NoneType in kinds else values
        return ("%.8g," * len(values) % filled)[:-1].replace("nan", "").split(",")
    if len(kinds - {NoneType}) == 1 and kinds <= {NoneType, str, int, bool}:
        return map({value: _quoted(value) for value in set(values)}.__getitem__, values)
    return map(_quoted, values)


def _quoted(value: object) -> str:
    text = str(csv_cell(value))
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def tabbed_text(numbers: Numbers) -> str:
    """As a spreadsheet takes it from the clipboard."""

    def cell(value: object) -> object:
        is_number = isinstance(value, str) and re.fullmatch(r"[+−-]?[\d.]+", value)
        return str(value).replace("−", "-") if is_number else csv_cell(value)

    text = StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(map(cell, row) for row in (numbers.header, *numbers.rows))
    return text.getvalue()


def write_npz(path: PathLike, numbers: Numbers) -> None:
    """An array for each column, of numbers with NaN for a blank, or else of text. Nothing in it is pickled."""
    columns = list(zip(*numbers.rows, strict=True)) or [()] * len(numbers.header)
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for at, (name, values) in enumerate(zip(numbers.header, columns, strict=True)):
            if any(isinstance(value, str) and value for value in values):
                array = np.array(["" if value is None else str(value) for value in values])
            else:
                array = np.array([np.nan if value is None or isinstance(value, str) else value for value in values])
                array = array.astype(float) if array.dtype == object else array
            key = name.replace("/", " per ").replace("\\", "_") + (f" {at}" if name in numbers.header[:at] else "")
            with archive.open(f"{key}.npy", "w", force_zip64=True) as stream:
                np.save(stream, array, allow_pickle=False)


def write_beam(path: PathLike, beam: Beam, warnings: list[str]) -> None:
    """SAC if the name ends in .sac, else miniSEED."""
    write_beams(path, [beam], warnings)


def write_beams(path: PathLike, beams: Sequence[Beam], warnings: list[str]) -> None:
    """As `write_beam`, for the beams of separate recordings in order of time. They go into one file."""
    stream = beams[0].to_obspy().split()
    for beam in beams[1:]:
        stream += beam.to_obspy().split()
    if not stream:
        raise InputError("No channel has data in the beam's window.")
    as_sac = Path(path).suffix.lower() == ".sac"
    if as_sac and len(stream) > 1:
        check_size(1, (beams[-1].span.end_s - beams[0].start_s) * beams[0].sampling_rate_hz)
        warnings.append("SAC cannot hold gaps, so the beam's gaps were written as zeros.")
        stream.merge(fill_value=0)
    with atomic(path) as scratch, obspy_guard(str(path), "written"):
        stream.write(str(scratch), format="SAC" if as_sac else "MSEED")


def map_numbers(power: SlownessMap) -> Numbers:
    axis = power.grid.axis_s_per_km
    rows, columns = np.nonzero(power.grid.radii_s_per_km() <= power.grid.max_s_per_km)
    values = zip(axis[columns], axis[rows], power.power[rows, columns], strict=True)
    return Numbers(("east_s_per_km", "north_s_per_km", "relative_power"), values)


def vespagram_numbers(vespagram: Vespagram) -> Numbers:
    """A row for each time and a column for each beam."""
    unit = "s/km" if vespagram.sweep.over == "slowness" else "deg"
    header = ("time", *(f"at {value:.6g} {unit}" for value in vespagram.sweep.values))
    rows = zip(vespagram.times_s, vespagram.amplitudes.T, strict=True)
    return Numbers(header, ((format_iso(time_s), *values) for time_s, values in rows))


CORRECTED_COLUMNS = (
    "corrected_backazimuth_deg",
    "corrected_slowness_s_per_km",
    "corrected_backazimuth_error_deg",
    "corrected_slowness_error_s_per_km",
)


def corrected_cells(better: Estimate | None) -> tuple[float | None, ...]:
    """The cells of `CORRECTED_COLUMNS`. They are blank where no correction applies."""
    if better is None:
        return (None,) * len(CORRECTED_COLUMNS)
    errors = better.backazimuth_error_deg, better.slowness_error_s_per_km
    return better.slowness.backazimuth_deg, better.slowness.s_per_km, *errors


def track_numbers(track: SlownessTrack) -> Numbers:
    columns = {
        "backazimuth_deg": track.backazimuth_deg,
        "backazimuth_error_deg": track.backazimuth_error_deg,
        "slowness_s_per_km": track.s_per_km,
        "slowness_error_s_per_km": track.slowness_error_s_per_km,
        "relative_power": track.relative_power,
        "absolute_power": track.absolute_power,
        "channels": track.channel_counts,
    }
    if (better := track.corrected) is not None:
        values = better.backazimuth_deg, better.s_per_km, better.backazimuth_error_deg, better.slowness_error_s_per_km
        columns |= dict(zip(CORRECTED_COLUMNS, values, strict=True))
    return Numbers(("start", *columns), zip(map(format_iso, track.starts_s), *columns.values(), strict=True))


def histogram_numbers(histogram: PolarHistogram) -> Numbers:
    """A row for each cell that is not empty."""
    angles_deg, radii = histogram.backazimuth_edges_deg, histogram.slowness_edges_s_per_km
    return Numbers(
        ("from_deg", "to_deg", "from_s_per_km", "to_s_per_km", "windows"),
        ((*angles_deg[i : i + 2], *radii[j : j + 2], histogram.counts[i, j]) for i, j in np.argwhere(histogram.counts)),
    )


def polarisation_numbers(track: PolarisationTrack) -> Numbers:
    """A row for each window in each band."""
    names = ("backazimuth_deg", "incidence_deg", "rectilinearity", "planarity", "amplitude", "sites")
    rows = (
        (format_iso(start_s), band.low_hz, band.high_hz, *(getattr(track, name)[row, column] for name in names))
        for row, band in enumerate(track.bands)
        for column, start_s in enumerate(track.starts_s)
    )
    return Numbers(("start", "low_hz", "high_hz", *names), rows)


def motion_numbers(motion: ParticleMotion) -> Numbers:
    times_s = motion.start_s + np.arange(motion.samples.shape[1]) / motion.sampling_rate_hz
    return Numbers(("time", *motion.frame), zip(map(format_iso, times_s), *motion.samples, strict=True))


def write_vespagram(path: PathLike, vespagram: Vespagram) -> None:
    """CSV if the name ends in .csv, else NumPy's NPZ."""
    if Path(path).suffix.lower() == ".csv":
        write_csv(path, vespagram_numbers(vespagram))
        return
    axis = "slowness_s_per_km" if vespagram.sweep.over == "slowness" else "backazimuth_deg"
    arrays = {"amplitudes": vespagram.amplitudes, "times_s": vespagram.times_s, axis: vespagram.sweep.values}
    with atomic(path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, allow_pickle=False, **arrays)
