import csv

import numpy as np
import obspy
import pytest

from arrayview.core.beams.stacks import STACKS
from arrayview.core.estimation.analysis import METHODS
from arrayview.core.times import format_iso, parse_time
from tests.support import T0, cli_json, ricker, run_cli, spiral
from tests.support_motion import p_motion, sh_motion, shaken, write_components

P_WINDOW = "--start", format_iso(T0 + 8.5), "--length", 3
P_STEERING = "--backazimuth", 60, "--slowness", 0.125


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    motion = shaken(spiral(), (10, 60, 0.125, p_motion(60, 30)), (20, 60, 0.25, sh_motion(60)), noise=0.01)
    return write_components(tmp_path_factory.mktemp("data"), motion)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("method", METHODS)
def test_fk_by_every_method(folder, method):
    result = cli_json("fk", folder, *P_WINDOW, "--method", method, "--peaks", 2, "--bands", 1, 3, "--bands", 3, 6)
    assert [band["band_hz"] for band in result["bands"]] == [[1, 3], [3, 6]] and len(result["bands"][1]["peaks"]) == 2
    for one in (result, *result["bands"]):
        assert (one["backazimuth_deg"], one["velocity_km_per_s"]) == pytest.approx((60, 8), rel=0.02)


def test_sliding_writes_its_track_and_counts_a_histogram(folder, tmp_path):
    result = cli_json("fk", folder, "--step", 1, "--histogram", 0.8, "--output", tmp_path / "t.csv")
    assert (
        sum(cell["windows"] for cell in result["histogram"])
        == sum(w["relative_power"] >= 0.8 for w in result["windows"])
        > 1
    )
    assert float(rows_of(tmp_path / "t.csv")[8]["backazimuth_deg"]) == pytest.approx(60, abs=1)


@pytest.mark.parametrize("stack", STACKS)
def test_beam_and_vespa_by_every_stack(folder, tmp_path, stack):
    cli_json("beam", folder, *P_STEERING, "--stack", stack, "--band", 1, 6, "--output", tmp_path / "b.mseed")
    beam = obspy.read(str(tmp_path / "b.mseed"))[0]
    assert beam.times("timestamp")[beam.data.argmax()] - T0 == pytest.approx(10, abs=0.1)
    result = cli_json("vespa", folder, "--backazimuth", 60, "--stack", stack, "--band", 1, 6, "--min-slowness", -0.2)
    # Without phases, the incoherent stack resolves slowness only by the length of the pulse.
    within = 0.03 if stack == "incoherent" else 0.01
    assert result["peak"]["slowness_s_per_km"] == pytest.approx(0.125, abs=within) and result["stack"]["name"] == stack


def test_components_arms_and_gain(folder, tmp_path):
    peak = cli_json("vespa", folder, "--backazimuth", 60, "--component", "T")["peak"]
    assert (parse_time(peak["time"]) - T0, peak["slowness_s_per_km"]) == pytest.approx((20, 0.25), abs=0.005)
    signal = "--signal", format_iso(T0 + 9), format_iso(T0 + 11)
    result = cli_json(
        "beam",
        folder,
        *P_STEERING,
        *signal,
        "--stack",
        "correlator",
        "--arms",
        "S00,S01",
        "S1*",
        "--output",
        tmp_path / "b.sac",
    )
    assert result["stack"]["arms"] == [["XX.S00..BHZ", "XX.S01..BHZ"], ["XX.S10..BHZ", "XX.S11..BHZ"]]
    assert result["gain"]["gain"] == pytest.approx(12**0.5, rel=0.2)


def test_polarize_in_a_window_and_along_time(folder, tmp_path):
    result = cli_json("polarize", folder, *P_WINDOW, "--frame", "LQT", "--output", tmp_path / "m.csv")
    assert (result["backazimuth_deg"], result["incidence_deg"], result["rectilinearity"]) == pytest.approx(
        (60, 30, 1), rel=0.02
    )
    assert list(rows_of(tmp_path / "m.csv")[0]) == ["time", "L", "Q", "T"]
    windows = cli_json("polarize", folder, *P_WINDOW, "--step", 10, "--bands", 1, 3, "--bands", 3, 6)["windows"]
    assert [window["incidence_deg"] for window in windows] == pytest.approx([30, 90, 30, 90], abs=1)


