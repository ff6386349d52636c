"""Which of a station's amplitudes serve each magnitude."""

from collections.abc import Sequence

from arrayview.core.magnitudes.readings import BEAM, IAMB, IAML, IAMS_20, AmplitudeReading
from arrayview.core.magnitudes.seismographs import WOOD_ANDERSON
from arrayview.core.monitoring.arrival import WOOD_ANDERSON_NM, Arrival

#: The phases that open the P train and the S train.
P_NAMES = frozenset({"P", "P1", "Pn", "Pb", "Pg", "Pdif", "Pdiff"})
S_NAMES = frozenset({"S", "S1", "Sn", "Sb", "Sg", "Lg"})
#: The names, in upper case, under which bulletins list the amplitudes of each scale as readings of their own.
_AMPLITUDE_NAMES = {
    IAMB: {"IAMB", "AMB", "PMAX"},
    IAMS_20: {"IAMS_20", "IAMS", "AMS", "LR", "LRM", "MLR"},
    IAML: {"IAML", "AML"},
}


def readings_for(kind: str, arrivals: Sequence[Arrival]) -> list[tuple[Arrival, AmplitudeReading]]:
    """The readings of one kind among one station's arrivals, each with the arrival that carries it.

    Standard readings come first, and among them an analyst's. Without any, the amplitudes that a bulletin lists under
    the scale's name are taken, and without those the largest plain amplitude of a phase of the right train.
    """
    if standard := [
        (a, each) for a in arrivals for each in a.amplitudes if each.kind == kind and _is_size(each.amplitude_nm)
    ]:
        return [pair for pair in standard if pair[1].is_given] or standard
    if not (sized := [arrival for arrival in arrivals if _is_size(arrival.amplitude)]):
        return []
    if kind == IAML and (simulated := [a for a in sized if a.amplitude_unit == WOOD_ANDERSON_NM]):
        return [(arrival, _reading(kind, arrival)) for arrival in simulated]
    in_nm = [arrival for arrival in sized if arrival.amplitude_unit == "nm"]
    if named := [arrival for arrival in in_nm if arrival.phase.upper() in _AMPLITUDE_NAMES[kind]]:
        return [(arrival, _reading(kind, arrival)) for arrival in named]
    timed = [arrival for arrival in in_nm if _is_size(arrival.period_s)]
    if kind == IAMB:
        # Our own plain amplitudes are those of the f-k band, which would give another mb for each choice of band.
        plain = [(a, _reading(kind, a)) for a in timed if a.phase in P_NAMES and not is_own_amplitude(a)]
    else:
        plain = [(a, _through_wood_anderson(a)) for a in timed if kind == IAML and a.phase in S_NAMES]
    return sorted(plain, key=lambda pair: pair[1].amplitude_nm)[-1:]


def is_own_amplitude(arrival: Arrival) -> bool:
    """Whether the arrival's plain amplitude was measured here, on a beam in the band of its slowness."""
    return bool(arrival.channels) and arrival.band is not None


def _is_size(value: float | None) -> bool:
    """Whether an amplitude in nm or a period in s is one that could have been measured."""
    return value is not None and 1e-9 < value < 1e12


def _reading(kind: str, arrival: Arrival) -> AmplitudeReading:
    return AmplitudeReading(kind, arrival.amplitude or 0.0, arrival.period_s, arrival.time_s)


def _through_wood_anderson(arrival: Arrival) -> AmplitudeReading:
    reading = _reading(IAML, arrival)
    return reading._replace(
        amplitude_nm=reading.amplitude_nm * WOOD_ANDERSON.gain(1 / (arrival.period_s or 1)),
        channel=BEAM if is_own_amplitude(arrival) else "",
    )
