"""Make and read frozen records in bulk.

A frozen dataclass sets each field through a call of `object.__setattr__`, which for the 65 fields of an arrival takes
longer than reading them from a file.
"""

from collections.abc import Callable, Iterable
from dataclasses import fields, make_dataclass
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar

Frozen = TypeVar("Frozen")


class Packed:
    """The base of a frozen dataclass with slots, which takes a third of the memory. `vars` still gives its fields."""

    __slots__ = ()

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        return dict(zip(field_places(type(self)), values_of(self), strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_values, (type(self), values_of(self))


_places: dict[type, dict[str, int]] = {}


def field_places(kind: type) -> dict[str, int]:
    """By name, the place of each of a dataclass's fields in their order."""
    if kind not in _places:
        _places[kind] = {field.name: place for place, field in enumerate(fields(kind))}
    return _places[kind]


@cache
def _getter(kind: type) -> Callable[[Any], Any]:
    return attrgetter(*field_places(kind))


@cache
def _thawed(kind: type) -> type:
    """A class with the same layout in memory whose fields may be set. Its instances can then change their class."""
    return make_dataclass(kind.__name__, list(field_places(kind)), bases=kind.__bases__, slots=issubclass(kind, Packed))


def values_of(record: Any) -> tuple[Any, ...]:
    """The values of a record's two or more fields, in their order."""
    kind: type = type(record)
    values: tuple[Any, ...] = _getter(kind)(record)
    return values


def from_values(kind: type[Frozen], values: Iterable[Any]) -> Frozen:
    """The record whose fields have these values, in their order."""
    record: Any = _thawed(kind)(*values)  # type: ignore[arg-type]
    record.__class__ = kind
    if hasattr(kind, "__post_init__"):
        record.__post_init__()
    return record
