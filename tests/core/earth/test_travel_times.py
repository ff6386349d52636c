import numpy as np
import pytest
from obspy.taup import TauPyModel

from arrayview.core.earth.events import Event
from arrayview.core.earth.phase_names import completions, is_known, standard_name
from arrayview.core.earth.phases import predict
from arrayview.core.earth.travel_times import travel_time, travel_time_table
from arrayview.core.geometry import Place
from arrayview.core.location.observations import Observations, Trials
from arrayview.core.monitoring.arrival import Arrival


@pytest.mark.parametrize(
    ("name", "taup_name", "index", "depth_km", "distance_deg"),
    [
        ("P", "p", 0, 7, 0.13), ("Pn", "P", 0, 7, 4.1), ("P", "P", 0, 583, 51.4), ("S", "S", 0, 583, 51.4),
        ("pP", "pP", 0, 583, 51.4), ("ScP", "ScP", 0, 583, 51.4), ("Pdiff", "Pdiff", 0, 7, 110.5),
        ("PKIKP", "PKIKP", 0, 7, 152.3), ("PKPbc", "PKP", 0, 7, 152.3), ("PKPab", "PKP", 1, 7, 152.3),
        ("SKS", "SKS", 0, 7, 95.5), ("PKKPbc", "PKKP", 0, 7, 90.5),
    ],
)  # fmt: skip
def test_the_table_agrees_with_taup(name, taup_name, index, depth_km, distance_deg):
    ray = TauPyModel("ak135").get_travel_times(depth_km, distance_deg, [taup_name])[index]
    time_s, s_per_km = travel_time(name, distance_deg, depth_km)
    assert time_s == pytest.approx(ray.time, abs=0.06)
    assert abs(s_per_km) * 111.195 == pytest.approx(ray.ray_param_sec_degree, rel=0.02)


def test_the_ellipticity_correction_shortens_the_polar_axis():
    # The pole lies 14 km nearer to the centre than the mean surface, and the equator 7 km farther from it.
    def through_the_centre_s(latitude, point):
        arrival = Arrival(time_s=0, phase="PKPdf", latitude=latitude, longitude=180)
        observations, trial = (Observations.of([[arrival]], travel_time_table()), Trials.of(np.array([point]), 0, 0))
        plain, flattened = (observations.misfits(trial, ellipticity=each).residuals[0, 0, 0] for each in (False, True))
        return plain - flattened

    assert through_the_centre_s(-90, (0.0, 0.0, 1.0)) == pytest.approx(-2.7, abs=0.15)
    assert through_the_centre_s(0, (1.0, 0.0, 0.0)) == pytest.approx(1.35, abs=0.1)


def test_predictions_name_the_branches_as_the_table_does():
    prediction = predict(Event(0, Place(0, 150), 100), Place(0, 0))
    assert [phase.name for phase in prediction.phases if phase.name.startswith("PKP")] == ["PKPdf", "PKPbc", "PKPab"]
    for phase in prediction.phases:
        assert travel_time(phase.name, 150, 100)[0] == pytest.approx(phase.time_s, abs=0.1), phase.name
    assert prediction.nearest("PKIKP", 0).name == "PKPdf"
    assert prediction.nearest("PKP", prediction.nearest("PKPab", 0).time_s + 1).name == "PKPab"


def test_old_spellings_are_understood_and_case_tells_phases_apart():
    spellings = {"PKIKP": "PKPdf", "P*": "Pb", "PN": "Pn", "Pdiff": "Pdif", "ePg": "Pg", "IW": "Iw", "LG": "Lg"}
    same = ["pP", "PP", "sP", "SP", "PKiKP", "IAML", "pp", "IS", "tx"]
    assert [standard_name(text) for text in [*spellings, *same]] == [*spellings.values(), *same]
    assert is_known("IAMs_20") and not is_known("Pz") and not is_known("")


def test_completions_put_the_typed_case_first():
    assert completions("PKP") == ["PKP", "PKPdf", "PKPbc", "PKPab"]
    assert completions("pP")[:2] == ["pP", "pPn"] and "PP" in completions("pP") and completions("Q") == []
