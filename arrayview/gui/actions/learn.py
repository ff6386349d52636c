"""The Learn menu."""

from arrayview.gui.actions.action import Action

LEARN: list[Action] = []
