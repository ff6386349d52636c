"""Do some work for each event, keep the results so that a run can resume, and hand them on in event order.

The work is a module-level function of a member, frozen settings and a progress callback. Its result is a flat
dataclass of numbers, text, arrays and tuples of text. All of these can be pickled, so events can go to other processes.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, TypeVar

from arrayview.core.errors import InputError
from arrayview.core.gathers.gather import Member, Skip
from arrayview.core.types import Progress, no_progress

R = TypeVar("R")
S = TypeVar("S")
Work = Callable[[Member, S, Progress], R]


class Store(Protocol):
    def __contains__(self, key: str) -> bool: ...

    def get(self, key: str, kind: type[R]) -> R | None: ...

    def put(self, key: str, result: Any) -> None: ...


def attempt(work: Work[S, R], settings: S, member: Member, progress: Progress = no_progress) -> R | Skip:
    try:
        return work(member, settings, progress)
    except InputError as error:
        return Skip(member.event, str(error))


def result_key(work: Work[S, R], settings: S, member: Member) -> str:
    parts = (work.__module__, work.__name__, settings, member.event, member.array, member.span, member.stamp)
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]


@dataclass(frozen=True)
class Run:
    """`spread` is like `map`, and may work anywhere as long as it keeps the order. Without it the work is done here."""

    store: Store | None = None
    progress: Progress = no_progress
    spread: Callable[[Callable[[Member], Any], Sequence[Member]], Iterable[Any]] | None = None

    def part(self, start: float, end: float) -> "Run":
        """For a step that takes this share of the progress."""
        return replace(self, progress=lambda done: self.progress(start + done * (end - start)))

    def each(
        self, members: Sequence[Member], work: Work[S, R], settings: S, kind: type[R], skipped: list[Skip]
    ) -> Iterator[tuple[Member, R]]:
        """One result at a time. A bad event joins `skipped`, and is tried again by the next run."""
        store = self.store
        missing = [m for m in members if store is None or result_key(work, settings, m) not in store]
        elsewhere = iter(self.spread(partial(attempt, work, settings), missing)) if self.spread else None
        waiting = set(missing)
        for number, member in enumerate(members):
            progress = self.part(number / len(members), (number + 1) / len(members)).progress
            progress(0.0)
            key = result_key(work, settings, member)
            if store is not None and member not in waiting and (kept := store.get(key, kind)) is not None:
                yield member, kept
                continue
            result = next(elsewhere) if elsewhere and member in waiting else attempt(work, settings, member, progress)
            if isinstance(result, Skip):
                skipped.append(result)
                continue
            if store is not None:
                store.put(key, result)
            yield member, result


HERE = Run()
