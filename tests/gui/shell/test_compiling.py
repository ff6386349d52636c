import os
import sys
import threading

import pytest

from arrayview.analysis.compiling import LOG
from arrayview.gui.shell.compiling import NOTICE, announcing, compile_in_background


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for Python is a shell script")
@pytest.mark.parametrize(("is_bundle", "words"), [(False, "-m arrayview compile"), (True, "compile")])
def test_another_process_compiles_at_the_lowest_priority(tmp_path, monkeypatch, is_bundle, words):
    program, priorities = tmp_path / "python", []
    program.write_text(f'#!/bin/sh\necho $$ "$@" > "{tmp_path}/called"\n')
    program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(program))
    monkeypatch.setattr(sys, "frozen", is_bundle, raising=False)
    monkeypatch.setattr(os, "setpriority", lambda _, pid, priority: priorities.append((pid, priority)))
    compile_in_background().join(30)
    pid, called = (tmp_path / "called").read_text().strip().split(" ", 1)
    assert called == words and priorities == [(int(pid), 19)]


def test_the_status_bar_explains_the_wait_for_a_loop_that_a_job_compiles(new_user, qtbot):
    window = new_user().window
    job = threading.Thread(target=LOG.info, args=("Compiling a loop.",))
    with announcing(window.session.said.emit):
        job.start()
        job.join()
    qtbot.waitUntil(lambda: window.status.remark.text() == NOTICE)
    with qtbot.assertNotEmitted(window.session.said):
        LOG.info("Compiling a loop after the window has closed.")
