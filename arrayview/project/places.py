"""Where ArrayView keeps the user's own files, and who may write to a project."""

import hashlib
import os
import sqlite3
import sys
import unicodedata
from pathlib import Path

import platformdirs

from arrayview.core.errors import InputError

SUFFIX = ".avproj"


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
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:16]


def identity(path: Path) -> str:
    """The same for all spellings of a path: Windows and macOS ignore case, and macOS how accents are composed."""
    name = str(path.resolve())
    return unicodedata.normalize("NFC", name).lower() if sys.platform in ("darwin", "win32") else name


class InUse(InputError):
    """Another window holds the project."""


class WriteLock:
    """One writer for a project. The system releases it when the process ends, however that happens."""

    def __init__(self, project: Path) -> None:
        path = user_folder("locks") / digest(identity(project))
        try:
            self._connection = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot be opened: {error}.") from error
        try:
            self._connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            self._connection.close()
            if "locked" in str(error):
                raise InUse(f"{project}: it is open in another window. Close that one first.") from None
            raise InputError(f"{path}: cannot be written: {error}.") from error

    def release(self) -> None:
        self._connection.close()
