"""The Gather menu."""

from arrayview.gui.actions.action import Action

GATHER: list[Action] = []
