"""Where ArrayView keeps the user's own files, and how it names and recognises them."""

import hashlib
import os
import sys
import unicodedata
from pathlib import Path

import platformdirs

from arrayview.core.errors import InputError
from arrayview.io.files.guard import PROJECT_SUFFIX
from arrayview.io.waveforms.sources import Sources

SUFFIX = PROJECT_SUFFIX


def is_project_file(path: Path) -> bool:
    """Whether a path is meant as a project: by its suffix, or else because it is an SQLite file."""
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        with path.open("rb") as stream:
            return stream.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def user_folder(*parts: str) -> Path:
    """A folder under ARRAYVIEW_HOME, or else under the system's place for application data."""
    home = os.environ.get("ARRAYVIEW_HOME") or platformdirs.user_data_dir("ArrayView", appauthor=False)
    folder = Path(home, *parts)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be created: {error.strerror}. Set ARRAYVIEW_HOME to another folder."
        ) from error
    return folder


def digest(*texts: str) -> str:
    """A short name that is always the same for the same texts."""
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:16]


def identity(path: Path) -> str:
    """The same for all spellings of a path: Windows and macOS ignore case, and macOS how accents are composed."""
    name = str(path.resolve())
    return unicodedata.normalize("NFC", name).lower() if sys.platform in ("darwin", "win32") else name


def sources_from(stored: dict[str, list[str]], project: Path | None) -> Sources:
    """The inverse of `stored_sources`."""
    folder = project.resolve().parent if project else Path()
    return Sources.from_json(stored).with_paths(lambda path: os.path.normpath(folder / path))


def stored_sources(sources: Sources, project: Path | None) -> dict[str, list[str]]:
    """The data's paths as the file of a project holds them: relative to it, or absolute if it has no name."""

    def relative(path: str) -> str:
        absolute = Path(path).resolve()
        # Windows has no relative path to another drive.
        if project is None or absolute.drive != project.resolve().drive:
            return absolute.as_posix()
        return Path(os.path.relpath(absolute, project.resolve().parent)).as_posix()

    return sources.with_paths(relative).to_json()
