"""Find the unnamed projects that hold work."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.types import Progress, no_progress
from arrayview.project.places import SUFFIX, user_folder
from arrayview.project.project import Project
from arrayview.project.records import Pick


@dataclass(frozen=True)
class Unnamed:
    path: Path
    title: str
    changed_s: float
    arrivals: int
    picks: int


def unnamed_work(but: Path | None = None, progress: Progress = no_progress) -> list[Unnamed]:
    """The latest first."""
    paths, found = sorted(set(user_folder("unnamed").glob(f"*{SUFFIX}")) - {but}), []
    for number, path in enumerate(paths):
        progress(number / len(paths))
        with (
            contextlib.suppress(InputError, OSError),
            contextlib.closing(Project.open(path, read_only=True)) as project,
        ):
            title = ", ".join(Path(name).name for name in project.sources.data[:2])
            found.append(Unnamed(path, title, path.stat().st_mtime, len(project.all(Arrival)), len(project.all(Pick))))
    return sorted((each for each in found if each.arrivals or each.picks), key=lambda each: -each.changed_s)
