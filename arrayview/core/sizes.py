"""How much waveform may be held in memory at once."""

from arrayview.core.errors import InputError

MAX_SAMPLES = 1_000_000_000
MAX_CHANNELS = 10_000


def check_size(channels: int, samples_each: float) -> None:
    """Refuse more channels or samples than can be held at once."""
    if channels > MAX_CHANNELS:
        raise InputError(f"{channels:,} channels are more than the {MAX_CHANNELS:,} that can be used at once.")
    if channels * samples_each > MAX_SAMPLES:
        raise InputError(
            f"{channels * samples_each:,.0f} samples are more than the {MAX_SAMPLES:,} that can be held at once. "
            "Choose a shorter time or fewer channels."
        )
