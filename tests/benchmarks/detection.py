"""The detector beside a plain script on NumPy and ObsPy, its command beside its loops, and its very first run."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from obspy.signal.filter import bandpass
from obspy.signal.trigger import recursive_sta_lta, trigger_onset

import arrayview
from arrayview.core.geometry import Geometry, Site
from arrayview.core.monitoring.association import associate
from arrayview.core.monitoring.beam_levels import BeamLevels
from arrayview.core.monitoring.default_recipe import default_recipe
from arrayview.core.monitoring.detector import run_detector
from arrayview.core.monitoring.triggers import StaLta
from arrayview.core.recording import matches
from arrayview.core.source import Source
from arrayview.core.threads import in_threads
from arrayview.core.types import no_progress
from arrayview.io.resources.recipes import load_recipe
from tests.benchmarks.measuring import Row, duration, timed, timed_process
from tests.support import T0, lateness_s, recording_of, trace, waves

RATE_HZ, DAY_S = 40, 86400
ARRAYVIEW = sys.executable, "-m", "arrayview"


def spits_day():
    """Nine sites on SPITS's two rings, and a wave each hour."""
    places = {"SPA0": (0, 0)} | {f"SPA{n + 1}": (0.25, 120 * n) for n in range(3)}
    places |= {f"SPB{n + 1}": (0.5, 72 * n + 20) for n in range(5)}
    geometry = Geometry.of(
        [
            Site(code, offset_km=(r * np.sin(np.radians(a)), r * np.cos(np.radians(a))))
            for code, (r, a) in places.items()
        ]
    )
    samples = np.random.default_rng(0).standard_normal((9, DAY_S * RATE_HZ), dtype=np.float32)
    onsets_s = 1800 + 3600 * np.arange(24)
    for hour, onset_s in enumerate(onsets_s):
        wave = waves(geometry, (5, 47 * hour % 360, 0.14, 12), frequency_hz=4, length_s=10)
        samples[:, (onset_s - 5) * RATE_HZ : (onset_s + 5) * RATE_HZ] += wave.samples
    return recording_of(geometry, samples), onsets_s


def scripted(recording, recipe):
    """The times of all beams' triggers, in seconds. The ratio is one of squares, and so is the threshold."""
    times_s, count = [], recording.samples.shape[1] - 200
    for beam in recipe.beams():
        delays_s = lateness_s(recording.geometry, beam.slowness.backazimuth_deg or 0, beam.slowness.s_per_km)
        total = np.zeros(count, np.float32)
        for name, row, first in zip(recording.ids, recording.samples, np.rint(100 + delays_s * RATE_HZ), strict=True):
            if not beam.sites or matches(name, beam.sites):
                total += row[int(first) : int(first) + count]
        filtered = bandpass(total, beam.band.low_hz, beam.band.high_hz, RATE_HZ, beam.band.order)
        ratio = recursive_sta_lta(filtered, RATE_HZ, 64 * RATE_HZ)
        times_s += [(100 + on) / RATE_HZ for on, _ in trigger_onset(ratio, beam.threshold**2, 2)]
    return np.array(times_s)


def loops_alone(recording, recipe):
    """The times of all beams' triggers from ArrayView's filters, beams and STA/LTA. Nothing is measured or searched."""
    sta_s, steps = recipe.averages.sta_s, 5 * round(1_000_000 / len(recording.ids) / RATE_HZ / recipe.averages.sta_s)
    levels = BeamLevels(recording, recipe.beams(), sta_s / 5, sta_s)
    ratios = StaLta(recipe.averages, [beam.threshold for beam in levels.beams])
    first, end = (5 * round(time_s / sta_s) for time_s in (recording.span.start_s, recording.span.end_s))

    def chunk(at):
        window = levels.window(at, count := min(steps, end - at))
        return levels.compute(recording.cut(window.padded(levels.margin_s)), at, count, no_progress), window.start_s

    chunks = in_threads(chunk, range(first, end, steps))
    return np.array([trigger.time_s - T0 for each in chunks for trigger in ratios.feed(*each)])


def detector():
    (recording, onsets_s), recipe = spits_day(), load_recipe("spits")

    def ours(part):
        return np.array([a.time_s - T0 for found in run_detector(Source.of(part), recipe) for a in found.arrivals])

    ours(replace(recording, samples=recording.samples[:, : 3600 * RATE_HZ]))
    ours_s, found_s = timed(lambda: ours(recording), 2)
    peer_s, triggers_s = timed(lambda: scripted(recording, recipe), 2)
    loops_s, own_s = timed(lambda: loops_alone(recording, recipe), 2)
    agrees = all(np.abs(times_s - onsets_s[:, None]).min(axis=1).max() < 2 for times_s in (found_s, own_s, triggers_s))
    both = f"{duration(ours_s)}, {duration(peer_s)}"
    yield Row("Detector, a day; NumPy and ObsPy", both, peer_s / ours_s, 12, agrees=agrees)
    both = f"{duration(loops_s)}, {duration(peer_s)}"
    yield Row("Its filters, beams and STA/LTA alone; the same", both, peer_s / loops_s, agrees=agrees)


