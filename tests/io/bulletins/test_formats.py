import csv
import re
from pathlib import Path

import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.quakeml.core import _validate

from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.bulletin import compile_bulletin
from arrayview.core.monitoring.evidence import gather_evidence
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.times import parse_time
from arrayview.io.bulletins.css import parse_css
from arrayview.io.bulletins.formats import FORMATS, SeveralStations, arrivals_at, read_readings
from arrayview.io.bulletins.ims import parse_ims
from arrayview.io.bulletins.sheet import write_sheets
from arrayview.io.bulletins.snuffler import parse_markers
from arrayview.io.bulletins.spreadsheet import parse_spreadsheet

# The event begins before midnight, and its S arrives after it.
P_S = parse_time("1996-07-17T23:59:48.409")
HERE = {"array": "ARC", "latitude": 69.53486, "longitude": 25.50578}
ARRIVALS = (
    Arrival(
        time_s=P_S - 90, phase="noise", backazimuth_deg=256.5, slowness_s_per_km=0.417, snr=3.3, beam="FH04", **HERE
    ),
    Arrival(
        time_s=P_S,
        phase="Pn",
        backazimuth_deg=122.5,
        backazimuth_error_deg=1.5,
        slowness_s_per_km=0.135,
        event_id="e",
        snr=23.6,
        **HERE,
    ),
    Arrival(
        time_s=P_S + 43.75,
        phase="Sn",
        backazimuth_deg=117.7,
        slowness_s_per_km=0.185,
        event_id="e",
        amplitude=12.5,
        amplitude_unit="nm",
        period_s=0.2,
        backazimuth_defining=False,
        comment="=1+1 <b>$x^$ \x07Å",
        author="Åse Ø",
        edited_s=1e9,
        status="accepted",
        **HERE,
    ),
    Arrival(time_s=P_S + 200, phase="P", **HERE),
    Arrival(time_s=P_S + 300, phase="Lg", backazimuth_deg=1.0, slowness_s_per_km=0.28, status="rejected", **HERE),
)
BULLETIN = compile_bulletin(ARRIVALS, EventRules())
LOCATION = BULLETIN.located[0][1]


def written(tmp_path, name):
    return FORMATS[name].write(tmp_path / f"out{FORMATS[name].suffix}", BULLETIN)[0]


@pytest.mark.parametrize("name", FORMATS)
def test_what_is_written_is_read_back(tmp_path, name):
    path = written(tmp_path, name)
    back = sorted(arrivals_at(path, read_readings(path), ()), key=lambda arrival: arrival.time_s)
    expected = ARRIVALS if name in ("quakeml", "csv") else ARRIVALS[:4]
    assert [(a.phase, a.status == "rejected") for a in back] == [(a.phase, a.status == "rejected") for a in expected]
    assert [a.time_s for a in back] == pytest.approx([a.time_s for a in expected], abs=1e-3)
    assert back[1].event_id == back[2].event_id and back[1].event_id and back[0].event_id is None
    if name != "snuffler":
        assert [a.slowness_s_per_km for a in back] == pytest.approx([a.slowness_s_per_km for a in expected], abs=1e-4)
        assert [a.backazimuth_deg for a in back] == pytest.approx([a.backazimuth_deg for a in expected])
        assert (back[2].amplitude, back[2].amplitude_unit, back[1].amplitude) == (pytest.approx(12.5), "nm", None)
        assert (back[2].time_defining, back[2].backazimuth_defining) == (True, False)


@pytest.mark.parametrize(("name", "format"), [("quakeml", "QUAKEML"), ("ims", "IMS10BULLETIN")])
def test_obspy_reads_the_same_event(tmp_path, name, format):
    event = obspy.read_events(written(tmp_path, name), format)[0]
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude) == pytest.approx(tuple(vars(LOCATION.event.place).values()), abs=1e-4)
    assert float(origin.time) == pytest.approx(LOCATION.event.time_s, abs=0.01)
    assert origin.origin_uncertainty.max_horizontal_uncertainty == pytest.approx(1000 * LOCATION.major_km, abs=60)
    assert event.magnitudes[0].mag == pytest.approx(LOCATION.event.magnitude, abs=0.051)
    assert [float(pick.time) for pick in event.picks] == pytest.approx([P_S, P_S + 43.75], abs=1e-3)
    assert [pick.horizontal_slowness for pick in event.picks] == pytest.approx([15.01, 20.57], abs=0.01)
    assert origin.arrivals[0].azimuth == pytest.approx(309.5, abs=1)


