"""What could make a measured slowness wrong, in sentences to show beside it."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.maps import SlownessGrid, SlownessMap, finest_step_s_per_km
from arrayview.core.estimation.plausibility import relief_cautions
from arrayview.core.estimation.spectra import EstimatorInput, Spectra, phase_factors
from arrayview.core.geometry import NEARLY_LINEAR, Geometry
from arrayview.core.slowness import Slowness

#: A layout narrower than this share of its length is worth a warning.
_ELONGATED = 0.2


def check_layout(geometry: Geometry, what: str, *, may_be_line: bool = False) -> list[str]:
    """Refuse sites that cannot fix a slowness vector, and warn of those that fix one component far less well.

    A caller that can give the slowness along a straight line passes `may_be_line`, and adds `line_caution` itself.
    """
    if len(geometry) < 3:
        raise InputError(f"A slowness needs {what} at three sites or more, and there are {len(geometry)}.")
    if geometry.is_line and may_be_line and geometry.aperture_km > 0:
        return []
    if geometry.is_line:
        raise InputError(
            f"The sites with {what} lie on one line, so the slowness across it cannot be measured. "
            "Add a site off the line."
        )
    if geometry.width_ratio >= _ELONGATED:
        return []
    times, across_deg = 1 / geometry.width_ratio, (Slowness(*geometry.long_axis).direction_deg + 90) % 180
    if geometry.width_ratio < NEARLY_LINEAR:
        return [
            f"The sites lie nearly on a line, {times:.0f} times as long as it is wide, so the slowness across it, "
            f"toward {across_deg:.0f}°, is poorly resolved. The backazimuth may mean little: see its error."
        ]
    return [
        f"The array is {times:.0f} times as long as it is wide, so statics or a curved wavefront can shift the "
        f"slowness across it, toward {across_deg:.0f}°. The errors allow for that."
    ]


@dataclass(frozen=True)
class PeakStanding:
    """How a peak stands against the grid's edge, against chance, and against the next lobe."""

    on_edge: bool
    chance_power: float
    relative_power: float
    rival: Slowness | None
    rival_below_db: float

    @property
    def quality(self) -> int:
        """A grade from 1 to 4.

        1 is a clear and coherent peak, and 2 a clear one. 3 has a rival within 1 dB or is barely above chance. 4 lies
        on the grid's edge or is no higher than noise can reach, and so means nothing.
        """
        if self.on_edge or self.relative_power < self.chance_power:
            return 4
        if self.rival_below_db < 1 or self.relative_power < min(1.2 * self.chance_power, 0.9):
            return 3
        return 1 if self.rival_below_db >= 3 and self.relative_power >= 0.7 else 2


def weigh_peak(data: EstimatorInput, power: SlownessMap, spectra: Spectra) -> PeakStanding:
    """Gather what the quality of a map's peak depends on. `spectra` must be steered to that peak."""
    # The map of a line is a ridge, whose ripples are no rivals.
    lobes = _ridges(data, power) if data.recording.geometry.is_line else power.lobes(2)
    return PeakStanding(
        spectra.steering.s_per_km > power.grid.max_s_per_km - power.grid.step_s_per_km,
        chance_level(data, power.grid, spectra),
        spectra.relative_power,
        lobes[1][0] if len(lobes) == 2 else None,
        10 * math.log10(lobes[0][1] / lobes[1][1]) if len(lobes) == 2 else math.inf,
    )


def _ridges(data: EstimatorInput, power: SlownessMap) -> list[tuple[Slowness, float]]:
    """The two highest maxima that a line's map has along the line's own direction."""
    east, north = data.recording.geometry.long_axis
    points = [Slowness(east * s, north * s) for s in power.grid.axis_s_per_km.tolist()]
    values = np.array([power.power_at(point) for point in points])
    ridges: list[tuple[Slowness, float]] = []
    for at in np.argsort(-values).tolist():
        if values[at] > 0 and all(power.lowest_between(points[at], top) < 0.8 * values[at] for top, _ in ridges):
            ridges.append((points[at], float(values[at])))
        if len(ridges) == 2:
            break
    return ridges


