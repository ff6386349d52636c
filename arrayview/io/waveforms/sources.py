"""The files and folders that a user has named."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Sources:
    """The paths a user named. `columns` names those of a station table whose own header is missing or unclear."""

    data: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    @property
    def paths(self) -> tuple[str, ...]:
        """Those of the waveforms, the stations and the events together."""
        return self.data + self.stations + self.events

    def to_json(self) -> dict[str, list[str]]:
        """As a project stores them."""
        return {name: list(values) for name, values in vars(self).items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Sequence[str]]) -> "Sources":
        """From what `to_json` gave."""
        return cls(*(tuple(stored.get(name, ())) for name in ("data", "stations", "events", "columns")))

    def with_paths(self, change: Callable[[str], str]) -> "Sources":
        """With a function applied to every path."""
        data, stations, events = (tuple(map(change, paths)) for paths in (self.data, self.stations, self.events))
        return Sources(data, stations, events, self.columns)

    def absolute(self) -> "Sources":
        """With paths that hold from any working folder."""
        return self.with_paths(lambda path: str(Path(path).resolve()))

    def joined(self, other: "Sources") -> "Sources":
        """With the paths of both, each once."""
        return Sources(
            tuple(dict.fromkeys(self.data + other.data)),
            tuple(dict.fromkeys(self.stations + other.stations)),
            tuple(dict.fromkeys(self.events + other.events)),
            other.columns or self.columns,
        )
