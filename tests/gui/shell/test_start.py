"""The start page appears without the libraries, readers, methods and panels, and the rest is loaded behind it."""

import json
import re
import subprocess
import sys

import pytest

from arrayview.gui.engine.preferences import add_recent
from arrayview.gui.engine.request import OpenRequest
from arrayview.io.waveforms.sources import Sources

#: What the start page does without. docs/architecture.md says how to import a module only when it is used.
TOO_HEAVY = re.compile(
    r"(scipy|obspy|numba|llvmlite|matplotlib|pyqtgraph|qtawesome|contourpy|cattrs|sqlite3)$"
    r"|arrayview\.(api|figures|analysis\.settings|io\.waveforms\.dataset|project\.project|gui\.engine\.results)$"
    r"|arrayview\.core\.(kernels|location|synthetics|imaging)\.(?!constants$)"
    r"|arrayview\.gui\.features\.\w+\.(panels?|dialogs?|edits|products|requests|tools)\b"
)

#: Runs the command as far as the event loop, paints the window, and prints for each module the one that imported it.
_SCRIPT = """
import json, os, sys
importers = {}
class Watch:
    def find_spec(self, name, path, target=None):
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals["__name__"].startswith(("importlib", "_frozen", "arrayview.core.lazy")):
            frame = frame.f_back
        importers[name] = f"{frame.f_globals['__name__']}, line {frame.f_lineno}"
sys.meta_path.insert(0, Watch())
from PyQt6.QtWidgets import QApplication, QMainWindow, QPushButton
def report(*_):
    (window,) = (each for each in QApplication.topLevelWidgets() if isinstance(each, QMainWindow))
    window.grab()
    cards = [each.text() for each in window.start_page.findChildren(QPushButton) if each.isEnabled()]
    is_loaded = lambda name: name in sys.modules and "lazy_submodules" not in vars(sys.modules[name])
    loaded = {name: by for name, by in importers.items() if is_loaded(name)}
    enabled = [name for name, action in window.action_set.items() if action.isEnabled()]
    print(json.dumps([loaded, cards, enabled]), flush=True)
    os._exit(0)
QApplication.exec = report
from arrayview.cli.main import main
main()
"""


def test_the_start_page_is_whole_without_any_heavy_module(tmp_path):
    add_recent(OpenRequest(Sources((str(tmp_path / "yesterday"),))))
    done = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    importers, cards, enabled = json.loads(done.stdout)
    if heavy := [f"{name} <- {by}" for name, by in importers.items() if TOO_HEAVY.match(name)]:
        pytest.fail("The start page imports these, of which the first often brings the others:\n" + "\n".join(heavy))
    assert {"Open files…", "yesterday", "Wave lab", "Array designer"} <= set(cards)
    assert {"file.open", "demo.regional", "live.connect", "help.commands", "theme.dark"} <= set(enabled)


def test_the_usual_panels_are_made_behind_the_start_page(new_user):
    user = new_user()
    assert "slowness" not in user.window.docks.panels.made
    user.window.prepare()
    user.qtbot.waitUntil(lambda: not user.window.warming.is_active, timeout=60_000)
    assert {"traces", "slowness"} <= set(user.window.docks.panels.made) and user.window.start_page.isVisible()
