"""What a detector's run has found in one recording, and how it compares with the arrivals that stand already."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from arrayview.analysis.searched import Basis
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.family_attributes import is_same_signal
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.spans import Window
from arrayview.io.resources.recipes import recipe_text
from arrayview.project.detections import first_times_s, has_near
from arrayview.project.places import digest
from arrayview.project.records import Setting


class Standing:
    """The arrivals that a run must not report again."""

    def __init__(self, arrivals: list[Arrival]) -> None:
        self.times_s = first_times_s(arrivals)
        self.onsets_s = first_times_s([arrival for arrival in arrivals if arrival.end_s is None])
        self.families = [arrival for arrival in arrivals if arrival.end_s is not None]


@dataclass
class Stretch:
    """One continuous recording of one array. Its detections are kept as the detector gave them, without events.

    Those that are `left_out` repeat an arrival that an analyst has worked on.
    """

    recipe: Recipe
    array: ArrayRecord
    searched: Window
    basis: Basis | None = None
    stored: list[Arrival] = field(default_factory=list)
    waiting: list[Arrival] = field(default_factory=list)
    left_out: list[Arrival] = field(default_factory=list)

    def __post_init__(self) -> None:
        text = recipe_text(self.recipe)
        self.recipe_key = digest(text)
        self.recipe_setting = Setting(id=f"recipe {self.recipe_key}", value=text)

    def stamped(self, detections: Iterable[Arrival]) -> list[Arrival]:
        """The detections as this array's and this recipe's."""
        return [self.array.own(replace(d, recipe=self.recipe_key, detected_phase=d.phase)) for d in detections]

    def repeats(self, detection: Arrival, standing: Standing) -> bool:
        """Whether a detection is the same onset or the same lasting signal as an arrival that stays."""
        if detection.end_s is not None and any(is_same_signal(detection, family) for family in standing.families):
            return True
        # Two families may well start together, from different directions.
        times_s = standing.times_s if detection.end_s is None else standing.onsets_s
        return has_near(times_s, detection.time_s, 3 * self.recipe.averages.sta_s)

    def own(self, arrivals: Iterable[Arrival]) -> list[Arrival]:
        """Those that were recorded at this array."""
        return [arrival for arrival in arrivals if arrival.array == self.array.code]

    def stand_ins(self, arrivals: Iterable[Arrival]) -> list[Arrival]:
        """The arrivals without an event that an analyst has made or imported in the place of a detection.

        They take its place in association too. Without its first P, an event would be formed from later phases alone.
        """
        own = (each for each in arrivals if not (each.recipe or each.event_id or each.status == "rejected"))
        found = Standing([*self.left_out, *self.waiting])
        return [
            each
            for each in own
            if any(self.repeats(replace(each, time_s=time_s), found) for time_s in first_times_s([each]))
        ]