def map_cautions(data: EstimatorInput, grid: SlownessGrid, spectra: Spectra, standing: PeakStanding) -> list[str]:
    """Sentences on whatever in the grid, the window, the band or the channels could make the peak wrong."""
    recording, rival = data.recording, standing.rival
    cautions = []
    if standing.on_edge:
        cautions.append("The peak lies on the edge of the grid. Raise the largest slowness.")
    if standing.relative_power < standing.chance_power:
        cautions.append("The peak is no higher than incoherent noise can reach by chance.")
    elif rival and standing.rival_below_db < 1:
        cautions.append(
            f"A second peak at {rival.direction_deg:.0f}°, {rival.s_per_km:.3g} s/km is only "
            f"{standing.rival_below_db:.1f} dB lower: a side lobe, or another wave."
        )
    if grid.step_s_per_km > 2.5 * finest_step_s_per_km(recording.geometry, data.band.high_hz):
        cautions.append("The grid is too coarse to draw this array's main lobe. Lower the largest slowness.")
    if data.window.length_s * data.band.low_hz < 1:
        cautions.append("The window is shorter than one period of the band's low corner.")
    if data.band.high_hz > recording.sampling_rate_hz / 2:
        cautions.append(f"The band ends at the Nyquist frequency, {recording.sampling_rate_hz / 2:g} Hz.")
    if clipped := [channel.id for channel in recording.channels if "clipped" in channel.flags]:
        cautions.append(f"Clipped somewhere in the recording: {listing(clipped)}.")
    if not recording.is_pressure:
        cautions += relief_cautions(recording.geometry, data.band.centre_hz)
    return cautions + _channel_cautions(data, spectra)


def side_lobe_cautions(
    data: EstimatorInput, spectra: Spectra, standing: PeakStanding, further: list[tuple[Slowness, float]]
) -> list[str]:
    """Name the further peaks, given with their relative power, that the first wave and noise could make alone."""
    geometry = data.recording.geometry
    beam_power = np.abs(spectra.values.mean(axis=1)) ** 2
    noise = math.sqrt(standing.chance_power * max(1 - standing.relative_power, 0))
    doubtful = []
    for number, (slowness, power) in enumerate(further, 2):
        apart_s = geometry.delays_s(slowness) - geometry.delays_s(spectra.steering)
        leak = float(beam_power @ np.abs(phase_factors(spectra.frequencies_hz, apart_s).mean(axis=1)) ** 2)
        if math.sqrt(power) < 1.05 * math.sqrt(leak) + noise / 2:
            doubtful.append(str(number))
    if not doubtful:
        return []
    return [f"The first wave and noise could give the beam power at peak {listing(doubtful)}: it may be no wave."]


def chance_level(data: EstimatorInput, grid: SlownessGrid, spectra: Spectra) -> float:
    """The relative power that independent noise seldom exceeds anywhere on the map."""
    from scipy.special import betaincinv

    shares = np.mean(np.abs(spectra.values) ** 2, axis=1)
    independent = max(1.0, float(shares.sum() ** 2 / (spectra.redundancy * np.sum(shares**2))))
    geometry = data.recording.geometry
    lobe_s_per_km = finest_step_s_per_km(geometry, float(shares @ spectra.frequencies_hz / shares.sum()))
    beams = 1 + 2 * (grid.max_s_per_km / lobe_s_per_km) ** 2
    return float(betaincinv(independent, independent * (len(geometry) - 1), 1 - 0.01 / beams))


def _channel_cautions(data: EstimatorInput, spectra: Spectra) -> list[str]:
    values, ids = spectra.values, data.recording.ids
    energy = np.sum(np.abs(values) ** 2, axis=0)
    others = values.sum(axis=1, keepdims=True) - values
    norms = np.sqrt(energy * np.sum(np.abs(others) ** 2, axis=0))
    likeness = np.real(np.sum(values * np.conj(others), axis=0)) / np.maximum(norms, 1e-30)
    cautions = []
    opposed = [ids[i] for i in np.flatnonzero(likeness < -0.7) if "reversed" not in data.recording.channels[i].flags]
    if np.median(likeness) > 0.75 and opposed:
        cautions.append(f"Opposite in sign to the beam, so perhaps reversed: {listing(opposed)}.")
    # A channel that has a flag has been named for its fault already.
    unlike = [
        ids[i] for i in np.flatnonzero((likeness >= -0.7) & (likeness < 0.35)) if not data.recording.channels[i].flags
    ]
    if np.median(likeness) > 0.75 and unlike:
        cautions.append(f"Unlike the beam of the others, so perhaps mistimed, misplaced or noisy: {listing(unlike)}.")
    if energy.max() > 0.5 * energy.sum() and energy.max() > 25 * np.median(energy):
        cautions.append(f"{ids[int(np.argmax(energy))]} is far louder than the others and rules the beam.")
    return cautions
