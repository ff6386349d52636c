"""The queue of arrivals: detections to review, and what the analyst has saved. A click goes to one."""

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QLineEdit, QToolBar

from arrayview.core.monitoring.arrival import NOISE, REJECTED, Arrival
from arrayview.core.times import format_time
from arrayview.gui.engine.arrivals import edits as arrival_edits
from arrayview.gui.engine.arrivals.queue import SEARCH_HELP, STATUS_GLYPHS, STATUS_HELP, Queue
from arrayview.gui.engine.choices import QUEUE_FILTER
from arrayview.gui.engine.locating import network_corrections
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.state import State
from arrayview.gui.engine.units import number_text, slowness_unit
from arrayview.gui.features.review.panels.corrected_columns import with_corrected
from arrayview.gui.widgets.controls import (
    OptionBox,
    add_tools,
    add_while,
    choice_box,
    label,
    plain_tip,
    spacer,
    text_button,
    tool_row,
)
from arrayview.gui.widgets.panel import Actions, Panel
from arrayview.gui.widgets.table import Column, RecordTable
from arrayview.gui.widgets.theme import translucent
from arrayview.io.bulletins.spreadsheet import arrival_numbers
from arrayview.io.files.writing import Numbers

_EMPTY = "Detect (Ctrl+R) fills this queue. “Save arrival” adds the time and slowness that you have measured."
_MENU = ("review.noise", "review.comment", "review.join", "review.part", "review.reopen", "arrival.delete")

_optional = partial(Column, optional=True)


def _for_sound(columns: dict[str, Column]) -> dict[str, Column]:
    """The columns for pressure data: velocity in m/s, and after it what a family of the correlation detector has."""
    names = list(columns)
    before = names[: names.index("slowness_s_per_km")]
    own = {
        "velocity_km_per_s": Column(
            "m/s", lambda a: number_text(a.velocity_km_per_s, ".0f", 1000), "Apparent velocity"
        ),
        "duration_s": Column("Lasts", lambda a: number_text(a.duration_s, ".0f", after=" s"), "Duration"),
        "f_statistic": _optional(
            "F", lambda a: number_text(a.f_statistic, ".0f"), "The F statistic, which is 1 in noise"
        ),
        "event_id": columns["event_id"],
        "low_hz": _optional("Hz", lambda a: f"{a.low_hz:.2g}–{a.high_hz:.2g}" if a.band else "", "Frequency range"),
    }
    rest = {name: replace(columns[name], optional=True) for name in names if name not in (*before, *own)}
    return {name: columns[name] for name in before} | own | rest


