import re
from pathlib import Path

import arrayview

ROOT = Path(__file__).parents[1]


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python-api.md").read_text("utf-8"), re.DOTALL):
        exec(example, names)
    assert 230 < float(capsys.readouterr().out.split()[0]) < 243
    assert 225 < names["fit"].slowness.backazimuth_deg < 250


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/python-api.md").read_text("utf-8")
    assert [name for name in arrayview.__all__ if f"`{name}`" not in page or not getattr(arrayview, name)] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
