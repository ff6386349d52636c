"""The parts of the bundle that can be tried without building it."""

import importlib.util
import os
import re
import shutil
import ssl
import subprocess
import sys
import tomllib
from contextlib import closing
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from bundle import contents, entry, licences
from bundle.build import add_desktop_files
from PIL import Image

from arrayview.io.resources.paths import resource_path
from arrayview.project.project import Project

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the desktop files are for Linux")


def test_modules_imported_by_name_are_collected():
    assert {"arrayview.cli.commands.import", "arrayview.api.public"} <= set(contents.modules_of("arrayview"))
    found = contents.modules_of("obspy")
    points = metadata.distribution("obspy").entry_points
    plug_ins = {point.module for point in points if point.module.startswith("obspy.io")}
    assert "obspy.io.seisan.core" in plug_ins and plug_ins <= set(found)
    assert not [name for name in found if "tests" in name or "clients" in name]


def test_unused_files_and_the_desktops_own_libraries_are_left_out():
    kept = [
        ("libssl.so.3", "/lib/x86_64-linux-gnu/libssl.so.3", "BINARY"),
        ("libxcb-cursor.so.0", "/usr/lib64/libxcb-cursor.so.0", "BINARY"),
        ("PyQt6/Qt6/plugins/platforms/libqxcb.so", "/usr/lib/site-packages/libqxcb.so", "BINARY"),
        ("obspy/taup/data/ak135.npz", "/site-packages/ak135.npz", "DATA"),
    ]
    dropped = [
        ("libstdc++.so.6", "/lib/x86_64-linux-gnu/libstdc++.so.6", "BINARY"),
        ("PyQt6/Qt6/lib/libQt6Network.so.6", "/site-packages/libQt6Network.so.6", "BINARY"),
        ("libQt6Network.so.6", "PyQt6/Qt6/lib/libQt6Network.so.6", "SYMLINK"),
        ("obspy/io/sac/tests/data/test.sac", "/site-packages/test.sac", "DATA"),
    ]
    assert contents.wanted(dropped + kept) == kept


def test_licences_are_those_of_the_bundled_files():
    notices = licences.package_notices([np.__file__, Image.__file__, __file__])
    assert [notice.name.split()[0] for notice in notices] == ["numpy", "pillow"]
    text = licences.licences_text([licences.python_notice(), *notices, *licences.other_notices()])
    for words in ("NumPy Developers", "Secret Labs", "Natural Earth", "SIL OPEN FONT LICENSE", "Apache License"):
        assert words in text


def test_every_dependency_has_the_text_of_its_licence():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    names = [re.match(r"[\w.-]+", line)[0] for line in project["dependencies"]]
    notices = {name: licences.package_notice(metadata.distribution(name)) for name in names}
    assert [name for name, notice in notices.items() if len(notice.text) < 200] == []
    assert "LICENSE_proj" in notices["pyproj"].text and "Bitstream Vera" in notices["matplotlib"].text
    assert re.search(r"^calamine [\d.]+: MIT", notices["python-calamine"].text, re.MULTILINE)


def test_what_pyinstaller_cannot_see_is_named_and_exists():
    assert all(map(importlib.util.find_spec, contents.HIDDEN_MODULES + contents.PACKAGES_WITH_DATA))


def test_the_packaging_scripts_import_only_what_arrayview_has():
    folder = Path(contents.__file__).parents[1]
    texts = (path.read_text("utf-8") for path in (*folder.rglob("*.py"), *folder.rglob("*.spec")))
    imports = {found for text in texts for found in re.findall(r"from (arrayview[\w.]*) import (\w+)", text)}
    assert len(imports) > 2 and all(hasattr(importlib.import_module(module), name) for module, name in imports)


def test_a_package_without_its_licence_stops_the_build(tmp_path):
    (folder := tmp_path / "bare-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: bare\nVersion: 1\nLicense: MIT\n")
    with pytest.raises(LookupError, match="bare"):
        licences.package_notice(metadata.Distribution.at(folder))


@pytest.mark.parametrize("suffix", [".ico", ".icns"])
def test_icons_for_windows_and_macos(tmp_path, suffix):
    pytest.importorskip("PyQt6.QtSvg", exc_type=ImportError)
    from bundle.icons import convert_icon

    with Image.open(convert_icon(resource_path("icons", "arrayview.svg"), tmp_path / f"icon{suffix}")) as icon:
        pixels = np.array(icon.convert("RGBA"))
    side = len(pixels)
    assert side >= 256 and pixels[0, 0, 3] == 0 and tuple(pixels[side // 2, side // 20]) == (0x12, 0x32, 0x4A, 255)


def test_a_program_without_a_console_can_print(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    entry.provide_streams()
    with sys.stderr as stream:
        assert stream.write("Gräfenberg") == 10


@on_linux
def test_certificates_are_provided_where_the_systems_are_not_found(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: ssl.DefaultVerifyPaths(None, None, "", "", "", ""))
    (store := tmp_path / "store.pem").touch()
    monkeypatch.setattr(entry, "_SYSTEM_STORES", [store])
    entry.provide_certificates()
    assert os.environ == {}
    store.unlink()
    entry.provide_certificates()
    assert b"BEGIN CERTIFICATE" in Path(os.environ["SSL_CERT_FILE"]).read_bytes()


@pytest.fixture
def desktop(tmp_path):
    """A stand-in for the bundle under an awkward name, a home, and a way to run programs as its user."""
    bundle, home = tmp_path / 'my "tools" $1 é' / "ArrayView", tmp_path / "home"
    (bundle / "_internal").mkdir(parents=True)
    (bundle / "arrayview").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (bundle / "arrayview").chmod(0o755)
    add_desktop_files(bundle, "linux")

    def run(*command):
        variables = {"HOME": str(home), "PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8"}
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=True, timeout=30).stdout

    return bundle, home, run


@on_linux
def test_uninstalling_takes_back_what_was_installed(desktop):
    bundle, home, run = desktop
    for _ in range(2):
        assert "left as it is" not in run(bundle / "install.sh")
    assert run(home / ".local/bin/arrayview", "demo") == "demo\n"
    assert len(list(home.rglob("arrayview*"))) == 5
    run(bundle / "install.sh", "--uninstall")
    assert list(home.rglob("*arrayview*")) == []


@on_linux
def test_another_installations_command_is_kept(desktop):
    bundle, home, run = desktop
    (command := home / ".local/bin/arrayview").parent.mkdir(parents=True)
    command.symlink_to(sys.executable)
    assert "left as it is" in run(bundle / "install.sh")
    run(bundle / "install.sh", "--uninstall")
    assert command.readlink() == Path(sys.executable)


@on_linux
@pytest.mark.skipif(not (shutil.which("gio") and shutil.which("update-mime-database")), reason="there is no desktop")
def test_the_desktop_knows_a_project_and_opens_it(desktop, tmp_path):
    bundle, home, run = desktop
    run(bundle / "install.sh")
    with closing(Project.named(project := tmp_path / "my work.avproj")):
        pass
    for path in (project, shutil.copy(project, tmp_path / "no suffix")):
        assert "application/x-arrayview-project" in run("gio", "info", "--attributes=standard::content-type", path)
    assert run("gio", "launch", home / ".local/share/applications/arrayview.desktop", project) == f"open\n{project}\n"