class ArrivalPanel(Panel):
    """The review queue: the table of arrivals, with its filter and search."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = RecordTable("Arrivals", _EMPTY)
        self.table.mark_by(
            lambda arrival: translucent(self.theme.accent, 0.2) if arrival.id in session.state.marked else None
        )
        self.table.chosen.connect(self._choose)
        self.table.header.sectionClicked.connect(self._sort)
        self.table.header.setSortIndicatorShown(False)
        self._menu_actions = [actions[name] for name in _MENU]
        self.search = QLineEdit()
        self.search.setAccessibleName("Search the queue")
        self.search.setPlaceholderText("Search the queue")
        self.search.setToolTip(plain_tip(SEARCH_HELP))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(lambda text: session.update(queue_text=text))
        self.search.returnPressed.connect(session.keyboard_freed)
        self.setFocusProxy(self.search)  # type: ignore[arg-type]
        self.count = label(style="muted", wrap=True)
        array_box = OptionBox(
            session,
            "Array in the queue",
            "List the arrivals of one array only",
            self._arrays,
            lambda state: state.queue_array if state.queue_array in self._arrays(state) else "",
            lambda code: session.update(queue_array=code),
        )
        self._filters: QToolBar = tool_row(choice_box(session, QUEUE_FILTER))
        add_while(self._filters, session, array_box, lambda state: len(self._arrays(state)) > 2)
        add_tools(self._filters, self.search)
        # An empty queue offers what fills it, and a full one what is done with it.
        detect, recipe = text_button(actions["detect.run"], "primary"), text_button(actions["detect.recipe"], "plain")
        self._starting = tool_row(spacer(), detect, recipe, spacer())
        verdicts = (text_button(actions[f"review.{name}"], "outlined") for name in ("accept", "reject"))
        others = (text_button(actions[name], "plain") for name in ("detect.run", "bulletin.export"))
        self._judging = tool_row(*verdicts, spacer(), *others)
        self.column.addWidget(self._filters)
        self.column.addWidget(self.table, 1)
        for row in (self.count, self._starting, self._judging):
            self.column.addWidget(row)
        self._fields: list[str] = []

    def _arrays(self, state: State) -> dict[str, str]:
        queue = self.session.results.queue.value
        return {"": "All arrays"} | {code: code for code in (queue.codes if queue else ())}

    def _choose(self, arrival: Arrival) -> None:
        session, state, queue = self.session, self.session.state, self.session.results.queue.value
        if queue and state.arrival and self.table.modifiers & Qt.KeyboardModifier.ShiftModifier:
            first, last = sorted(queue.row_of(each.id) or 0 for each in (state.arrival, arrival))
            arrival_edits.mark(session, queue.rows[first : last + 1])
        elif self.table.modifiers & Qt.KeyboardModifier.ControlModifier:
            others = [each for each in arrival_edits.marked(session) if each.id != arrival.id]
            arrival_edits.mark(session, others if arrival.id in state.marked else [*others, arrival])
        else:
            arrival_edits.recall(session, session.project.get(Arrival, arrival.id) or arrival)

    def _sort(self, column: int) -> None:
        field, (now, falling) = self._fields[column], self.session.state.queue_order
        if field and not field.startswith("corrected"):
            self.session.update(queue_order=(field, not falling if field == now else field == "snr"))

    def _columns(self, queue: Queue) -> list[Column]:
        state, matches = self.session.state, self.session.results.matches.value or {}
        unit, scale = slowness_unit(state.unit)
        decimals = 2 if scale > 1 else 3
        first = queue.shared_date

        def catalogue(arrival: Arrival) -> str:
            if arrival.time_residual_s is not None:
                return f"{arrival.phase} {arrival.time_residual_s:+z.1f} s"
            return f"{match.phase} {match.residual_s:+z.1f} s" if (match := matches.get(arrival.id)) else ""

        def event(arrival: Arrival) -> str:
            return "" if arrival.status == REJECTED else str(queue.event_numbers.get(arrival.event_id or "", ""))

        columns = {
            "status": Column("", lambda a: STATUS_GLYPHS.get(a.status, "?"), STATUS_HELP, numeric=False),
            "time_s": Column("Time (UTC)", lambda a: format_time(a.time_s, 1)[first:], numeric=False),
            "array": Column("Array", lambda a: a.array, numeric=False, widest=70),
            "phase": Column("Phase", lambda a: a.phase, numeric=False, widest=70),
            "backazimuth_deg": Column("Baz°", lambda a: number_text(a.backazimuth_deg, ".0f"), "Backazimuth"),
            "slowness_s_per_km": Column(
                unit, lambda a: number_text(a.slowness_s_per_km, f".{decimals}f", scale), "Slowness"
            ),
            "velocity_km_per_s": _optional(
                "km/s", lambda a: number_text(a.velocity_km_per_s, "#.3g").rstrip("."), "Apparent velocity"
            ),
            "snr": Column(
                "SNR", lambda a: number_text(a.snr, ".1f" if (a.snr or 0) < 100 else ".0f"), "The highest STA/LTA"
            ),
            "event_id": _optional("Event", event, "Arrivals with the same number form one event"),
            "": _optional(
                "Catalogue", catalogue, "The catalogue event's phase that fits, and the time residual", numeric=False
            ),
            "quality": _optional(
                "Quality", lambda a: number_text(a.quality, "d"), "Quality of the slowness, from 1 (best) to 4"
            ),
            "beam": _optional("Beam", lambda a: a.beam, "The detecting beam", numeric=False),
            "comment": _optional("Comment", lambda a: a.comment, numeric=False),
        }
        if state.recording.is_pressure:
            columns = _for_sound(columns)
        columns = with_corrected(columns, state)
        if not (state.opened and state.opened.events):
            columns.pop("", None)
        if len(queue.codes) < 2:
            del columns["array"]
        self._fields, (field, falling) = list(columns), queue.order
        return [
            column.sorted(falling) if name == field and queue.order != ("time_s", False) else column
            for name, column in columns.items()
        ]

    def _colour(self, arrival: Arrival) -> str | None:
        return self.theme.faint if arrival.status == REJECTED else self.theme.muted if arrival.phase == NOISE else None

    def menu_actions(self) -> list[QAction]:
        return self._menu_actions

    def refresh(self) -> None:
        state, results = self.session.state, self.session.results
        queue = results.queue.value
        if self.differs("rows", has_arrivals := bool(state.arrivals)):
            self._starting.setVisible(not has_arrivals)
            self._judging.setVisible(has_arrivals)
        if self.search.text() != state.queue_text:
            self.search.setText(state.queue_text)
        if queue is None:
            self.table.show_records([], [])
            return
        if self.differs("table", queue, results.matches.value, network_corrections(state), state.unit):
            self.table.empty_text = "No arrival passes the filter." if queue.by_time else _EMPTY
            self.table.show_records(
                queue.rows,
                self._columns(queue),
                self._colour,
                lambda a: "\n".join(filter(None, (a.comment, *a.warnings))),
            )
        row = queue.row_of(state.arrival.id) if state.arrival else None
        if self.differs("marks", state.marked, row, queue.order):
            self.table.reveal(row)
        total, marked = len(queue.by_time), len(state.marked)
        parts = [
            f"{total:,} arrival{'s' * (total != 1)}",
            f"{queue.left:,} to review" if queue.left else "all reviewed",
        ]
        parts += [f"{len(queue.rows):,} shown"] * (len(queue.rows) < total) + [f"{marked:,} marked"] * (marked > 1)
        self.count.setText(", ".join(parts) if total else "")

    def numbers(self) -> Numbers | None:
        return (
            arrival_numbers(self.table.records, None, network_corrections(self.session.state))
            if self.table.records
            else None
        )
