"""A project's work to and from other systems' files."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from arrayview.core.monitoring.bulletin import Bulletin
from arrayview.core.recording import Recording
from arrayview.io.bulletins.common import Reading
from arrayview.io.bulletins.formats import FORMATS, arrivals_at
from arrayview.io.bulletins.snuffler import write_markers
from arrayview.project.detections import import_arrivals
from arrayview.project.project import Project
from arrayview.project.records import BEAM, Pick


def export_bulletin(path: Path, format: str, bulletin: Bulletin, picks: Iterable[Pick]) -> list[Path]:
    """Only marker files have a place for the picks on single channels."""
    if format == "snuffler":
        return write_markers(path, bulletin, [(p.channel_id, p.phase, p.time_s) for p in picks if p.channel_id != BEAM])
    return FORMATS[format].write(path, bulletin)


def import_readings(
    project: Project, path: Path, readings: Sequence[Reading], recording: Recording, station: str | None = None
) -> str:
    """A plain time on one of the array's channels becomes a pick, and the rest arrivals. Returns what was done."""
    ids = set(recording.ids)
    known = {(pick.channel_id, pick.phase, round(pick.time_s, 3)) for pick in project.all(Pick)}
    picks = [
        Pick(
            channel_id=r.channel_id,
            phase=r.arrival.phase,
            time_s=r.arrival.time_s,
            uncertainty_s=r.arrival.time_error_s or 1 / recording.sampling_rate_hz,
            method="imported",
        )
        for r in readings
        if r.channel_id in ids and (r.channel_id, r.arrival.phase, round(r.arrival.time_s, 3)) not in known
    ]
    others = [r for r in readings if r.channel_id not in ids]
    arrivals = arrivals_at(path, others, recording.geometry.codes, station)
    added = import_arrivals(project, arrivals, recording.geometry, path.name, picks)
    counts = (
        (len(picks), "picks on channels"),
        (len(arrivals) - added, "were there already"),
        (len(others) - len(arrivals), "at other stations were left out"),
    )
    return "; ".join([f"Imported {added} arrivals from {path.name}", *(f"{n} {what}" for n, what in counts if n)]) + "."
