"""The hook through which results describe and draw themselves. `arrayview.figures` fills it."""

import html
from collections.abc import Callable
from typing import Any


class Hook:
    """`summary` gives a result's facts as pairs of a name and a text, the main one first. `plot` draws the result."""

    summary: Callable[[Any], list[tuple[str, str]]] | None = None
    plot: Callable[..., Any] | None = None


class Presentable:
    """A recording or a result that has a figure, a one-line `repr`, and a table in a notebook."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # A dataclass would otherwise write its own, which prints every array.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw on Matplotlib axes, or without any in a new pyplot figure, and return the axes.

        The options are the fields of `FigurePanel`, and `caption=False` leaves out the line that gives the settings.
        """
        if Hook.plot is None:
            raise RuntimeError("Results can be drawn once arrayview.api.figures has been imported.")
        return Hook.plot(self, ax, **options)

    def _facts(self) -> list[tuple[str, str]]:
        return Hook.summary(self) if Hook.summary else []

    def _main_facts(self) -> list[tuple[str, str]]:
        # A raw slowness is never given without the corrected one.
        return [fact for at, fact in enumerate(self._facts()) if at < 3 or fact[0].startswith("corrected")]

    def __repr__(self) -> str:
        facts = "; ".join(f"{name} {text}" for name, text in self._main_facts())
        return f"<{type(self).__name__}{': ' if facts else ''}{facts}>"

    def _repr_html_(self) -> str:
        cell = 'style="text-align: left"'
        rows = (
            f"<tr><th {cell}>{html.escape(name)}</th><td {cell}>{html.escape(text)}</td></tr>"
            for name, text in self._facts()
        )
        return f"<table><caption {cell}>{type(self).__name__}</caption>{''.join(rows)}</table>"
