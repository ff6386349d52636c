"""The results of work on many events."""

from typing import TYPE_CHECKING

from arrayview.gui.model.products import Products

if TYPE_CHECKING:
    from arrayview.gui.model.results import Results


class GatherResults(Products):
    def __init__(self, shared: "Results") -> None:
        self._shared = shared
