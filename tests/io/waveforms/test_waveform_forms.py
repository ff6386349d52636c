import bz2
import gzip
import os
import pickle
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import obspy
import pytest

import arrayview
from arrayview import InputError
from arrayview.core import sizes
from arrayview.io.files import packing
from arrayview.io.waveforms import obspy_formats
from arrayview.io.waveforms.choices import SeveralArrays
from arrayview.io.waveforms.dataset import open_dataset
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources
from tests.io.waveforms.test_waveforms import WAVE, assert_reads_the_wave, inventory
from tests.support import T0, cli_json, lateness_s, ricker, run_cli, spiral, trace, waves, write_folder


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "data", waves(spiral(), WAVE))


@pytest.mark.parametrize("module", [gzip, bz2])
def test_compressed_files(folder, module):
    for path in list(folder.iterdir()):
        path.write_bytes(module.compress(path.read_bytes()))
    assert_reads_the_wave(arrayview.read(folder))


@pytest.mark.parametrize("format", ["zip", "gztar", "tar"])
def test_a_packed_folder(folder, format):
    (folder / "notes.txt").write_text("Nothing of ours.")
    recording = arrayview.read(shutil.make_archive(folder.parent / "all [1]", format, folder.parent, "data"))
    assert_reads_the_wave(recording)
    assert recording.warnings == ()


def test_notes_beside_the_data_are_not_tried_as_each_of_obspys_formats(folder, monkeypatch):
    monkeypatch.setattr(obspy_formats, "_searched_format", lambda file: pytest.fail(file.name))
    (folder / "README.md").write_text("# These data\n\nThey were recorded in winter.\n")
    (folder / "fetch.py").write_text("print('done')\n")
    (folder / "sites.csv").rename(folder / "sites.md")
    recording = arrayview.read(folder)
    assert_reads_the_wave(recording)
    assert recording.warnings == ()


def test_a_packed_name_cannot_lead_out_of_the_scratch_folder(folder, tmp_path):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.writestr(f"../../../../../../..{tmp_path}/escaped", (folder / "array.mseed").read_bytes())
    assert_reads_the_wave(arrayview.read([folder / "a.zip", folder / "sites.csv"]))
    assert not (tmp_path / "escaped").exists()


def test_unpacking_is_limited_and_damage_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 100_000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(bytes(200_000)))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", bytes(200_000))
    (tmp_path / "cut.gz").write_bytes(gzip.compress(bytes(range(256)) * 20)[:100])
    for name, words in (("a.gz", "at most"), ("a.zip", "at most"), ("cut.gz", "cannot be unpacked")):
        with pytest.raises(InputError, match=f"{name}.*{words}"):
            arrayview.read(tmp_path / name)


def write_css(folder, datatype, directory="wf", file="all.w"):
    """With a different gain at every other site, which only the table's calib tells."""
    rows, content = [], b""
    for index, each in enumerate(waves(spiral(), WAVE).to_obspy()):
        calib = (0.002, 0.0002)[index % 2]
        counts = np.rint(each.data / calib).astype({"s4": ">i4", "s3": ">i4", "i2": "<i2", "t4": ">f4"}[datatype])
        rows.append(
            f"{each.stats.station:6} sz       {T0:17.5f} {index:8} {-1:8} {2020257:8} {T0 + 29.975:17.5f} {1200:8} "
            f"{40:11.7f} {calib:16.6f} {1:16.6f} GS13   o {datatype} - {directory:64} {file:32} {len(content):10} -1 -"
        )
        content += counts.view("u1").reshape(-1, 4)[:, 1:].tobytes() if datatype == "s3" else counts.tobytes()
    (folder / "array.mseed").unlink()
    (folder / "db.wfdisc").write_text("\n".join(rows))
    (folder / "wf").mkdir()
    (folder / "wf/all.w.gz").write_bytes(gzip.compress(content))


@pytest.mark.parametrize(
    ("datatype", "directory"), [("s4", "wf"), ("s3", "./wf/"), ("i2", "/old/disk/wf"), ("t4", "wf")]
)
def test_css_with_gzipped_data(folder, datatype, directory):
    write_css(folder, datatype, directory)
    for path in (folder, shutil.make_archive(folder.parent / "all", "zip", folder)):
        recording = arrayview.read(path, start=T0 + 5)
        assert_reads_the_wave(recording)
        assert (recording.unit, recording.warnings) == ("nm/s", ())
        assert recording.samples.max(axis=1) == pytest.approx(2 * np.pi, rel=0.06)


