"""The Qt actions and menus that are made from the table of actions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QMenu, QMenuBar, QWidget

from arrayview.gui.engine.preferences import chosen_keys, store_preferences
from arrayview.gui.engine.session import Session
from arrayview.gui.framework.action import Action, always, has_data
from arrayview.gui.framework.workbench import Workbench
from arrayview.gui.widgets.icons import icon
from arrayview.gui.widgets.theme import THEMES


def keys_text(action: Action) -> str:
    """An action's keys as this platform writes them."""
    return ", ".join(QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in action.keys)


class ActionSet(dict[str, QAction]):
    """The Qt actions by id, kept enabled and checked as the session changes."""

    def __init__(
        self, window: QWidget, session: Session, table: Sequence[Action], run: Callable[[Action], object]
    ) -> None:
        super().__init__()
        self._usual, self._session, self._icon_theme = table, session, ""
        self.table, self._run_action = table, run
        self._shown: dict[str, object] = {}
        # Most actions only ask whether data are open, and need not be asked again while the view is panned.
        self._varying = [each for each in table if each.checked or each.enabled not in (has_data, always)]
        self._following_jobs = [each for each in table if each.follows_jobs]
        self._refreshed_for: object = None
        self._menus: dict[str, QMenu] = {}
        groups: dict[str, QActionGroup] = {}
        for action in table:
            item = self[action.id] = QAction(action.title, window)
            item.setObjectName(action.id)
            item.setStatusTip(action.help)
            item.setIconText(action.short or action.title)
            item.setIconVisibleInMenu(False)
            item.setCheckable(action.checked is not None)
            item.triggered.connect(partial(self._run, action))
            if action.on_traces:
                item.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            if action.group:
                groups.setdefault(action.group, QActionGroup(window)).addAction(item)
                groups[action.group].setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)

        self._take_keys(chosen_keys())

    def _take_keys(self, chosen: Mapping[str, Sequence[str]]) -> None:
        """`chosen` are the user's keys by action. Each is taken from the action that usually has it."""
        taken = [QKeySequence(key) for keys in chosen.values() for key in keys]
        self.table = [
            replace(a, keys=tuple(chosen.get(a.id, (key for key in a.keys if QKeySequence(key) not in taken))))
            if chosen
            else a
            for a in self._usual
        ]
        for action in self.table:
            self[action.id].setShortcuts([QKeySequence(key) for key in action.keys])
            self[action.id].setToolTip(action.help + (f" ({keys_text(action)})" if action.keys else ""))

    def use_keys(self, chosen: Mapping[str, Sequence[str]]) -> None:
        """Take and remember the user's keys, by action id. With none, every action has its usual keys."""
        store_preferences(keys=chosen)
        self._take_keys(chosen)

    def bind(self, action_id: str, keys: tuple[str, ...]) -> list[Action]:
        """Returns the actions that lose a key by it."""
        wanted = [QKeySequence(key) for key in keys]
        losers = [a for a in self.table if a.id != action_id and any(QKeySequence(key) in wanted for key in a.keys)]
        others = {name: [key for key in own if QKeySequence(key) not in wanted] for name, own in chosen_keys().items()}
        self.use_keys({**others, action_id: keys})
        return losers

    def _run(self, action: Action, checked: bool) -> None:
        self._shown.clear()  # Qt has checked or unchecked it, and its group.
        self._session.attempt(partial(self._run_action, action))
        self.refresh()

    def on_traces(self) -> Iterable[QAction]:
        """The actions whose keys work only while the traces have the keyboard."""
        return (self[action.id] for action in self.table if action.on_traces)

    def fill(self, bar: QMenuBar) -> None:
        """Make the menus and submenus, in the order of the table."""
        for action in self.table:
            if action.is_listed:
                self._menu_for(bar, action.menu, action.starts_section).addAction(self[action.id])

    def _menu_for(self, bar: QMenuBar, path: str, starts_section: bool) -> QMenu:
        """The menu at a path. If it is new, the line that starts a section goes before it, and else into it."""
        if path not in self._menus:
            above, _, title = path.rpartition("/")
            parent = self._menu_for(bar, above, starts_section) if above else bar
            self._menus[path] = QMenu(title if above else self._with_mnemonic(title), parent)
            parent.addMenu(self._menus[path])
        elif starts_section:
            self._menus[path].addSeparator()
        return self._menus[path]

    def _with_mnemonic(self, title: str) -> str:
        """Mark the first letter that is free to open a menu with Alt. A key that is claimed twice does nothing."""
        taken = {QKeySequence(key) for action in self.table for key in action.keys}
        taken |= {QKeySequence.mnemonic(menu.title()) for menu in self._menus.values()}
        free = (at for at, letter in enumerate(title) if QKeySequence(f"Alt+{letter}") not in taken)
        return title if (at := next(free, None)) is None else f"{title[:at]}&{title[at:]}"

    def menu(self, path: str) -> QMenu:
        """The menu at a path such as "File/Demos"."""
        return self._menus[path]

    def refresh(self, *, only_jobs: bool = False) -> None:
        """Enable and check the actions as the session is now; with `only_jobs`, just those that follow jobs."""
        session = self._session
        is_open, withheld = has_data(session), session.withheld
        actions = self._varying if self._refreshed_for == (is_open, withheld) else self.table
        if only_jobs:
            actions = self._following_jobs
        else:
            self._refreshed_for = is_open, withheld
        for action in actions:
            # Asking the others on the start page would load the modules that they ask.
            is_asked = is_open or action.enabled is always or action.before_data
            is_enabled = is_asked and not (withheld and action.id.startswith(withheld)) and action.enabled(session)
            shown = is_enabled, is_asked and action.checked and action.checked(session)
            # Calls into Qt would cost more than all else that happens while the view is panned.
            if shown != self._shown.get(action.id):
                self._shown[action.id] = shown
                self[action.id].setEnabled(shown[0])
                self[action.id].setChecked(bool(shown[1]))
        if session.state.opened:
            self.set_icons()

    def set_icons(self) -> None:
        """Give the actions their icons in the theme's colours. The start page shows none."""
        if self._icon_theme != self._session.state.theme:
            self._icon_theme = self._session.state.theme
            theme = THEMES[self._icon_theme]
            for action in self.table:
                if action.icon:
                    self[action.id].setIcon(icon(action.icon, theme))


def action_set_of(bench: Workbench) -> ActionSet:
    """The actions with their table and keys, which the shell's own dialogs list and change."""
    assert isinstance(bench.actions, ActionSet)
    return bench.actions
