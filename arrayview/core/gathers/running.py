"""Do some work for each event, keep the results so that a run can resume, and hand them on in event order.

The work is a module-level function of a member, frozen settings and a progress callback. Its result is a flat
dataclass of numbers, text, arrays and tuples of text. All of these can be pickled, so events can go to other processes.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any, Protocol, TypeVar

from arrayview.core.errors import InputError
from arrayview.core.gathers.gather import Member, Skip
from arrayview.core.types import Progress, Spread, no_progress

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
    """Without a `spread`, the work is done here."""

    store: Store | None = None
    progress: Progress = no_progress
    spread: Spread | None = None

    def part(self, start: float, end: float) -> "Run":
        """For a step that takes this share of the progress."""
        return replace(self, progress=lambda done: self.progress(start + done * (end - start)))

    def each(
        self, members: Sequence[Member], work: Work[S, R], settings: S, kind: type[R], skipped: list[Skip]
    ) -> Iterator[tuple[Member, R]]:
        """One result at a time. A bad event joins `skipped`, and is tried again by the next run."""
        keys = [result_key(work, settings, member) for member in members]
        for member, result in zip(
            members, self.results(partial(attempt, work, settings), members, keys, kind), strict=True
        ):
            if isinstance(result, Skip):
                skipped.append(result)
            else:
                yield member, result

    def results(
        self, work: Callable[..., Any], items: Sequence[Any], keys: Sequence[str | None], kind: type
    ) -> Iterator[Any]:
        """`work(item, progress)` for each item in order, but for those whose key is kept. Only results of the
        `kind` are.
        """
        store = self.store
        is_new = [store is None or key is None or key not in store for key in keys]
        elsewhere = iter(self.spread(work, list(compress(items, is_new)))) if self.spread else None
        for number, (item, key) in enumerate(zip(items, keys, strict=True)):
            progress = self.part(number / len(items), (number + 1) / len(items)).progress
            progress(0.0)
            if store is not None and key and not is_new[number] and (kept := store.get(key, kind)) is not None:
                yield kept
                continue
            result = next(elsewhere) if elsewhere and is_new[number] else work(item, progress)
            if store is not None and key and isinstance(result, kind):
                store.put(key, result)
            yield result


HERE = Run()