def test_a_wfdisc_reads_nothing_outside_its_folder(folder, tmp_path):
    (tmp_path / "private").write_bytes(os.urandom(60_000))
    write_css(folder, "s4", "..", "private")
    with pytest.raises(InputError, match=r"db\.wfdisc.*not in its folder"):
        arrayview.read(folder)


@pytest.mark.parametrize("format", ["Q", "SACXY", "TSPAIR"])
def test_more_formats(folder, format):
    stream = obspy.read(str(folder / "array.mseed"))
    (folder / "array.mseed").unlink()
    stream.write(str(folder / "array"), format=format)
    recording = arrayview.read(folder)
    assert_reads_the_wave(recording)
    assert recording.warnings == ()


def test_a_truncated_last_record_costs_only_itself(folder):
    stream = obspy.read(str(folder / "array.mseed"))
    stream.write(str(folder / "array.mseed"), reclen=512)
    os.truncate(folder / "array.mseed", (folder / "array.mseed").stat().st_size - 200)
    recording = arrayview.read(folder)
    assert_reads_the_wave(recording)
    assert "array.mseed" in recording.warnings[0] and "cut short" in recording.warnings[0]


@pytest.mark.parametrize("order", "<>")
def test_records_of_mixed_length_and_either_byte_order(folder, order):
    stream = obspy.read(str(folder / "array.mseed"))
    with (folder / "array.mseed").open("wb") as out:
        stream[:6].write(out, "MSEED", reclen=4096, byteorder=order)
        stream[6:9].write(out, "MSEED", reclen=256, byteorder=order)
    stream[9:].write(str(folder / "rest"), "MSEED", reclen=512, byteorder=order)
    recording = arrayview.read(folder)
    assert np.array_equal(recording.samples, waves(spiral(), WAVE).samples) and recording.warnings == ()


def test_odd_rates_a_short_trace_nans_and_two_sensors_at_one_place(folder):
    stream, late_s = obspy.Stream(), lateness_s(spiral(), *WAVE[1:])
    for index, site in enumerate([*range(12), 0]):
        rate_hz = (20, 19.99999, 20, 40, 50)[index % 5]
        samples = ricker(np.arange(round(30 * rate_hz) - (index == 2)) / rate_hz - WAVE[0] - late_s[site], 2)
        samples[40:45] = np.nan if index == 5 else 0
        stream += trace(f"XX.S{site:02}.{index // 12}0.BHZ", samples, T0, rate_hz)
    stream.write(str(folder / "array.mseed"))
    recording = arrayview.read(folder)
    assert_reads_the_wave(recording)
    flags = {channel.id[3:9]: channel.flags for channel in recording.channels}
    assert (recording.sampling_rate_hz, len(flags)) == (20, 13)
    assert [flags[f"S0{site}.00"] for site in (1, 2, 3, 5)] == [(), (), ("resampled",), ("gaps",)]


def test_sac_at_30_hz_keeps_its_time_late_in_a_file(tmp_path):
    each = trace("XX.A..BHZ", np.arange(300_000) / 30, rate_hz=30)
    each.stats.sac = {"stla": 1.0, "stlo": 2.0}
    each.write(str(tmp_path / "a.sac"), format="SAC")
    recording = arrayview.read(tmp_path, start=T0 + 9000, end=T0 + 9010)
    assert recording.samples[0, 0] == pytest.approx(recording.start_s - T0, abs=2e-3)


def test_a_missing_gain_is_assumed_and_flagged():
    stations = inventory(spiral(), [1e9, 1e9, 4e9] * 4)
    stations[0][0][0].response = None
    stream = waves(spiral(), WAVE).to_obspy()
    for each in stream[2::3]:
        each.data = each.data * 4
    recording = arrayview.from_obspy(stream, stations)
    assert np.allclose(recording.samples, waves(spiral(), WAVE).samples)
    assert recording.channels[0].flags == ("uncalibrated",) and "XX.S00..BHZ" in recording.warnings[0]


def add_copy(folder, change):
    stream = waves(spiral(), (15, 300, 0.2)).to_obspy()
    for each in stream:
        change(each.stats)
    stream.write(str(folder / "second.mseed"))


