"""Faulty channels among those in use, each with its remedy."""

from dataclasses import dataclass

from arrayview.analysis.array import ArraySettings, PreparedArray
from arrayview.core import defaults
from arrayview.core.errors import InputError
from arrayview.core.quality.findings import Finding, check_channels, window_for_checks
from arrayview.core.recording import Recording
from arrayview.core.signal.long_traces import filter_for
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress

#: The word on a remedy's button.
BUTTONS = {"switch off": "Off", "flip": "Flip", "shift": "Shift", "common response": "Match"}
REMEDY_HELP = {
    "switch off": "switch it off",
    "flip": "turn it over",
    "shift": "correct its time",
    "common response": "give all channels the same response",
}
_FLAGS = {"clipped": "is clipped somewhere in the recording", "spiky": "has spikes"}
_MOST_PERIODS = 150


@dataclass(frozen=True)
class WindowFaultsRequest:
    """By channel id, the faults that show in one window."""

    data: PreparedArray
    window: Window
    band: Band
    max_s_per_km: float

    def run(self, progress: Progress) -> dict[str, Finding]:
        """Compare each channel with the others. A window that cannot be judged has no faults."""
        band, radius_km = self.band, self.data.recording.geometry.radius_km
        window = Window(self.window.start_s, min(self.window.length_s, _MOST_PERIODS / band.low_hz))
        margin_s = band.settling_s + 30 / band.low_hz + window.length_s + 4 * self.max_s_per_km * radius_km
        try:
            findings = check_channels(
                self.data.unfiltered(window.padded(margin_s)), window, band, self.max_s_per_km, progress
            )
        except InputError:
            return {}  # The slowness panel names the cause.
        return {finding.channel_id: finding for finding in findings}


@dataclass(frozen=True)
class FaultsRequest:
    """By channel id, the faults that show on the strongest signal. They stay flagged wherever the window goes."""

    recording: Recording
    flipped: frozenset[str]
    off: frozenset[str]

    def run(self, progress: Progress) -> dict[str, Finding]:
        """Take the flags from reading, and check the most telling window in the default band."""
        recording, band = self.recording, defaults.default_band(self.recording)
        data = PreparedArray.of(recording, ArraySettings(off=self.off, flipped=self.flipped))
        rows = data.in_use.used
        flagged = {
            channel.id: Finding(channel.id, "noisy", f"{channel.id} {_FLAGS[flag]}.", "switch off")
            for channel in map(recording.channels.__getitem__, rows)
            for flag in channel.flags
            if flag in _FLAGS
        }
        few = recording.take(rows[:: max(len(rows) // 5, recording.samples.size // 10_000_000) + 1])
        max_s_per_km = defaults.default_grid(recording, band).max_s_per_km
        window = window_for_checks(few, few.span, band, filter_for(recording))
        found = WindowFaultsRequest(data, window, band, max_s_per_km).run(progress)
        return flagged | {name: finding for name, finding in found.items() if finding.kind != "dead"}
