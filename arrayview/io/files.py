"""List the files behind the paths a user names, and tell what each may hold."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from arrayview.core.errors import InputError

PathLike = str | os.PathLike[str]


class Kind(Enum):
    STATION_XML = auto()
    EVENT_XML = auto()
    SEED_VOLUME = auto()
    PROJECT = auto()
    TEXT = auto()
    BINARY = auto()


@dataclass(frozen=True)
class File:
    """`named` is false for a file found in a folder, which may be skipped if it is nothing of ours."""

    path: Path
    named: bool

    @property
    def name(self) -> str:
        return str(self.path)

    def read_bytes(self, most: int = -1) -> bytes:
        try:
            with self.path.open("rb") as stream:
                return stream.read(most)
        except OSError as error:
            raise InputError(f"{self.name}: cannot be read: {error.strerror}.") from error

    def kind(self) -> Kind:
        head = self.read_bytes(4096)
        if not head:
            raise InputError(f"{self.name}: the file is empty.")
        if head.startswith(b"SQLite format 3\0"):
            return Kind.PROJECT
        if re.match(rb"\d{6}V[ *]0", head):
            return Kind.SEED_VOLUME
        narrow = head.replace(b"\0", b"")
        if narrow.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
            if re.search(rb"<(\w+:)?FDSNStationXML", narrow):
                return Kind.STATION_XML
            if re.search(rb"<(\w+:)?quakeml", narrow):
                return Kind.EVENT_XML
        return Kind.BINARY if re.search(rb"[\x01-\x08\x0e-\x12\x14-\x19]|\0{4}", head) else Kind.TEXT


def require_existing(paths: Iterable[PathLike]) -> list[Path]:
    existing = []
    for path in paths:
        # Unlike Path's methods, these do not raise for a name that is too long or not allowed.
        if not (os.path.isfile(path) or os.path.isdir(path)):  # noqa: PTH112, PTH113
            raise InputError(f"{os.fspath(path)}: there is no such file or folder.")
        existing.append(Path(path))
    return existing


def walk(paths: Iterable[PathLike]) -> list[File]:
    """Files in the order given, folders searched to any depth, and each file once."""
    found: dict[Path, File] = {}
    for path in require_existing(paths):
        if path.is_dir():
            for inner in _below(path):
                found.setdefault(inner.resolve(), File(inner, named=False))
        else:
            found[path.resolve()] = File(path, named=True)
    return list(found.values())


def _below(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from (path for path in paths if path.is_file())
