"""Which of a project's picks belong to the arrival being worked on."""

import math
from collections.abc import Iterable

from arrayview.core.recording import Recording
from arrayview.core.spans import Window
from arrayview.project.records import BEAM, Pick


def current_picks(
    picks: Iterable[Pick], phase: str, window: Window, recording: Recording, max_s_per_km: float
) -> dict[str, Pick]:
    """By channel, the pick of this phase that is nearest the window, if a wave in the window could be it.

    So one recording can hold many arrivals of the same phase name.
    """
    geometry = recording.geometry
    distances_km = dict(zip(recording.ids, map(math.hypot, geometry.east_km, geometry.north_km), strict=True))
    distances_km[BEAM] = 0.0
    near = [
        pick
        for pick in picks
        if pick.phase == phase
        and pick.channel_id in distances_km
        and window.padded(window.length_s + max_s_per_km * distances_km[pick.channel_id]).holds(pick.time_s)
    ]
    near.sort(key=lambda pick: -abs(pick.time_s - window.middle_s))
    return {pick.channel_id: pick for pick in near}
