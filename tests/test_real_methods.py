"""The papers' results, on the recordings that they show."""

from dataclasses import replace

import numpy as np
import pytest

import arrayview
from arrayview.core.estimation.analysis import METHODS
from arrayview.core.times import parse_time
from tests.support import cli_json, off_by_deg


@pytest.fixture(scope="module")
def tigger(data):
    return data / "tigger-astack"


def ttr(path):
    lines = path.read_text().splitlines()
    return lines[:8], {row[1]: [float(value) for value in row[2:]] for row in map(str.split, lines[8:])}


@pytest.mark.parametrize(("method", "located"), [("adaptive", True), ("adaptive", False), ("mccc", True)])
def test_tigger_residuals_are_the_authors(tigger, tmp_path, method, located):
    stations = ("--stations", tigger / "derived/stations.csv") if located else ()
    channels = cli_json(
        "align", tigger / "ts1101559.aq", *stations, "--method", method, "--output", tmp_path / "a.ttr"
    )["channels"]
    (header, theirs), (our_header, ours) = ttr(tigger / "ts1101559.ttr"), ttr(tmp_path / "a.ttr")
    codes = [channel["id"].split(".")[1] for channel in channels]
    misses_s = [channel["residual_s"] + theirs[code][0] for channel, code in zip(channels, codes, strict=True)]
    assert len(codes) == 68 and np.std(misses_s) < 0.04
    assert [line.split() for line in our_header[:7]] == [line.split() for line in header[:7]]
    assert np.std([ours[code][0] - theirs[code][0] for code in codes]) < 0.04
    assert all(ours[code][2:] == theirs[code][2:] for code in codes) and ours["tso1"] == [0, 0, 0, 0]


def test_tigger_errors_are_largest_on_the_noisy_traces(tigger):
    alignment = arrayview.align(*arrayview.read_astack(tigger / "ts1101559.aq"))
    worst = [alignment.geometry.codes[i] for i in np.argsort(-alignment.errors_s)[:10]]
    # The paper names these three as noisy or nearly without P.
    assert {"tsq4", "tsj4", "tsn1"} <= set(worst)
    noise = alignment.traces()[:, alignment.stack_times_s < alignment.onset_s - 1].std(axis=1)
    assert np.corrcoef(alignment.errors_s, noise)[0, 1] > 0.6
    theirs = ttr(tigger / "ts1101559.ttr")[1]
    assert np.corrcoef(alignment.errors_s, [theirs[code][1] for code in alignment.geometry.codes])[0, 1] > 0.85
    assert alignment.errors_s.min() == pytest.approx(0.0375)


@pytest.mark.parametrize("seed", range(3))
def test_tigger_imposed_shifts_come_back(tigger, seed):
    recording, moveout = arrayview.read_astack(tigger / "ts1101559.aq")
    before = arrayview.align(recording, moveout)
    live = [recording.ids.index(name) for name in before.channels]
    steps = np.rint(np.random.default_rng(seed).normal(0, 0.75, 68) * 20).astype(int)
    samples = recording.samples.copy()
    samples[live] = [np.roll(row, step) for row, step in zip(samples[live], steps, strict=True)]
    after = arrayview.align(replace(recording, samples=samples), moveout, max_shift_s=3)
    assert np.std(after.residuals_s - before.residuals_s - steps / 20) < 0.08
    assert arrayview.calibrate_alignment(before, sigma_s=0.75, seed=seed).recovery_rms_s < 0.08


def test_tigger_from_ak135_agrees_where_the_coordinates_are_sure(tigger):
    doubtful = [word for code in ("tsh2", "tsi2", "tsa3") for word in ("--exclude", code)]
    result = cli_json(
        "align", tigger / "ts1101559.aq", "--stations", tigger / "derived/stations.csv", "--model", "ak135", *doubtful
    )
    theirs = ttr(tigger / "ts1101559.ttr")[1]
    misses_s = [
        parse_time(one["time"]) + theirs[one["id"].split(".")[1]][0] + theirs[one["id"].split(".")[1]][2]
        for one in result["channels"]
    ]
    assert len(misses_s) == 65 and np.std(misses_s) < 0.05


@pytest.fixture(scope="module")
def kuril(data):
    return arrayview.read(
        data / "grf-1991-kuril", select="GR.GR[ABC]*", start="1991-12-17T06:48", end="1991-12-17T06:52"
    )


P_WAVE = {"start": "1991-12-17T06:49:50", "end": "1991-12-17T06:50:02", "band_hz": (0.5, 2)}


