"""The part of the state for work on many events."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GatherState:
    pass
