"""What could make a measured slowness wrong, in sentences to show beside it."""

import math

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.maps import SlownessMap, finest_step_s_per_km
from arrayview.core.estimation.spectra import Scene, Spectra
from arrayview.core.geometry import NEARLY_LINEAR, Geometry

_ON_A_LINE = 2e-3


def check_layout(geometry: Geometry, what: str) -> list[str]:
    """Refuse sites that cannot fix a slowness vector, and warn of those that hardly can."""
    if len(geometry) < 3:
        raise InputError(f"A slowness needs {what} at three sites or more, and there are {len(geometry)}.")
    if geometry.width_ratio < _ON_A_LINE:
        raise InputError(
            f"The sites with {what} lie on one line, so the slowness across it cannot be measured. "
            "Add a site off the line."
        )
    if geometry.width_ratio < NEARLY_LINEAR:
        return ["The sites lie nearly on a line, so the slowness across it is poorly resolved."]
    return []


def map_cautions(scene: Scene, power: SlownessMap, spectra: Spectra) -> list[str]:
    """`spectra` are steered to the peak."""
    recording, grid = scene.recording, power.grid
    cautions = []
    if spectra.steering.s_per_km > grid.max_s_per_km - grid.step_s_per_km:
        cautions.append("The peak lies on the edge of the grid. Raise the largest slowness.")
    if spectra.relative_power < _chance_level(scene, power, spectra):
        cautions.append("The peak is no higher than incoherent noise can reach by chance.")
    elif len(lobes := power.lobes(2)) == 2 and lobes[1][1] > 0.8 * lobes[0][1]:
        rival, below_db = lobes[1][0], 10 * math.log10(lobes[0][1] / lobes[1][1])
        cautions.append(
            f"A second peak at {rival.backazimuth_deg or 0:.0f}°, {rival.s_per_km:.3g} s/km is only "
            f"{below_db:.1f} dB lower: a side lobe, or another wave."
        )
    if grid.step_s_per_km > 2.5 * finest_step_s_per_km(recording.geometry, scene.band.high_hz):
        cautions.append("The grid is too coarse to draw this array's main lobe. Lower the largest slowness.")
    if scene.window.length_s * scene.band.low_hz < 1:
        cautions.append("The window is shorter than one period of the band's low corner.")
    if scene.band.high_hz > recording.sampling_rate_hz / 2:
        cautions.append(f"The band ends at the Nyquist frequency, {recording.sampling_rate_hz / 2:g} Hz.")
    if clipped := [channel.id for channel in recording.channels if "clipped" in channel.flags]:
        cautions.append(f"Clipped somewhere in the recording: {listing(clipped)}.")
    return cautions + _channel_cautions(scene, spectra)


def _chance_level(scene: Scene, power: SlownessMap, spectra: Spectra) -> float:
    """The relative power that independent noise seldom exceeds anywhere on the map."""
    from scipy.special import betaincinv

    shares = np.mean(np.abs(spectra.values) ** 2, axis=1)
    independent = max(1.0, float(shares.sum() ** 2 / (spectra.redundancy * np.sum(shares**2))))
    geometry = scene.recording.geometry
    lobe_s_per_km = finest_step_s_per_km(geometry, float(shares @ spectra.frequencies_hz / shares.sum()))
    beams = 1 + 2 * (power.grid.max_s_per_km / lobe_s_per_km) ** 2
    return float(betaincinv(independent, independent * (len(geometry) - 1), 1 - 0.01 / beams))


def _channel_cautions(scene: Scene, spectra: Spectra) -> list[str]:
    values, ids = spectra.values, scene.recording.ids
    energy = np.sum(np.abs(values) ** 2, axis=0)
    others = values.sum(axis=1, keepdims=True) - values
    norms = np.sqrt(energy * np.sum(np.abs(others) ** 2, axis=0))
    likeness = np.real(np.sum(values * np.conj(others), axis=0)) / np.maximum(norms, 1e-30)
    cautions = []
    if np.median(likeness) > 0.75 and (opposed := [ids[i] for i in np.flatnonzero(likeness < -0.7)]):
        cautions.append(f"Opposite in sign to the beam, so perhaps reversed: {listing(opposed)}.")
    if energy.max() > 0.5 * energy.sum() and energy.max() > 25 * np.median(energy):
        cautions.append(f"{ids[int(np.argmax(energy))]} is far louder than the others and rules the beam.")
    return cautions
