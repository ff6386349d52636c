"""The part of the state for the single-event methods."""

from dataclasses import dataclass, field

from arrayview.core.alignment.aligning import AlignOptions
from arrayview.core.spans import Window


@dataclass(frozen=True)
class MethodsState:
    """None leaves a value to the data."""

    # The delay model.
    local_velocity_km_per_s: float | None = None
    curved: bool = False

    # Slowness maps. `compared` is another method's name, "all", or a number of bands.
    peaks: int = 1
    sources: int | None = None
    compared: str = "capon"

    # Along time.
    step_s: float | None = None
    least_power: float = 0.0
    negative_slowness: bool = False
    beaman_display: str = "time"
    beaman_all_round: bool = False
    noise: Window | None = None

    # Three components.
    motion_frame: str = "ZRT"
    motion_bands: int = 1

    # Alignment. Its window is the shared one.
    align: AlignOptions = field(default_factory=AlignOptions)
    first_alignment: str = "auto"
    iteration: int | None = None
    stack_pick_s: float | None = None
