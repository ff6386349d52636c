"""The ways to sum aligned channels. Menus and flags follow from `STACKS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.signal.filters import analytic
from arrayview.core.types import Array


@dataclass(frozen=True)
class _Rule:
    """A stack in two steps, so that a vespagram takes roots and phasors once, not for each slowness.

    `terms` turns a trace into the series that are averaged over channels; `combine` joins the averages.
    """

    title: str
    default_power: float | None
    terms: Callable[[Array, float], Sequence[Array]]
    combine: Callable[[Sequence[Array], float], Array]


def _signed_power(values: Array, exponent: float) -> Array:
    return np.copysign(np.abs(values) ** np.float32(exponent), values)


def _trace_and_phasor(values: Array, power: float) -> Sequence[Array]:
    signal = analytic(values)
    return values, signal / np.maximum(np.abs(signal), np.float32(1e-30))


STACKS = {
    # Rost & Thomas (2002), equation 7.
    "linear": _Rule("Linear", None, lambda values, _: (values,), lambda means, _: means[0]),
    # Equations 11 and 12, with the sign of the shifted sample.
    "root": _Rule(
        "Nth-root",
        4,
        lambda values, power: (_signed_power(values, 1 / power),),
        lambda means, power: _signed_power(means[0], power),
    ),
    # Equation 19.
    "pws": _Rule(
        "Phase-weighted", 3, _trace_and_phasor, lambda means, power: means[0] * np.abs(means[1]) ** np.float32(power)
    ),
}


@dataclass(frozen=True)
class Stack:
    """A name from `STACKS` and its power: the N of the root, or the exponent of the phase weight."""

    name: str = "linear"
    power: float | None = None

    def __post_init__(self) -> None:
        if self.name not in STACKS:
            raise InputError(f"There is no stack '{self.name}'. Choose from {', '.join(STACKS)}.")
        default = STACKS[self.name].default_power
        if self.power is None or default is None:
            object.__setattr__(self, "power", default)
        elif not (1 if self.name == "root" else 0) <= self.power <= 32:
            raise InputError(f"A stack's power lies between 1 and 32, not at {self.power:g}.")

    def terms(self, values: Array) -> Sequence[Array]:
        """What is averaged of each trace (the last axis is time). Gaps give zeros."""
        missing = np.isnan(values)
        terms = STACKS[self.name].terms(values, self.power or 0)
        return [np.where(missing, 0, term) for term in terms] if missing.any() else terms

    def combine(self, sums: Sequence[Array], counts: Array | int) -> Array:
        """The stack from terms summed over `counts` channels. NaN where no channel has data."""
        weights = np.where(np.asarray(counts) > 0, 1 / np.maximum(counts, 1), np.nan).astype(np.float32)
        return STACKS[self.name].combine([total * weights for total in sums], self.power or 0)

    def __str__(self) -> str:
        title = STACKS[self.name].title
        return title if self.power is None else f"{title} ({self.power:g})"
