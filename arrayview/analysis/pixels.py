"""The correlation detector's pixels over a span, and the measuring of families that an analyst has changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from arrayview.analysis.array import ArraySettings
from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.detectors import recipe_to_run
from arrayview.core.monitoring.family_attributes import family_fields, pixels_of
from arrayview.core.monitoring.recipe import PMCC, Recipe
from arrayview.core.pauses import recorded_parts
from arrayview.core.pmcc.defaults import default_settings
from arrayview.core.pmcc.pixels import Pixels
from arrayview.core.pmcc.scanning import find_pixels
from arrayview.core.pmcc.settings import HiddenSource, PmccSettings
from arrayview.core.recording import Recording
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress, share_of


@dataclass(frozen=True, eq=False, repr=False)
class PixelsResult(Pixels):
    """The pixels of a span, without those of the `hidden` sources.

    `channels` are the ids of the columns of `used` and `live`, and `unit` is that of the amplitudes.
    """

    span: Window
    settings: PmccSettings
    hidden: tuple[HiddenSource, ...]
    channels: tuple[str, ...]
    unit: str


def _source(recording: Recording, array: ArraySettings) -> Source:
    """The array as the detector has it: about the centroid of its channels, whatever the reference site."""
    dead = {channel.id for channel in recording.channels if "dead" in channel.flags}
    source = Source.of(recording).using(array.off | dead, array.flipped, array.local_velocity_km_per_s)
    return array.corrections.on_source(source) if array.corrections else source


def run_pixels(
    recording: Recording, span: Window, array: ArraySettings, recipe: Recipe | None, progress: Progress = no_progress
) -> PixelsResult:
    """The pixels in a span of an unfiltered recording. Without a recipe, the bands follow from the array."""
    source = _source(recording, array)
    settings = (recipe.pmcc if recipe else None) or default_settings(source.template)
    hidden = recipe.hidden if recipe else ()
    parts, template = recorded_parts(recording, span, settings.window_periods / settings.band_hz[0]), source.template
    found = [find_pixels(source, settings, part, share_of(progress, at, len(parts))) for at, part in enumerate(parts)]
    pixels = Pixels.joined(found, len(template.channels)).without(hidden)
    return PixelsResult(
        **vars(pixels), span=span, settings=settings, hidden=hidden, channels=template.ids, unit=template.unit
    )


def measure_families(
    recording: Recording,
    array: ArraySettings,
    recipe: Recipe | None,
    families: Sequence[Arrival],
    spans: Sequence[Window],
    progress: Progress = no_progress,
) -> list[dict[str, Any]]:
    """For each span, the fields of the one family that the pixels of all these families form within it.

    One family and one span trim it, one family and two spans split it, and several families and one span merge them.
    """
    source = _source(recording, array)
    for family in families:
        if not set(family.channels) <= set(recording.ids) or not recording.span.padded(1).covers(span_of(family)):
            raise InputError("A family can be changed only while its own array and all of its time are loaded.")
    recipe = recipe_to_run(source.template, recipe, PMCC)
    assert recipe.pmcc
    longest_window_s = recipe.pmcc.window_periods / recipe.pmcc.band_hz[0]
    whole = Window.between(min(span.start_s for span in spans), max(span.end_s for span in spans))
    own = pixels_of(families, run_pixels(recording, whole.padded(longest_window_s), array, recipe, progress))
    parts = [own.take((own.energy_time_s >= span.start_s) & (own.energy_time_s <= span.end_s)) for span in spans]
    if empty := [span for span, part in zip(spans, parts, strict=True) if not len(part)]:
        raise InputError(f"The family has no pixels from {empty[0]}.")
    return [family_fields(part, source, span) for span, part in zip(spans, parts, strict=True)]


def span_of(family: Arrival) -> Window:
    """From a family's start to its end. An arrival without a duration raises an `InputError`."""
    if family.end_s is None:
        raise InputError("This is an onset, with no duration. Only the correlation detector's families have one.")
    return Window.between(family.time_s, family.end_s)