def test_aligned_times_are_picks_for_the_fit(folder, tmp_path):
    words = "--start", format_iso(T0 + 10), "--window", -1, 1, "--pick", "auto", "--calibrate"
    result = cli_json("align", folder, *words, "--output", tmp_path / "p.csv")
    assert (
        set(result["channels"][0]) >= {"id", "time", "residual_s", "error_s"} and result["calibration"]["epsilon"] > 1
    )
    fit = cli_json("fit", tmp_path / "p.csv", "--stations", folder / "sites.csv")
    assert (fit["backazimuth_deg"], fit["velocity_km_per_s"]) == pytest.approx((60, 8), rel=0.01)
    assert parse_time(fit["time"]) == pytest.approx(parse_time(result["onset"]), abs=0.002)


def test_an_astack_file_is_aligned_from_its_own_shifts(tmp_path):
    lines = ["4", "-16.38 173.26 33.0", "2002 4 20", "16 6 27.79 389.99", "0.05 P"]
    for name, weight, shift_s, late_s in (("a", 1, 2, 0.1), ("b", 1, -3, -0.2), ("c", 1, 0, 0.1), ("d", 0, 0, 0)):
        lines += [
            f"{weight} 640 {shift_s} {name}",
            " ".join(map(str, ricker(np.arange(640) / 20 - 15 + shift_s - late_s, 0.7))),
        ]
    (tmp_path / "x.aq").write_text("\n".join(lines))
    result = cli_json("align", tmp_path / "x.aq", "--output", tmp_path / "x.ttr")
    assert [one["residual_s"] for one in result["channels"]] == pytest.approx([0.1, -0.2, 0.1], abs=0.003)
    assert [float(word) for word in (tmp_path / "x.ttr").read_text().splitlines()[9].split()[2:]] == pytest.approx(
        [0.2, 0.0375, -3, 1], abs=0.003
    )


@pytest.mark.parametrize(
    "words",
    [
        ("align",),
        ("polarize",),
        ("polarize", "--step", 5),
        ("fk", "--peaks", 2, "--distance", 30, "--local-velocity", 5),
        ("fk", "--step", 1, "--histogram", 0),
    ],
)
def test_without_json_a_table_is_printed(folder, words):
    code, out, _ = run_cli(words[0], folder, *words[1:])
    assert code == 0 and len(out.splitlines()) >= 3 and "{" not in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("polarize", "{}/array.mseed", "--stations", "{}/sites.csv"), "array.mseed: no site has three components"),
        (("polarize", "{}", "--slowness", "0.1"), "go together"),
        (("fk", "{}", "--curved"), "needs an event"),
        (("fk", "{}", "--peaks", "0"), "peaks"),
        (("fk", "{}", "--step", "1", "--peaks", "2"), "neither"),
        (("vespa", "{}", "--slowness", "0.1", "--component", "R"), "fixed backazimuth"),
        (("vespa", "{}", "--backazimuth", "0", "--component", "L"), "incidence"),
        (("vespa", "{}", "--backazimuth", "0", "--stack", "correlator", "--arms", "S0*", "S01"), "one arm only"),
        (("vespa", "{}", "--backazimuth", "0", "--stack", "correlator", "--arms", "S0*", "none"), "each of its two"),
        (("align", "{}", "--phase", "PcP"), "No event"),
        (("align", "{}", "--window", "5", "-5"), "BEFORE"),
        (("align", "{}", "--method", "mccc", "--calibrate"), "Only adaptive"),
        (("align", "{}", "--output", "{}/a.ttr"), "a.ttr: a .ttr file names an event"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(folder, words, cause):
    code, out, err = run_cli(*(word.format(folder) for word in words))
    assert (code, out) == (2, "") and cause in err