def test_arrays_far_apart_are_a_choice(folder):
    add_copy(folder, lambda stats: stats.update({"station": "FAR" + stats.station[1:]}))
    rows = [f"FAR{i:02},{500 + east},{north}" for i, (east, north, _) in enumerate(spiral().offsets_km)]
    (folder / "far.csv").write_text("\n".join(["station,east_km,north_km", *rows]))
    dataset = open_dataset(Sources((str(folder),)))
    with pytest.raises(SeveralArrays) as caught:
        dataset.load(Selection())
    far, near = caught.value.choices
    assert far.title.startswith("FAR, 12 BHZ channels")
    assert_reads_the_wave(dataset.load(near.selection))
    code, _, message = run_cli("fk", folder)
    assert code == 2 and '--select "XX.FAR*.BHZ"' in message
    assert cli_json("fk", folder, "--select", "XX.FAR*.BHZ")["backazimuth_deg"] == pytest.approx(300, abs=0.5)
    assert len(cli_json("info", folder)["choices"]) == 2
    assert "far apart" in dataset.load(Selection(("*.BHZ",))).warnings[0]


@pytest.mark.parametrize("code", ["BDF", "HNZ", "SHZ"])
def test_kinds_of_instrument_are_a_choice(folder, code):
    add_copy(folder, lambda stats: stats.update({"location": "10", "channel": code}))
    dataset = open_dataset(Sources((str(folder),)))
    with pytest.raises(SeveralArrays, match="kinds of instrument") as caught:
        dataset.load(Selection(flip=("S99",)))
    assert {choice.selection.select for choice in caught.value.choices} == {("*.BHZ",), (f"*.{code}",)}
    assert caught.value.choices[0].selection.flip == ("S99",)


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    (tmp_path / "a.pickle").write_bytes(pickle.dumps(["obspy.core.stream", Trap()], 2))
    with pytest.raises(InputError, match="no waveform"):
        arrayview.read(tmp_path / "a.pickle")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_CHANNELS", "12 channels are more"), ("MAX_SAMPLES", "held at once")]
)
def test_too_much_is_refused_before_any_sample_is_read(folder, monkeypatch, limit, words):
    dataset = open_dataset(Sources((str(folder),)))
    (folder / "array.mseed").unlink()
    monkeypatch.setattr(sizes, limit, 10)
    with pytest.raises(InputError, match=words):
        dataset.load(Selection())


def test_a_selection_survives_json():
    selection = Selection(("a",), ("b",), ("c",), response="wwssn-sp").shifted("X.A..BHZ", 0.25)
    assert Selection.from_json(selection.to_json()) == selection
    assert (selection.shift_s("X.A..BHN"), selection.shift_s("X.B..BHZ")) == (0.25, 0)
    assert selection.shifted("X.A..BHZ", -0.25) == replace(selection, shifts_s=())


def test_overlapping_data_that_disagree_are_flagged(folder):
    stream = waves(spiral(), WAVE).to_obspy()[:2]
    stream[1].stats.starttime += 2
    stream.write(str(folder / "again.mseed"))
    recording = arrayview.read(folder)
    assert_reads_the_wave(recording)
    assert [channel.flags for channel in recording.channels[:2]] == [(), ("overlaps",)]


def test_web_pages_office_files_and_pictures_in_a_folder_pass_unremarked(folder):
    (folder / "index.html").write_text("<!DOCTYPE html><html>Stations</html>")
    (folder / "map.png").write_bytes(b"\x89PNG\r\n\x1a\n" + np.random.default_rng(0).bytes(9000))
    with zipfile.ZipFile(folder / "report.docx", "w") as archive:
        archive.writestr("word/document.xml", '<?xml version="1.0"?><document/>')
    np.savez(folder / "vespagram.npz", amplitudes=np.ones((50, 50)))
    assert arrayview.read(folder).warnings == ()


def test_a_gain_that_changes_within_the_data_is_named(folder):
    write_folder(folder, waves(spiral(), (*WAVE, 1000), noise=10))
    stations = inventory(spiral(), [1e9] * 12)
    earlier, later = stations[0][0][0], inventory(spiral(), [2e9] * 12)[0][0][0]
    earlier.end_date = later.start_date = obspy.UTCDateTime(T0 + 20)
    stations[0][0].channels.append(later)
    stations.write(str(folder / "sites.xml"), format="STATIONXML")
    assert "gain changes" in arrayview.read(folder).warnings[0]
    assert arrayview.read(folder, start=T0 + 21).warnings == ()
