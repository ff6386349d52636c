"""All actions, in the order of the menus."""

from arrayview.gui.actions.action import Action
from arrayview.gui.actions.analyse import ANALYSE, CANCEL
from arrayview.gui.actions.design import DESIGN
from arrayview.gui.actions.detect import DETECT
from arrayview.gui.actions.file import EDIT, file_actions
from arrayview.gui.actions.gather import GATHER
from arrayview.gui.actions.learn import LEARN
from arrayview.gui.actions.methods import METHOD_ACTIONS
from arrayview.gui.actions.pick import PICK
from arrayview.gui.actions.view import HELP, view_actions
from arrayview.gui.layouts.table import PANELS


def action_table() -> list[Action]:
    titles = {panel.name: panel.title for panel in PANELS}
    return [
        *file_actions(titles),
        *EDIT,
        *view_actions(titles),
        *PICK,
        *ANALYSE,
        *METHOD_ACTIONS,
        CANCEL,
        *DETECT,
        *GATHER,
        *DESIGN,
        *LEARN,
        *HELP,
    ]
