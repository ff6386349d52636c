"""Set ArrayView up in .venv and run it. Needs only Python 3.11 or later with pip.

python3 packaging/run.py demo      or any other arrayview command
python3 packaging/run.py test      the tests; further arguments go to pytest
python3 packaging/run.py setup     only install
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"


def succeeds(*command: object, quiet: bool = False) -> bool:
    # Standard output is left to the command that the user asked for.
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.run([str(word) for word in command], stdout=output, stderr=output).returncode == 0
    except OSError:
        return False


def install() -> None:
    """Install the locked packages, unless that has been done for this lock file and this folder."""
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing ArrayView into {VENV}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    pip: list[object] = [PYTHON, "-m", "pip"]
    if not (succeeds(*pip, "--version", quiet=True) or succeeds(sys.executable, "-m", "venv", VENV, quiet=True)):
        # Debian's Python lacks ensurepip, but its pip can install into another environment.
        succeeds(sys.executable, "-m", "venv", "--without-pip", VENV)
        pip = [sys.executable, "-m", "pip", "--python", PYTHON]
    if not succeeds(*pip, "install", "--quiet", "--requirement", LOCK, "--editable", ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def qt_problem() -> str:
    code = "from arrayview.gui.preflight import missing_library as m; print(m(with_x11=True) or '')"
    return subprocess.run([PYTHON, "-c", code], capture_output=True, text=True, check=True).stdout.strip()


def provide_qt_libraries() -> str:
    """Install Qt's system libraries where that needs no password. Returns what is still missing."""
    problem = qt_problem() if sys.platform == "linux" else ""
    if problem and os.geteuid() == 0 and shutil.which("apt-get"):
        packages = problem.split("apt-get install ")[1].splitlines()[0].split()
        print(f"Installing Qt's system libraries: {' '.join(packages)}", file=sys.stderr, flush=True)
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        succeeds("apt-get", "update", "-qq")
        succeeds("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages)
        problem = qt_problem()
    return problem


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script must run far enough to say so)
        sys.exit("ArrayView needs Python 3.11 or later.")
    install()
    command = arguments[0] if arguments else "open"
    problem = provide_qt_libraries() if command in ("setup", "test", "open", "demo", "lesson") else ""
    if command == "setup":
        print(problem or f"ArrayView is installed in {VENV}.")
        return 0
    if command != "test":
        return subprocess.call([PYTHON, "-m", "arrayview", *arguments])
    options = ["-n", "auto", "--maxprocesses", "4"]
    if problem and not succeeds(PYTHON, "-c", "import PyQt6.QtWidgets", quiet=True):
        print(f"{problem}\nThe window's tests are left out until then.", file=sys.stderr, flush=True)
        options += ["-p", "no:pytest-qt", "--ignore", "tests/gui"]
    return subprocess.call([PYTHON, "-m", "pytest", *options, *arguments[1:]], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
