"""How small an event the default recipe finds in PSAR's real noise: python -m tests.benchmarks.detection_curve [PNG]"""

import sys
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import arrayview
from arrayview.core.earth.tables import curve
from arrayview.core.monitoring.association import associate
from arrayview.core.monitoring.bulletin import compile_bulletin
from arrayview.core.monitoring.default_recipe import default_recipe
from arrayview.core.monitoring.detector import run_detector
from arrayview.core.monitoring.recipe import BeamSet
from arrayview.core.signal.filters import bandpass
from arrayview.core.source import Source
from arrayview.core.spans import Band
from arrayview.core.synthetics.wavefield import Ground, Wave, synthesize
from tests.conftest import DATA

#: Pn's peak amplitude over the median channel's rms noise at 1 to 3 Hz.
SIZES = (32, 22.6, 16, 11.3, 8, 5.7, 4, 2.8, 2, 1.4)
DISTANCE_KM, EVENTS, APART_S = 400, 20, 170


def detections(recording, recipe):
    return [arrival for found in run_detector(Source.of(recording), recipe) for arrival in found.arrivals]


def main(picture=None):
    noise = arrayview.read(DATA / "psar-2013-3c-noise").live()
    levels = np.nanstd(bandpass(noise, Band(1, 3)).samples, axis=1)
    middle = [int(np.argsort(levels)[len(levels) // 2])]
    recipe = default_recipe(noise)
    thresholds = {each.band_hz: each.threshold for each in recipe.beam_sets if each.coherent}
    single = replace(
        recipe, beam_sets=tuple(BeamSet("Z", np.inf, (0.0,), band, ratio) for band, ratio in thresholds.items())
    )
    origins_s = noise.start_s + 90 + APART_S * np.arange(EVENTS)
    bearings_deg = np.random.default_rng(1).uniform(0, 360, EVENTS)
    truths = [noise.geometry.reference.moved(bearing_deg, DISTANCE_KM) for bearing_deg in bearings_deg]
    pn_s, sn_s = (curve(phase, 0.0).at(DISTANCE_KM) for phase in ("Pn", "Sn"))
    waves = [
        Wave(
            origin_s + travel_s, bearing_deg, s_per_km, size * np.median(levels), frequency_hz, coda_s=5, coda_ratio=0.2
        )
        for origin_s, bearing_deg in zip(origins_s, bearings_deg, strict=True)
        for (travel_s, s_per_km), size, frequency_hz in ((pn_s, 1, 2.0), (sn_s, 1.5, 1.5))
    ]
    signal = synthesize(noise.geometry, noise.span, noise.sampling_rate_hz, waves, Ground(statics_s=0.02)).samples

    def rate(found):
        return np.mean([any(abs(arrival.time_s - wave.time_s) < 2 for arrival in found) for wave in waves[::2]])

    def false_alarms(found):
        return sum(all(not -3 < arrival.time_s - wave.time_s < 15 for wave in waves) for arrival in found)

    print(f"{len(noise.ids)} channels, {len(recipe.beams())} beams, {EVENTS} events for each size")
    print(
        "| Pn over noise | Array finds | One channel finds | Located within 50 km | False alarms, array | One channel |"
    )
    rates = []
    for size in SIZES:
        recording = replace(noise, samples=noise.samples + size * signal)
        by_array, by_one = detections(recording, recipe), detections(recording.take(middle), single)
        events = [
            location.event
            for _, location in compile_bulletin(associate(by_array, recipe.events), recipe.events).located
        ]
        located = np.mean(
            [
                any(event.place.towards(truth)[0] < 50 and abs(event.time_s - origin_s) < 20 for event in events)
                for truth, origin_s in zip(truths, origins_s, strict=True)
            ]
        )
        rates.append((rate(by_array), rate(by_one)))
        print(
            f"| {size:g} | {rates[-1][0]:.0%} | {rates[-1][1]:.0%} | {located:.0%} | {false_alarms(by_array)} | "
            f"{false_alarms(by_one)} |",
            flush=True,
        )
    halves = [
        np.exp(np.interp(0.5, np.maximum.accumulate(column[::-1]), np.log(SIZES[::-1]))) for column in np.array(rates).T
    ]
    print(
        f"Half are found at {halves[0]:.1f} and {halves[1]:.1f}: a gain of {halves[1] / halves[0]:.1f}, beside √N "
        f"= {len(noise.ids) ** 0.5:.1f}"
    )
    if picture:
        axes = (figure := Figure(figsize=(6, 2.8), layout="constrained")).subplots()
        for column, label, colour in zip(
            np.array(rates).T, ("Array", "One channel"), ("#0072b2", "#d55e00"), strict=True
        ):
            axes.semilogx(SIZES, 100 * column, "o-", label=label, color=colour)
        axes.set(xlabel="Pn peak amplitude over one channel's rms noise", ylabel="Detected (%)")
        axes.set_xticks(SIZES[::2], [f"{size:g}" for size in SIZES[::2]])
        axes.minorticks_off()
        axes.legend(frameon=False)
        figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
