"""What a step of a lesson shows: its waveforms, and for synthetic ones their truth."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from arrayview.analysis.spans import part_at
from arrayview.core.design.plan import Plan, plan_from_text
from arrayview.core.errors import InputError
from arrayview.core.recording import Recording
from arrayview.core.synthetics.lab import ONSET_S, Experiment, Trial, run_experiment
from arrayview.core.teaching.homework import Observation
from arrayview.core.teaching.lesson import RecordedData, Step
from arrayview.core.times import format_time
from arrayview.core.types import Progress, no_progress, share_of
from arrayview.io.waveforms.dataset import Dataset, open_dataset
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources


@dataclass(frozen=True, eq=False)
class LoadedData:
    """A step's recorded data, and the time that the step's other times count from."""

    dataset: Dataset
    selection: Selection
    recording: Recording
    zero_s: float


def load_data(data: RecordedData, progress: Progress = no_progress) -> LoadedData:
    """Read the recording that holds the step's zero time, or without one the first recording in the files."""
    dataset, selection = open_dataset(Sources(data.paths), share_of(progress, 0, 2)), Selection(data.select)
    dataset.require_waveforms()
    stretches = dataset.stretches(selection)
    zero_s = stretches[0].start_s if data.zero_s is None else data.zero_s
    if data.zero_s is not None and not any(stretch.padded(1).holds(zero_s) for stretch in stretches):
        raise InputError(f"its time, {format_time(zero_s)}, is not in the data, which begin with {stretches[0]}")
    span = part_at(dataset, selection, zero_s)
    recording = dataset.load(selection, span, progress=share_of(progress, 1, 2))
    return LoadedData(dataset, selection, recording, zero_s)


@dataclass(frozen=True)
class Scene:
    """A step's array and waves, or its recorded data. Waveforms are made or read only when a formula needs them."""

    plan: Plan
    experiment: Experiment
    data: RecordedData | None

    @classmethod
    def of(cls, step: Step, seen: Observation) -> Self:
        """The step's scene with the learner's changes. Of the waves, only those that it has sliders for can change."""
        changes: dict[str, Any] = {name: value for name, value in seen.sliders.items() if name in step.sliders}
        return cls(plan_from_text(seen.layout) or step.plan, replace(step.experiment, **changes), step.data)

    @cached_property
    def trial(self) -> Trial:
        """The synthetic recording with its truth."""
        return run_experiment(self.plan.on_earth(), self.experiment)

    @cached_property
    def _loaded(self) -> tuple[Recording, float]:
        if self.data is None:
            return self.trial.recording, ONSET_S
        loaded = load_data(self.data)
        return loaded.recording, loaded.zero_s

    @property
    def recording(self) -> Recording:
        """The waveforms, recorded or synthetic."""
        return self._loaded[0]

    @property
    def zero_s(self) -> float:
        """The time that the step's times count from."""
        return self._loaded[1]
