"""A project: records that are saved as they are edited, with undo and redo."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import wraps
from itertools import count
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Self

from arrayview.core.errors import InputError
from arrayview.core.types import Progress, no_progress
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources
from arrayview.project.changes import logged
from arrayview.project.database import Contents, explained, require_storable
from arrayview.project.history import History, Step, reversing_patches
from arrayview.project.interruptions import uninterrupted
from arrayview.project.locking import InUse, user_name
from arrayview.project.memory import HeldRecords
from arrayview.project.places import SUFFIX, digest, identity, sources_from, stored_sources, user_folder
from arrayview.project.records import Record, Setting
from arrayview.project.rows import Changes, key_of
from arrayview.project.schema import FORMAT_VERSION
from arrayview.project.storage import ProjectFile

P = ParamSpec("P")


def _one_at_a_time(change: Callable[Concatenate["Project", P], None]) -> Callable[Concatenate["Project", P], None]:
    @wraps(change)
    def in_turn(project: "Project", /, *arguments: P.args, **options: P.kwargs) -> None:
        with project._changing:
            change(project, *arguments, **options)

    return in_turn


class Project(HeldRecords):
    """An analyst's records. Get one from `open`, `named`, `for_sources` or `scratch`, and `close` it.

    All records are held in memory, and each edit goes to the file first. So an edit that returns has been saved, and
    one that raises `InputError` has changed nothing. Changes from several threads wait for each other.
    """

    def __init__(
        self,
        path: Path | None,
        *,
        create: bool = False,
        read_only: bool = False,
        take_over: bool = False,
        is_brief: bool = False,
    ) -> None:
        super().__init__()
        self._changing = threading.RLock()
        self._progress: Progress = no_progress
        self._notices: list[str] = []
        self._file = None if path is None else ProjectFile(path, self._notices, is_brief=is_brief)
        contents = Contents()
        if self._file:
            contents = self._file.open(read_only=read_only, create=create, take_over=take_over)
        self._change_in_memory({key_of(record): record for record in contents.records})
        self._history = contents.history
        self._open_group: object = None
        #: Whether it has been edited, or saved under a name, since it was opened.
        self.is_edited = False
        #: The name that edits are signed and logged with.
        self.author = user_name()
        self._named: tuple[Path | None, bool] = (None, False)
        #: What the user should know about how it was opened.
        self.notes: tuple[str, ...] = self.take_notices()
        if self.read_only_reason and not read_only:
            self.notes += (f"{path} is open read-only, because {self.read_only_reason}.",)

    # Opening and closing

    @classmethod
    def open(cls, path: Path, *, read_only: bool = False, take_over: bool = False) -> Self:
        """Open a project that exists. Raises `locking.InUse` if someone else is editing it.

        With `read_only` it needs no lock and refuses edits; so does a project that this user may not write to.
        With `take_over` the lock is taken from its holder, whose own window then turns read-only.
        """
        return cls(path.absolute(), read_only=read_only, take_over=take_over)

    @classmethod
    def named(cls, path: Path) -> Self:
        """Open the project of this name for editing, and make it if there is no such file."""
        project = cls(path.absolute(), create=True)
        project.require_writable()
        return project

    @classmethod
    def scratch(cls) -> Self:
        """A project that is kept in memory only, until it is saved under a name."""
        return cls(None)

    @classmethod
    def for_sources(cls, sources: Sources) -> Self:
        """The unnamed project of these data, kept in the user's folder: opening them again finds the work."""
        name, notes = digest(*sorted(sources.absolute().data)), []
        for attempt in count():
            path = user_folder("unnamed") / f"{name}-{attempt}{SUFFIX}"
            has_earlier_work = path.is_file() and path.stat().st_size > 0
            try:
                project = cls(path, create=True)
            except InUse:
                notes.append(
                    "Another window has these data open, so this one keeps its picks and arrivals apart. File, "
                    "Unnamed projects finds both."
                )
            except InputError as error:
                if not has_earlier_work:
                    raise
                notes.append(f"The earlier work on these data cannot be used, so it starts afresh. {error}")
            else:
                project.notes = tuple(dict.fromkeys([*notes, *project.notes]))
                return project
        raise AssertionError

    @_one_at_a_time
    def close(self) -> None:
        """Let go of the file. If it has gone missing with edits made here, it is first written again, if possible.

        Call `ensure_saved` beforehand to hear of a failure while the work can still be saved elsewhere.
        """
        if self._file:
            if self.is_edited:
                with suppress(InputError):
                    self.ensure_saved()
            self._file.close()

    def unlock(self) -> None:
        """Let others edit until the next write. If one has by then, the project turns read-only.

        This is for a listener, which opens the project with `is_brief`, so that others wait for its lock.
        """
        if self._file:
            self._file.unlock()

    # The file

    @property
    def path(self) -> Path | None:
        """The project's file. A scratch project has none."""
        return self._file.path if self._file else None

    @property
    def is_named(self) -> bool:
        """Whether the user has chosen the file, which then is not in the folder of unnamed projects."""
        # The window asks at every change, so the disk is only looked at once for each path.
        if self._named[0] != (path := self.path):
            self._named = path, path is not None and path.parent.resolve() != user_folder("unnamed").resolve()
        return self._named[1]

    @property
    def read_only_reason(self) -> str | None:
        """Why edits are refused, as a clause that can follow "because". None if they are not."""
        return self._file.read_only_reason if self._file else None

    def require_writable(self) -> None:
        """Raise `storage.ReadOnly` if edits are refused. Long work asks before it starts."""
        if self._file:
            self._file.require_writable()

    def take_notices(self) -> tuple[str, ...]:
        """What has been done to the file unasked since the last call, such as an upgrade, in sentences for the user."""
        notices = tuple(self._notices)
        self._notices.clear()
        return notices

    @_one_at_a_time
    def ensure_saved(self) -> None:
        """Check that the file holds the work, and write it again if it has been deleted or replaced.

        Raises `InputError` if that fails. A scratch or read-only project has nothing to check.
        """
        if self._file and not self.read_only_reason:
            with uninterrupted():
                self._file.restore(self._contents)

    @_one_at_a_time
    def save_as(self, path: Path) -> None:
        """Go on in a copy under this name, in place of any file there. An unnamed project is moved, not copied.

        When this returns, the file holds all of the work and the undo history, and it can be edited. That is so for
        a read-only project too, and for the project's own name. After a failure the project is as it was.
        """
        path = path.absolute()
        if self.path is not None and identity(path) == identity(self.path):
            self._store({}, self._history)
            return
        sources = Setting(id="sources", value=stored_sources(self.sources, path))
        left_behind = None if self.is_named or self.read_only_reason else self.path
        file, contents = ProjectFile(path, self._notices), self._contents()
        with uninterrupted():
            file.create(replace(contents, records=[*contents.records, sources]))
            if self._file:
                self._file.close()
            self._file, self.is_edited = file, True
            self._change_in_memory({key_of(sources): sources})
        if left_behind:
            # Windows cannot delete a file that another program is reading. The work is saved all the same.
            with suppress(OSError):
                left_behind.unlink()

    # The data

    @property
    def sources(self) -> Sources:
        """The project's data files, with absolute paths. The file holds them relative to itself."""
        return sources_from(self.setting("sources", {}), self.path)

    @property
    def selection(self) -> Selection:
        """The channels that are chosen from the data, and their corrections."""
        return Selection.from_json(self.setting("selection", {}))

    def holds(self, sources: Sources) -> bool:
        """Whether these are the project's waveforms."""
        return set(sources.absolute().data) == set(self.sources.absolute().data)

    # Changing

    @contextmanager
    def reserved(self, progress: Progress) -> Iterator[None]:
        """Keep other threads from changing the project, and report the writing of this thread's edits to `progress`."""
        with self._changing:
            self._progress = progress
            try:
                yield
            finally:
                self._progress = no_progress

    @_one_at_a_time
    def edit(self, label: str, put: Iterable[Record] = (), remove: Iterable[Record] = (), group: object = None) -> None:
        """Add or replace some records and remove others, as one saved step of undo.

        Edits of one `group` that follow each other are undone together.
        """
        if changes := self._changes(put, remove):
            with explained(self.path or "The project", "written"):
                patches = reversing_patches(changes, self.get)
            joins_last = group is not None and group is self._open_group
            history = self._history.after_edit(label, patches, joins_last=joins_last)
            self._store(self._with_log(changes, label, is_undo=False), history)
            self._open_group, self.is_edited = group, True

    @_one_at_a_time
    def store_unattended(self, put: Iterable[Record], remove: Iterable[Record] = ()) -> None:
        """Store what a listener has found. The analyst's steps of undo and redo stay as they are."""
        if changes := self._changes(put, remove):
            self._store(changes, self._history)

    @_one_at_a_time
    def amend(self, put: Iterable[Record]) -> None:
        """Store what follows from the latest edit, as a part of its step of undo. It is not logged as anyone's change.

        Nothing is stored once that edit has been undone.
        """
        if self._history.to_undo and not self._history.to_redo and (changes := self._changes(put, ())):
            self._store(changes, self._history.after_edit("", reversing_patches(changes, self.get), joins_last=True))

    @_one_at_a_time
    def remember(self, **settings: Any) -> None:
        """Store settings that are no edit, such as the view, and so cannot be undone.

        They do not change the file of a read-only project, nor one of an older format before its first edit.
        """
        changes = self._changes((Setting(id=name, value=value) for name, value in settings.items()), ())
        if not changes or self.read_only_reason:
            self._change_in_memory(changes)
            return
        self.ensure_saved()  # A file that has to be written again gets the current format.
        if self._file and self._file.format < FORMAT_VERSION:
            self._file.keep_until_upgrade([each for each in changes.values() if isinstance(each, Setting)])
            self._change_in_memory(changes)
        else:
            self._store(changes, self._history)

    def refer_to(self, sources: Sources, selection: Selection) -> None:
        """Remember which data the project is about."""
        stored = stored_sources(sources, self.path if self.is_named else None)
        self.remember(sources=stored, selection=selection.to_json())

    @property
    def undo_label(self) -> str | None:
        """The name of the edit that `undo` would take back, if there is one."""
        return step.label if (step := self._history.to_undo) else None

    @property
    def redo_label(self) -> str | None:
        """The name of the edit that `redo` would make again, if there is one."""
        return step.label if (step := self._history.to_redo) else None

    @property
    def history(self) -> History:
        """The steps of undo and redo."""
        return self._history

    @_one_at_a_time
    def undo(self) -> None:
        """Take back the latest edit, even one from before the project was last closed."""
        self._take(self._history.to_undo)

    @_one_at_a_time
    def redo(self) -> None:
        """Make the edit again that was undone last."""
        self._take(self._history.to_redo)

    @_one_at_a_time
    def forget_edits(self) -> None:
        """What has been done so far is what the project starts with, and cannot be undone."""
        if self._history.steps:
            self._store({}, History())

    def _take(self, step: Step | None) -> None:
        if step:
            try:
                changes = step.changes(self.get)
            except ValueError as error:
                raise InputError(f"{self.path}: its record of the step '{step.label}' is damaged ({error}).") from error
            history = self._history.after_taking(step, reversing_patches(changes, self.get))
            label = f"{'redo' if step.undone else 'undo'}: {step.label}"
            self._store(self._with_log(changes, label, is_undo=True), history)
            self._open_group, self.is_edited = None, True

    def _with_log(self, changes: Changes, label: str, *, is_undo: bool) -> Changes:
        rows = logged(changes, self.get, label, self.author, time.time(), is_undo=is_undo)
        return {**changes, **{key_of(row): row for row in rows}}

    def _store(self, changes: Changes, history: History) -> None:
        # The file first: if it cannot be written, memory still agrees with it.
        with uninterrupted():
            if self._file:
                self._file.restore(self._contents)
                self._file.write(changes, self.get, self._history, history, self._progress)
            else:
                require_storable(changes)
            self._change_in_memory(changes)
            self._history = history

    def _contents(self) -> Contents:
        return Contents([record for records in self._records.values() for record in records.values()], self._history)
