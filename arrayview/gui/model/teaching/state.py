"""The part of the state for array design and teaching."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TeachingState:
    pass
