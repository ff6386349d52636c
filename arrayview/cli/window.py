"""Start the window from a command."""

import argparse
from pathlib import Path

from arrayview.core.errors import InputError
from arrayview.gui.preflight import require_display
from arrayview.gui.request import OpenRequest


def show_window(arguments: argparse.Namespace, request: OpenRequest | None) -> int:
    screenshot = Path(arguments.screenshot) if arguments.screenshot else None
    if screenshot and not screenshot.absolute().parent.is_dir():
        raise InputError(f"{screenshot}: cannot be written: there is no such folder.")
    # Checked before Qt is imported, because Qt aborts the process where it cannot start.
    require_display(may_be_offscreen=screenshot is not None)
    from arrayview.gui.application import run

    return run(request, screenshot=screenshot, size=arguments.size, theme=arguments.theme)
