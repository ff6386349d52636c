"""The shape of an instrument's response, from its poles and zeros."""

from dataclasses import dataclass

import numpy as np

from arrayview.core.types import Array

#: How often a unit is differentiated from displacement.
DERIVATIVES = {"nm": 0, "nm/s": 1, "nm/s²": 2}


@dataclass(frozen=True)
class Instrument:
    """Poles and zeros in rad/s. Samples are true to their unit at `reference_hz`. With none, it is flat."""

    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    reference_hz: float = 1.0

    def shape(self, frequencies_hz: Array) -> Array:
        """The complex response, of size 1 at the reference frequency."""
        s = 2j * np.pi * np.append(frequencies_hz, self.reference_hz)[:, None]
        values = np.prod(s - np.array(self.zeros), axis=1) / np.prod(s - np.array(self.poles), axis=1)
        return values[:-1] / (abs(values[-1]) or 1.0)


def ground_amplitude(amplitude: float, frequency_hz: float, unit: str, instrument: Instrument) -> tuple[float, str]:
    """A recorded amplitude as displacement in nm, or as pressure; in counts it stays as it is."""
    if unit == "counts":
        return amplitude, unit
    amplitude /= max(float(np.abs(instrument.shape(np.array([frequency_hz]))[0])), 1e-6)
    if unit not in DERIVATIVES:
        return amplitude, unit
    return amplitude / (2 * np.pi * frequency_hz) ** DERIVATIVES[unit], "nm"