def test_nonlinear_vespagrams_of_the_kuril_p_are_sharper(kuril):
    widths = {}
    for stack in ("linear", "root", "pws"):
        vespagram = arrayview.vespagram(
            kuril, backazimuth_deg=26.5, stack=stack, slowness_range_s_per_km=(0, 0.1), beams=401, **P_WAVE
        )
        profile = vespagram.envelope().max(axis=1) ** 2
        widths[stack] = np.array([np.mean(profile > share * profile.max()) for share in (0.5, 0.1)]) * 11.1195
        assert vespagram.peak.slowness.s_per_deg == pytest.approx(4.82, abs=0.3)
    for stack in ("root", "pws"):
        at_half_power, at_a_tenth = widths[stack] / widths["linear"]
        assert at_half_power < 0.95 and at_a_tenth < 0.7


@pytest.mark.parametrize("stack", ["linear", "root", "pws"])
def test_the_kuril_backazimuth_vespagram_peaks_at_26_degrees(kuril, stack):
    peak = arrayview.vespagram(kuril, slowness_s_per_km=4.82 / 111.195, stack=stack, **P_WAVE).peak
    assert peak.slowness.backazimuth_deg == pytest.approx(26, abs=3)


def test_with_the_regional_network_it_does_so_at_the_models_slowness(data):
    """The stations and the slowness of Rost & Thomas's Figure 7. Over 475 km, P is coherent only below 1 Hz."""
    recording = arrayview.read(data / "grf-1991-kuril", start="1991-12-17T06:48", end="1991-12-17T06:52")
    options = {"start": "1991-12-17T06:49:45", "end": "1991-12-17T06:50:50", "band_hz": (0.3, 1), "stack": "root"}
    peak = arrayview.vespagram(recording, slowness_s_per_km=5.64 / 111.195, **options).peak
    assert len(recording.ids) == 19 and peak.slowness.backazimuth_deg == pytest.approx(26, abs=3)


@pytest.fixture(scope="module")
def okhotsk(data):
    return arrayview.read(data / "yka-2012-okhotsk", start="2012-08-14T03:06", end="2012-08-14T03:10")


def test_every_method_reads_yellowknifes_p_as_fk_does(okhotsk):
    window = {"start": "2012-08-14T03:07:49", "length_s": 8, "band_hz": (0.5, 2)}
    one_component = [name for name, method in METHODS.items() if not method.needs_components]
    first, *others = (arrayview.fk(okhotsk, method=name, **window).peak.slowness for name in one_component)
    others.append(arrayview.sliding_fk(okhotsk, step_s=1, **window).peak(0).slowness)
    powers = arrayview.beaman(okhotsk, start=window["start"], end="2012-08-14T03:07:57", interval_s=8, band_hz=(0.5, 2))
    for slowness in (*others, powers.strongest(0)):
        assert off_by_deg(slowness.backazimuth_deg, first.backazimuth_deg) < 3
        assert slowness.s_per_deg == pytest.approx(first.s_per_deg, abs=0.5)


def test_yellowknifes_arms_are_its_red_and_blue_lines(okhotsk):
    vespagram = arrayview.vespagram(
        okhotsk,
        backazimuth_deg=307,
        stack="correlator",
        band_hz=(0.5, 2),
        start="2012-08-14T03:07:45",
        end="2012-08-14T03:08",
    )
    arms = vespagram.stack.arms
    # YKR8 stands where the lines cross.
    assert {frozenset(name[3:6] for name in arm if "YKR8" not in name) for arm in (arms.first, arms.second)} == {
        frozenset({"YKB"}),
        frozenset({"YKR"}),
    }
    assert vespagram.peak.slowness.s_per_deg == pytest.approx(6.83, abs=0.5)


def test_the_java_p_is_polarised_toward_its_fk_backazimuth(data):
    motion = arrayview.read_components(data / "nodal-bayan-obo/java-2024-06-30")
    window = {"start": "2024-06-30T16:15:28.5", "length_s": 8, "band_hz": (0.3, 1.5)}
    found = arrayview.polarize(motion, **window)
    assert found.sites == 143 and off_by_deg(found.steering.backazimuth_deg, 183.5) < 1
    assert off_by_deg(found.backazimuth_deg, found.steering.backazimuth_deg) < 15
    slowness = arrayview.fk(motion, method="fk3", max_slowness_s_per_km=0.1, **window).peak.slowness
    assert off_by_deg(slowness.backazimuth_deg, found.steering.backazimuth_deg) < 3
    assert slowness.s_per_deg == pytest.approx(found.steering.s_per_deg, abs=0.5)
