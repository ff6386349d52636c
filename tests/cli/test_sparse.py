"""Recordings that lie weeks apart take the memory of their samples, and not of the pauses between them."""

import pickle
from dataclasses import replace

import numpy as np
import obspy
import pytest

import arrayview
from arrayview.cli.main import main
from arrayview.core import pauses, sizes
from arrayview.core.errors import InputError
from arrayview.core.slowness import Slowness
from arrayview.core.times import format_iso, parse_time
from tests.support import T0, cli_json, spiral, trace, waves


def write_days(folder, days):
    """A minute on each of these days, with a wave from 60° plus the day's number. Each is louder than the last."""
    geometry = spiral(6)
    for number, day in enumerate(days, 1):
        recording = waves(geometry, (30, 60 + day, 0.14), frequency_hz=3, length_s=60, noise=0.01)
        for code, samples in zip(geometry.codes, recording.samples, strict=True):
            for letter, share in (("Z", 1), ("N", -np.cos(np.radians(60 + day))), ("E", -np.sin(np.radians(60 + day)))):
                piece = trace(f"XX.{code}..BH{letter}", np.float32(number * share * samples), T0 + 86400 * day)
                piece.write(str(folder / f"{code}.{letter}.{day}"), "MSEED")
    rows = [f"{c},{e:.6f},{n:.6f}" for c, (e, n, _) in zip(geometry.codes, geometry.offsets_km, strict=True)]
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km", *rows]))


def test_sliding_through_months_that_would_not_fit_in_memory(tmp_path):
    write_days(tmp_path, (0, 40, 90))
    span = "--start", format_iso(T0 + 1), "--end", format_iso(T0 + 91 * 86400)
    windows = cli_json("fk", tmp_path, *span, "--length", "6", "--step", "2", "--band", "1", "6")["windows"]
    at_waves = [each for each in windows if (parse_time(each["start"]) - T0) % 86400 == pytest.approx(27)]
    assert [each["backazimuth_deg"] for each in at_waves] == pytest.approx([60, 100, 150], abs=1)
    assert len(windows) == 3 * 27


SPAN = "--start", format_iso(T0), "--end", format_iso(T0 + 91 * 86400)
LAST_WAVE_S = T0 + 90 * 86400 + 30


@pytest.fixture
def months(tmp_path, monkeypatch):
    """Three minutes in three months. Anything that holds more than a few hours of them is refused."""
    (folder := tmp_path / "months").mkdir()
    write_days(folder, (0, 40, 90))
    monkeypatch.setattr(sizes, "MAX_SAMPLES", 3_000_000)
    return folder


def test_the_commands_work_through_months(months, tmp_path):
    assert [each["flags"] for each in cli_json("info", months, *SPAN)["channels"]] == [["gaps"]] * 6
    steering, output = ("--backazimuth", "150", "--slowness", "0.14"), tmp_path / "beam.mseed"
    assert cli_json("beam", months, *SPAN, *steering, "--output", output)["length_s"] == pytest.approx(90 * 86400 + 60)
    beams = obspy.read(output)
    assert len(beams) == 3 and beams[2].times("timestamp")[beams[2].data.argmax()] == pytest.approx(
        LAST_WAVE_S, abs=0.1
    )
    peak = cli_json("vespa", months, *SPAN, "--slowness", "0.14")["peak"]
    assert (parse_time(peak["time"]), peak["backazimuth_deg"]) == pytest.approx((LAST_WAVE_S, 150), abs=1)
    windows = cli_json("polarize", months, *SPAN, "--length", "10", "--step", "25", "--band", "1", "6")["windows"]
    at_waves = [each for each in windows if (parse_time(each["start"]) - T0) % 86400 == pytest.approx(25)]
    assert [each["backazimuth_deg"] for each in at_waves] == pytest.approx([60, 100, 150], abs=1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("fk",), "A window holds"),
        (("vespa", "--slowness", "0.1", "--output", "all.npz"), "would hold more"),
        (("beam", "--backazimuth", "0", "--slowness", "0", "--output", "all.sac"), "held at once"),
    ],
)
def test_a_result_that_would_span_the_months_is_refused(months, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(months.parent)
    assert main([words[0], str(months), *SPAN, *words[1:]]) != 0
    assert cause in capsys.readouterr().err


def test_the_functions_work_through_months(months):
    recording = arrayview.read(months, start=T0, end=T0 + 91 * 86400)
    assert arrayview.fk(recording).peak.slowness.backazimuth_deg == pytest.approx(150, abs=1)
    assert arrayview.fk(recording, start=T0 + 28).peak.slowness.backazimuth_deg == pytest.approx(60, abs=1)
    movie = arrayview.fk_movie(recording, most_frames=40, band_hz=(1, 6), length_s=6, grid_points=21)
    assert 20 <= len(movie) <= 40 and movie.power.any(axis=(1, 2)).all()
    assert len(arrayview.detect(recording).arrivals) == 3
    assert len(pickle.loads(pickle.dumps(recording.select("*1*"))).to_obspy()) == 3
    with pytest.raises(InputError, match="held at once"):
        np.asarray(recording.samples)


def test_leaving_the_pauses_out_changes_no_sample(tmp_path, monkeypatch):
    write_days(tmp_path, (0, 0.020001, 0.05))
    asked = {"start": T0 + 5, "end": T0 + 4360, "flip": "*1*", "shifts_s": {"*2*": 0.31}}
    whole = arrayview.read(tmp_path, **asked)
    monkeypatch.setattr(pauses, "_MOST_PAUSED_SAMPLES", 1000)
    paused = arrayview.read(tmp_path, **asked)
    assert (len(whole.stretches), len(paused.stretches)) == (1, 3)
    assert (paused.span, paused.channels, paused.warnings) == (whole.span, whole.channels, whole.warnings)
    np.testing.assert_allclose(paused.samples, whole.samples, atol=1e-4)
    assert np.nanmax(replace(paused, samples=2 * paused.samples).stretches[0].samples) == 2 * np.nanmax(paused.samples)
    beams = [arrayview.beam(each, Slowness.from_polar(60, 0.14), band_hz=(1, 6)) for each in (whole, paused)]
    assert beams[0].start_s == beams[1].start_s
    np.testing.assert_allclose(beams[1].samples, beams[0].samples, atol=1e-4)
    dense, sparse = (arrayview.sliding_fk(each, band_hz=(1, 6), length_s=6, step_s=7) for each in (whole, paused))
    same = np.searchsorted(dense.starts_s, sparse.starts_s - 1e-3)
    assert len(sparse) == np.isfinite(dense.relative_power).sum()
    np.testing.assert_allclose(sparse.relative_power, dense.relative_power[same], atol=1e-3)


def test_a_project_is_followed_through_all_recordings_that_are_asked_for(months, tmp_path):
    cli_json("detect", months, "--project", path := tmp_path / "months.avproj")
    track = arrayview.sliding_fk(arrayview.open_project(path), start=T0, end=LAST_WAVE_S + 30, length_s=6, step_s=30)
    assert sorted(set((track.times_s - T0) // 86400)) == [0, 40, 90]
