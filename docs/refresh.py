"""Regenerate docs/keys.md and the screenshots: .venv/bin/python docs/refresh.py [keys]"""

import subprocess
import sys
from pathlib import Path

from arrayview.gui.actions.reference import keys_markdown
from arrayview.gui.actions.table import action_table

DOCS = Path(__file__).parent
SCREENSHOTS = {
    "workbench.png": ("demo", "teleseism", "--size", "1500", "880"),
    "review.png": ("demo", "review", "--size", "1500", "880"),
}

(DOCS / "keys.md").write_text(keys_markdown(action_table()), "utf-8")
for name, words in SCREENSHOTS.items() if sys.argv[1:] != ["keys"] else ():
    subprocess.run([sys.executable, "-m", "arrayview", *words, "--screenshot", DOCS / "images" / name], check=True)