def test_quakeml_is_valid(tmp_path):
    assert _validate(str(written(tmp_path, "quakeml")))


def test_css_has_the_widths_and_nulls_of_its_schema(tmp_path):
    arrival, assoc, origin = (
        written(tmp_path, "css").with_suffix(suffix).read_text().splitlines()
        for suffix in (".arrival", ".assoc", ".origin")
    )
    assert [{len(line) for line in lines} for lines in (arrival, assoc, origin)] == [{223}, {152}, {237}]
    assert arrival[1].split()[3] == "1996199" and arrival[1].split()[10:13] == ["122.50", "1.50", "15.01"]
    assert arrival[3].split()[10:19] == ["-1.00"] * 5 + ["-1.000", "-1.0", "-1.00", "-999.00"]
    assert origin[0].split()[15] == "-999.00"


def test_a_comment_is_no_formula_in_csv(tmp_path):
    with written(tmp_path, "csv").open(encoding="utf-8") as stream:
        assert list(csv.DictReader(stream))[2]["comment"].startswith("'=1+1")


def test_the_sheet_is_one_page_whatever_the_comment(tmp_path):
    write_sheets(tmp_path / "sheet.pdf", [gather_evidence(None, ARRIVALS[1:3], LOCATION)])
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "sheet.pdf").read_bytes())) == 1


def test_a_bulletin_of_many_stations_needs_the_arrays_code(tmp_path):
    path = tmp_path / "many.csv"
    path.write_text(
        "Sta;Time;Baz (deg);Slowness (s/deg)\nYKA;2020-01-01 00:00:01,5;12,5;11,1195\nILAR;2020-01-01 00:01;3;4"
    )
    (own,) = arrivals_at(path, read_readings(path), ("YKB1", "YKR1"))
    assert (own.backazimuth_deg, own.slowness_s_per_km, own.source) == (12.5, pytest.approx(0.1), "many.csv")
    with pytest.raises(SeveralStations, match="YKA, ILAR"):
        arrivals_at(path, read_readings(path), ("GRA1", "GRB1"))
    assert arrivals_at(path, read_readings(path), ("GRA1", "GRB1"), "ilar")[0].backazimuth_deg == 3


def test_a_slowness_without_a_unit_is_refused():
    with pytest.raises(InputError, match=r"a\.csv: the slowness has no unit"):
        parse_spreadsheet("a.csv", "time,baz,slowness\n2020-01-01T00:00,10,8")


def test_obspys_own_ims_example_is_read():
    path = Path(obspy.__file__).parent / "io/iaspei/tests/data/19670130012028.isf"
    if not path.exists():
        pytest.skip("this ObsPy was installed without its test data")
    ours, theirs = (
        [(each.station, each.arrival.time_s) for each in read_readings(path)],
        obspy.read_events(path)[0].picks,
    )
    assert ours == [(pick.waveform_id.station_code, pytest.approx(float(pick.time))) for pick in theirs]


def test_span_markers_and_plain_ones_are_read_at_their_start():
    text = """# Snuffler Markers File Version 0.2
phase: 2020-01-01 00:00:01.5 2020-01-01 00:00:02.5 1.0 0 GR.GRA1..BHZ None None None 'P n' None False
2020-01-01 00:00:09.0 3 None"""
    first, second = parse_markers("m", text)
    assert (first.channel_id, first.arrival.phase, first.arrival.time_s % 60) == ("GR.GRA1..BHZ", "P n", 1.5)
    assert second.arrival.phase == "?"


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    return {
        name: written(tmp_path_factory.mktemp(name), name).read_text("utf-8")
        for name in ("ims", "css", "csv", "snuffler")
    }


@pytest.mark.parametrize("name", ["ims", "css", "csv", "snuffler"])
@given(at=st.floats(0, 1), length=st.integers(0, 30), junk=st.text("0123456789 .-:/,e\nnaif'", max_size=12))
def test_damaged_text_gives_arrivals_or_an_input_error(texts, name, at, length, junk):
    parse = {
        "ims": parse_ims,
        "css": lambda *given: parse_css(*given, {}),
        "csv": parse_spreadsheet,
        "snuffler": parse_markers,
    }[name]
    cut = int(at * len(texts[name]))
    try:
        readings = parse("damaged", texts[name][:cut] + junk + texts[name][cut + length :])
    except InputError as error:
        assert str(error).startswith("damaged")
    else:
        assert all(0 <= (each.arrival.backazimuth_deg or 0) <= 360 for each in readings)
