"""Read and write a project's SQLite file, in whole transactions.

No connection outlives its transaction. So each write goes to the file that has the project's name at that moment,
and never to one that has been deleted or moved away.
"""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path, PurePath
from typing import Any

from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import new_id
from arrayview.project.history import History, read_history, write_history
from arrayview.project.migrations import format_of, migrate
from arrayview.project.records import Record
from arrayview.project.rows import Changes, from_json, key_of, read_records, write_records
from arrayview.project.schema import APPLICATION_ID, FORMAT_VERSION, TABLES, complete_schema, stored_columns

#: How long to wait for another program's transaction to end.
_BUSY_S = 10.0

_CAUSES = {
    "FULL": "the disk is full",
    "READONLY": "the file or its folder is read-only",
    "CANTOPEN": "the file or its folder is missing, or may not be used",
    "IOERR": "the disk is full or failing",
    "BUSY": "another program is using it",
    "NOTADB": "this is not an ArrayView project, or its beginning is damaged. It has been left as it is",
}


@dataclass(frozen=True)
class Contents:
    """All that a project holds."""

    records: Sequence[Record] = ()
    history: History = field(default_factory=History)


@dataclass(frozen=True)
class Version:
    """The state of a file: its format, and a revision that is different after each edit."""

    format: int
    revision: str


#: The version of a file that is not an ArrayView project.
FOREIGN = Version(0, "")


def sqlite_uri(path: PurePath) -> str:
    """The URI by which SQLite opens a path. SQLite refuses a host, so a Windows share's server goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def connect(path: Path | None) -> sqlite3.Connection:
    """Connect to a file that exists, or with None to a new database in memory. The caller begins each transaction."""
    # Even a reader asks for write access, to roll back what a killed writer left half done. SQLite settles for
    # reading where it may not write.
    target = ":memory:" if path is None else f"{sqlite_uri(path.absolute())}?mode=rw"
    connection = sqlite3.connect(target, uri=True, timeout=_BUSY_S, isolation_level=None, check_same_thread=False)
    connection.execute("PRAGMA trusted_schema = OFF")
    return connection


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Store all that the block writes, or none of it."""
    connection.execute("BEGIN IMMEDIATE")
    with connection:
        yield


@contextmanager
def explained(name: Path | str, doing: str, advice: str = "") -> Iterator[None]:
    """Turn a failure of SQLite or of the disk into "NAME: cannot be DOING: the cause. ADVICE"."""
    try:
        yield
    except (sqlite3.Error, OSError, ValueError, TypeError) as error:
        if isinstance(error, InputError):
            if not (advice and isinstance(error.__cause__, OSError)):
                raise
            # A file that is written whole fails with a message of its own, which lacks only the advice.
            raise InputError(f"{error} {advice}") from error
        code = getattr(error, "sqlite_errorname", "")
        cause = next((text for part, text in _CAUSES.items() if part in code), getattr(error, "strerror", None))
        cause = cause or (f"it is damaged ({error}). It has been left as it is" if doing == "opened" else str(error))
        raise InputError(f"{name}: cannot be {doing}: {cause}. {advice}".strip()) from error


def stored_revision(connection: sqlite3.Connection) -> str:
    """The token of the file's last edit. It is empty in format 1, which has none."""
    row = stored_columns(connection, "revision") and connection.execute("SELECT token FROM revision").fetchone()
    return str(row[0]) if row else ""


def new_revision(connection: sqlite3.Connection) -> Version:
    """Mark the file as edited, within the caller's transaction."""
    version = Version(FORMAT_VERSION, new_id())
    connection.execute("DELETE FROM revision")
    connection.execute("INSERT INTO revision (token) VALUES (?)", (version.revision,))
    return version


def version_of(path: Path) -> Version | None:
    """The version of whatever lies at this path. None if there is no file, or one without a single table."""
    if not path.exists():
        return None
    try:
        with closing(connect(path)) as connection:
            connection.execute("BEGIN")
            application_id = connection.execute("PRAGMA application_id").fetchone()[0]
            has_tables = connection.execute("SELECT 1 FROM sqlite_master").fetchone()
            if not has_tables and application_id in (0, APPLICATION_ID):
                return None
            if application_id != APPLICATION_ID:
                return FOREIGN
            format, revision = format_of(connection), stored_revision(connection)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            return FOREIGN
        raise
    if not revision:
        with path.open("rb") as stream:
            revision = hashlib.file_digest(stream, "sha256").hexdigest()
    return Version(format, revision)


@contextmanager
def snapshot(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent state of the project, in the current format. An older file is migrated in memory only."""
    with closing(connect(path)) as connection:
        connection.execute("BEGIN")
        format = format_of(connection)
        if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or format < 1:
            raise InputError(f"{path}: this is not an ArrayView project.")
        if format > FORMAT_VERSION:
            raise InputError(
                f"{path}: it was saved by a newer ArrayView (format {format}; this one reads up to "
                f"{FORMAT_VERSION}). Update ArrayView to open it."
            )
        if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise ValueError(verdict.splitlines()[-1])
        if format == FORMAT_VERSION:
            yield connection
            return
        with closing(connect(None)) as copy:
            connection.backup(copy)
            with transaction(copy):
                migrate(copy)
            yield copy


def read_contents(path: Path, *, with_history: bool) -> Contents:
    """Read a whole project, of any format up to the current one, without changing its file."""
    with snapshot(path) as connection:
        tables = [read_records(connection, table) for table in TABLES]
        history = read_history(connection) if with_history else History()
    return Contents(list(chain(*tables)), history)


def read_setting(path: Path, name: str, default: Any) -> Any:
    """One setting that means the same in every format, without the time that it takes to read the whole project."""
    with explained(path, "opened"), closing(connect(path)) as connection:
        row = connection.execute("SELECT value FROM settings WHERE id = ?", (name,)).fetchone()
        return from_json(row[0]) if row else default


def fill(connection: sqlite3.Connection, contents: Contents) -> Version:
    """Make an empty database a project with these contents."""
    with transaction(connection):
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        complete_schema(connection)
        write_records(connection, {key_of(record): record for record in contents.records})
        write_history(connection, History(), contents.history)
        return new_revision(connection)


def require_storable(changes: Changes) -> None:
    """A project without a file refuses what a file would refuse, or it could not be saved later."""
    with explained("The project", "written"), closing(connect(None)) as connection:
        fill(connection, Contents([record for record in changes.values() if record]))


def remove_journal(path: Path) -> None:
    """Clear the way for a new file. SQLite would play a journal that a killed writer left here back into it."""
    journal = path.with_name(f"{path.name}-journal")
    if journal.exists():
        # Reading rolls the old file back, so that it is whole if the new one never takes its place.
        with suppress(sqlite3.Error):
            version_of(path)
        journal.unlink(missing_ok=True)
