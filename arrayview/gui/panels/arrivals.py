"""The saved arrivals, with their residuals against the prediction. A click goes back to one."""

from arrayview.core.times import format_clock, format_time
from arrayview.gui.edits import arrivals
from arrayview.gui.model.units import estimate_text, slowness_unit
from arrayview.gui.panel import Actions, Panel
from arrayview.gui.session import Session
from arrayview.gui.widgets.controls import label, spacer, tool_row
from arrayview.gui.widgets.table import Column, RecordTable
from arrayview.io.writing import Numbers
from arrayview.project.arrivals import arrival_numbers
from arrayview.project.records import Arrival


def _signed(value: float | None, decimals: int, scale: float = 1.0) -> str:
    return "" if value is None else f"{value * scale:+.{decimals}f}"


class ArrivalPanel(Panel):
    name, title = "arrivals", "Arrivals"

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = RecordTable("Saved arrivals", "“Save arrival” keeps the time and slowness that you have measured.")
        self.table.chosen.connect(lambda arrival: arrivals.recall(session, arrival))
        self.residuals = label(style="muted")
        self.column.addWidget(self.table, 1)
        self.column.addWidget(tool_row(self.residuals, spacer(), actions["arrival.delete"]))

    def refresh(self) -> None:
        state = self.session.state
        unit, scale = slowness_unit(state.unit)
        decimals = 2 if scale > 1 else 3
        if self.differs("table", state.arrivals, state.unit):
            self.table.show_records(
                sorted(state.arrivals, key=lambda arrival: arrival.time_s),
                [
                    Column("Phase", lambda a: a.phase, numeric=False),
                    Column("Time (UTC)", lambda a: format_clock(a.time_s, 2)),
                    Column("Baz°", lambda a: f"{a.estimate.slowness.backazimuth_deg or 0:.1f}", "Backazimuth"),
                    Column(unit, lambda a: f"{a.estimate.slowness.s_per_km * scale:.{decimals}f}", "Slowness"),
                    Column("Δt s", lambda a: _signed(a.time_residual_s, 2), "Observed minus predicted time"),
                    Column("Δbaz°", lambda a: _signed(a.backazimuth_residual_deg, 1), "Backazimuth residual"),
                    Column("Δs", lambda a: _signed(a.slowness_residual_s_per_km, decimals, scale), "Slowness residual"),
                    Column("Method", lambda a: a.method, numeric=False),
                ],
                lambda arrival: self.theme.warning if arrival.warnings else None,
                self._tip,
            )
        chosen = state.arrival
        self.table.mark(self.table.records.index(chosen) if chosen else None)
        text = ""
        if chosen and chosen.time_residual_s is not None:
            slowness = _signed(chosen.slowness_residual_s_per_km, decimals, scale)
            text = f"{chosen.time_residual_s:+.2f} s  {_signed(chosen.backazimuth_residual_deg, 1)}°  {slowness} {unit}"
        self.residuals.setText(text)
        self.residuals.setToolTip(f"Observed minus {chosen.model}" if chosen and text else "")

    def _tip(self, arrival: Arrival) -> str:
        lines = (
            f"{arrival.phase} at {format_time(arrival.time_s)}, timed by {arrival.time_method}",
            estimate_text(arrival.estimate, self.session.state.unit),
            f"{arrival.method}, {arrival.low_hz:g}–{arrival.high_hz:g} Hz, {len(arrival.channels)} channels",
        )
        return "\n".join((*lines, *arrival.warnings))

    def numbers(self) -> Numbers | None:
        return arrival_numbers(self.table.records) if self.table.records else None
