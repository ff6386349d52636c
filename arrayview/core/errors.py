"""The errors that ArrayView raises on purpose."""

import math


class InputError(ValueError):
    """The data or a parameter cannot give an answer. The message is a sentence for the user."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


def require_positive(value: float, what: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a number above zero, not {value:g}.")


def listing(names: "list[str] | tuple[str, ...]", most: int = 12) -> str:
    """Names for a message, cut short where there are many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def at_most(warnings: list[str], most: int = 12) -> list[str]:
    """Warnings of one sort, cut short where there are many."""
    return warnings if len(warnings) <= most else [*warnings[:most], f"There are {len(warnings) - most} more like it."]
