"""Three-component synthetics and wave trains, on the independent travel times of `tests.support`."""

import numpy as np

from arrayview.core.components import Components
from tests.support import lateness_s, recording_of, ricker, write_folder


def shaken(geometry, *arrivals, noise=0.0, seed=0):
    """Each arrival is seconds after T0, backazimuth, s/km, and its motion up, north and east."""
    samples = noise * np.random.default_rng(seed).standard_normal((3, len(geometry), 1200))
    for at_s, backazimuth_deg, s_per_km, motion in arrivals:
        pulses = ricker(np.arange(1200) / 40 - at_s - lateness_s(geometry, backazimuth_deg, s_per_km)[:, None], 3)
        samples += np.multiply.outer(motion, pulses)
    return Components(*(recording_of(geometry, rows, code="BH" + c) for rows, c in zip(samples, "ZNE", strict=True)))


def p_motion(backazimuth_deg, incidence_deg):
    """Up and away from the source."""
    away, incidence = np.radians(backazimuth_deg + 180), np.radians(incidence_deg)
    return np.cos(incidence), np.sin(incidence) * np.cos(away), np.sin(incidence) * np.sin(away)


def sh_motion(backazimuth_deg):
    """To the right of one who looks away from the source."""
    right = np.radians(backazimuth_deg + 270)
    return 0, np.cos(right), np.sin(right)


def trains(geometry, *slownesses, noise=0.0, seed=0):
    """Unrelated white wave trains of unit power, each from a backazimuth with a slowness."""
    random = np.random.default_rng(seed)
    samples = noise * random.standard_normal((len(geometry), 1200))
    for backazimuth_deg, s_per_km in slownesses:
        cycles = np.outer(lateness_s(geometry, backazimuth_deg, s_per_km), np.fft.rfftfreq(1200, 1 / 40))
        samples += np.fft.irfft(np.fft.rfft(random.standard_normal(1200)) * np.exp(-2j * np.pi * cycles))
    return recording_of(geometry, samples)


def pulses_at(geometry, times_s, frequency_hz=3.0, rate_hz=40.0, noise=0.0, seed=0):
    """A pulse on each channel at its own time after T0. `noise` may be a column, with a level for each."""
    samples = ricker(np.arange(1200) / rate_hz - np.asarray(times_s)[:, None], frequency_hz)
    return recording_of(geometry, samples + noise * np.random.default_rng(seed).standard_normal(samples.shape), rate_hz)


def write_components(folder, components):
    write_folder(folder, components.up)
    (components.north.to_obspy() + components.east.to_obspy()).write(str(folder / "level.mseed"), format="MSEED")
    return folder