def write_spits_day(folder):
    """The day of `spits_day` as a miniSEED file for each site."""
    recording, _ = spits_day()
    folder.mkdir()
    for name, samples in zip(recording.ids, recording.samples, strict=True):
        piece = trace(name, 30 * samples, T0)
        piece.data = piece.data.astype(np.int32)
        piece.write(str(folder / f"{name}.mseed"), format="MSEED", encoding="STEIM2")
    sites = zip(recording.geometry.codes, recording.geometry.offsets_km, strict=True)
    rows = [f"{code},{east:.6f},{north:.6f}" for code, (east, north, _) in sites]
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km", *rows]))
    return folder


def detect_command():
    from tests.benchmarks.driving import write_days

    with tempfile.TemporaryDirectory() as name:
        yield from _command_rows("25 channels, default recipe", write_days(Path(name, "spiral"), 1), "default")
        yield from _command_rows("9 channels, SPITS recipe", write_spits_day(Path(name, "spits")), "spits")


def _command_rows(title, folder, recipe_name):
    recording = arrayview.read(folder)
    recipe = default_recipe(recording) if recipe_name == "default" else load_recipe(recipe_name)
    loops_s, triggers_s = timed(lambda: loops_alone(recording, recipe), 2)
    memory_s, _ = timed(lambda: list(run_detector(Source.of(recording), recipe)), 2)
    command_s, output = timed_process([*ARRAYVIEW, "detect", folder, "--recipe", recipe_name, "--fresh", "--json"], 3)
    strong = sum(detection["snr"] > 5 for detection in json.loads(output)["detections"])
    agrees = strong == len(set(triggers_s // 3600)) == 24
    work, both = f"`detect` on a day of {title}", f"{duration(command_s)}, {duration(loops_s)}"
    yield Row(f"{work}; its filters, beams and STA/LTA alone", both, command_s / loops_s, 2, True, agrees)
    both = f"{duration(command_s)}, {duration(memory_s)}"
    yield Row("The same; the whole detector on samples in memory", both, command_s / memory_s, 2, True, agrees)


def busy_day():
    """Six hours at the rate of a busy array, with a weak wave from any side every 70 s."""
    (recording, _), recipe, random = spits_day(), load_recipe("spits"), np.random.default_rng(1)
    samples, onsets_s = recording.samples[:, : DAY_S // 4 * RATE_HZ].copy(), np.arange(100, DAY_S // 4 - 100, 70)
    for onset_s in onsets_s:
        wave = 5, random.uniform(0, 360), random.choice([0.07, 0.13, 0.22, 0.28]), random.uniform(2, 5)
        made = waves(recording.geometry, wave, frequency_hz=random.uniform(2, 7), length_s=10)
        samples[:, (onset_s - 5) * RATE_HZ : (onset_s + 5) * RATE_HZ] += made.samples
    source = Source.of(replace(recording, samples=samples))
    detect_s, found = timed(lambda: [each for chunk in run_detector(source, recipe) for each in chunk.arrivals], 2)
    associate_s, _ = timed(lambda: associate(found, recipe.events), 2)
    is_true = np.abs(np.array([each.time_s - T0 for each in found])[:, None] - onsets_s).min(axis=1) < 2
    both = f"{duration(associate_s)}, {duration(detect_s)}"
    work = f"Naming and associating the {len(found)} detections of six hours; finding and measuring them"
    yield Row(work, both, associate_s / detect_s, at_most=True, agrees=len(found) > 100 and is_true.mean() > 0.9)


def first_detection():
    """In place of a ratio, each row has the seconds by which the first run is longer than a later one."""
    detect = "detect", "demo:regional", "--fresh", "--json"

    def seconds(cache, *words):
        # Only this folder counts, so the loops that lie beside the code are not found.
        only = {"NUMBA_CACHE_DIR": cache, "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
        spent_s, done = timed(
            lambda: subprocess.run([*ARRAYVIEW, *words], env=os.environ | only, capture_output=True, check=True)
        )
        return spent_s, b"Compiling" in done.stderr

    with tempfile.TemporaryDirectory() as prepared, tempfile.TemporaryDirectory() as empty:
        compile_s, _ = seconds(prepared, "compile")
        (first_s, has_compiled), (later_s, _) = seconds(prepared, *detect), seconds(prepared, *detect)
        unprepared_s, has_said_so = seconds(empty, *detect)
    both = f"{duration(first_s)}, {duration(later_s)}; compiling ahead took {duration(compile_s)}"
    work = "Seconds added to the first `detect`"
    yield Row(f"{work}, after set-up or idle time; a later one", both, first_s - later_s, 1, True, not has_compiled)
    both = f"{duration(unprepared_s)}, {duration(later_s)}"
    yield Row(f"{work}, straight after `pip install`; a later one", both, unprepared_s - later_s, 1, True, has_said_so)
