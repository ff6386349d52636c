"""Build the bundle and its archive, in an environment of its own."""

import argparse
import platform
import shutil
import sys
import tarfile
import tomllib
from pathlib import Path

from environments import LOCK, ROOT, TOOLS_LOCK, Environment, say, succeeds

HERE = Path(__file__).parent
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
NAME = "ArrayView.app" if SYSTEM == "macos" else "ArrayView"
LICENCES = "THIRD-PARTY-LICENCES.txt"


def program_in(bundle: Path) -> Path:
    return bundle / {"windows": "arrayview.exe", "macos": "Contents/MacOS/arrayview"}.get(SYSTEM, "arrayview")


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="run.py bundle", description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build", help="for the environment and PyInstaller's files")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="for the bundle and its archive")
    arguments = parser.parse_args(words)
    work, output = arguments.work.absolute(), arguments.output.absolute()
    bundle = output / NAME
    if bundle.exists() and not program_in(bundle).is_file():
        sys.exit(f"{bundle} is in the way, and is not an earlier bundle. Move it, or choose another --output.")

    environment = _environment(work / "environment")
    say("Freezing. This takes a few minutes.")
    pyinstaller = [environment.python, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN"]
    places = ["--workpath", work / "pyinstaller", "--distpath", work / "frozen"]
    if not succeeds(*pyinstaller, *places, HERE / "arrayview.spec", cwd=work):
        sys.exit("The build failed; PyInstaller's message is above.")
    output.mkdir(parents=True, exist_ok=True)
    if bundle.exists():
        shutil.rmtree(bundle)
    shutil.move(work / "frozen" / NAME, bundle)
    if SYSTEM != "macos":
        shutil.move(bundle / "_internal" / LICENCES, bundle)
        add_desktop_files(bundle, SYSTEM)

    version = environment.evaluate("import arrayview; print(arrayview.__version__)")
    archive = _pack(bundle, f"ArrayView-{version}-{SYSTEM}-{platform.machine().lower()}")
    size = sum(path.lstat().st_size for path in bundle.rglob("*") if not path.is_dir())
    print(f"{bundle}: {size / 1e6:.0f} MB\n{archive}: {archive.stat().st_size / 1e6:.0f} MB")
    return 0


def _environment(folder: Path) -> Environment:
    """With the locked packages, and the checkout as it is now installed as a wheel."""
    environment = Environment(folder)
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    packages = ["--constraint", LOCK, "--requirement", TOOLS_LOCK, *needed]
    environment.install_once("the build tools", [LOCK, TOOLS_LOCK], *packages)
    environment.install("--no-build-isolation", "--no-deps", "--force-reinstall", ROOT)
    if problem := environment.provide_qt_libraries():
        sys.exit(problem)
    return environment


def add_desktop_files(bundle: Path, system: str) -> None:
    """The script that registers the bundle for one user, and what it installs."""
    if system == "windows":
        script = (HERE / "windows" / "install.cmd").read_text("ascii")
        (bundle / "install.cmd").write_text(script, "ascii", newline="\r\n")
        return
    shutil.copytree(ROOT / "resources" / "icons", bundle / "desktop")
    for name in ("arrayview.desktop", "arrayview.xml"):
        shutil.copy(HERE / "linux" / name, bundle / "desktop")
    Path(shutil.copy(HERE / "linux" / "install.sh", bundle)).chmod(0o755)


def _pack(bundle: Path, stem: str) -> Path:
    if SYSTEM == "windows":
        return Path(shutil.make_archive(str(bundle.with_name(stem)), "zip", bundle.parent, bundle.name))
    path = bundle.with_name(f"{stem}.tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(bundle, bundle.name, filter=_without_owner)
    return path


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member
