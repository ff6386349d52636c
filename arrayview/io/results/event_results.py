"""Each event's or segment's result as an NPZ file without pickles, so that a run can resume."""

import contextlib
import os
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from arrayview.core.errors import InputError
from arrayview.io.files.guard import atomic
from arrayview.io.files.listing import PathLike

R = TypeVar("R")
#: Raised whenever the work on an event or the detector changes its result, so that older results are not used.
_VERSION = 4
_SUFFIX = f".{_VERSION}.event.npz"


class ResultFolder:
    """With `most_bytes`, the results that were used longest ago make room when it is opened."""

    def __init__(self, folder: PathLike, most_bytes: int | None = None) -> None:
        self._folder = Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be created: {error.strerror}.") from error
        if most_bytes is not None:
            self._prune(most_bytes)

    def _prune(self, most_bytes: int) -> None:
        with contextlib.suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.event.npz")]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                if (most_bytes := most_bytes - status.st_size) < 0:
                    path.unlink()

    def _path(self, key: str) -> Path:
        return self._folder / (key + _SUFFIX)

    def __contains__(self, key: str) -> bool:
        return self._path(key).is_file()

    def get(self, key: str, kind: type[R]) -> R | None:
        """None for a file that is missing or damaged: the event is then worked on again."""
        try:
            with self._path(key).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                result = kind(**{name: _plain(stored[name]) for name in stored.files})
        except (OSError, ValueError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error):
            return None
        with contextlib.suppress(OSError):
            os.utime(self._path(key))
        return result

    def put(self, key: str, result: Any) -> None:
        values = {field.name: getattr(result, field.name) for field in fields(result)}
        arrays = {name: np.asarray(v, dtype=str if isinstance(v, tuple) else None) for name, v in values.items()}
        with atomic(self._path(key)) as scratch, scratch.open("wb") as stream:
            np.savez(stream, allow_pickle=False, **arrays)


def _plain(array: np.ndarray) -> Any:
    return array.item() if array.ndim == 0 else tuple(array.tolist()) if array.dtype.kind == "U" else array
