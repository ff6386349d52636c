"""--figure on the commands that compute a result."""

from xml.etree import ElementTree

import pytest

from arrayview.cli.main import DRAWING
from arrayview.core.times import format_iso
from tests.support import T0, cli_json, lateness_s, run_cli, spiral, waves, write_folder
from tests.support_events import biased_array, write_archive
from tests.support_motion import p_motion, shaken, write_components

WINDOW = f"data --start {format_iso(T0 + 9)} --length 2 --band 2 6"
STEERING = "--backazimuth 60 --slowness 0.125"
#: A command line, and a label that its figure must have.
LINES = [
    (f"fk {WINDOW}", "East slowness"),
    ("fk data --band 2 6 --step 5 --length 2", "Backazimuth (°)"),
    ("fit picks.csv --stations sites.csv", "Residual"),
    (f"beam {WINDOW} {STEERING} --output beam.mseed", "Aligned channel"),
    (f"vespa {WINDOW} --slowness 0.125", "Backazimuth (°)"),
    ("arf --stations sites.csv --band 2 6", "Response"),
    (f"align data --start {format_iso(T0 + 10)} {STEERING} --band 2 6 --window -1 2", "Stack"),
    (f"polarize {WINDOW}", "Radial"),
    (f"depth {WINDOW} --event-distance 50", "Source depth"),
    ("phases demo:teleseism", "Distance"),
    ("detect data", "Backazimuth (°)"),
    ("pixels data", "Frequency"),
    ("locate readings.csv --stations places.csv", "90 % ellipse"),
    ("stack global archive --seconds 600", "Distance (°)"),
    ("calibrate archive", "Observed"),
]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, array = tmp_path_factory.mktemp("inputs"), spiral(6)
    write_components(folder / "data", shaken(array, (10, 60, 0.125, p_motion(60, 30)), noise=0.02))
    write_archive(folder / "archive", *biased_array())
    sites = zip(array.codes, array.east_km, array.north_km, T0 + lateness_s(array, 60, 0.125), strict=True)
    rows = "".join(f"{code},{x},{y},{format_iso(time_s)}\n" for code, x, y, time_s in sites)
    (folder / "sites.csv").write_text("station,east_km,north_km,note\n" + rows)
    (folder / "picks.csv").write_text("station,x,y,time\n" + rows)
    (folder / "places.csv").write_text("station,latitude,longitude\nAR,60,10\n")
    readings = f"AR,Pn,{format_iso(T0)},60\nAR,Sn,{format_iso(T0 + 40)},61\n"
    (folder / "readings.csv").write_text("station,phase,time,backazimuth_deg\n" + readings)
    return folder


@pytest.fixture(autouse=True)
def there(inputs, monkeypatch):
    monkeypatch.chdir(inputs)


def test_each_command_that_draws_is_tried():
    assert {line.split()[0] for line, _ in LINES} == set(DRAWING) - {"listen"}  # That needs a server: see test_listen.


@pytest.mark.parametrize(("line", "label"), LINES)
def test_a_command_writes_its_figure_at_the_size_that_is_asked_for(tmp_path, line, label):
    cli_json(*line.split(), "--figure", tmp_path / "f.svg", "--figure-size", 127, 101.6)
    drawing = ElementTree.parse(tmp_path / "f.svg").getroot()
    assert (drawing.get("width"), drawing.get("height")) == ("360pt", "288pt")
    assert any(label in text.text for text in drawing.iter("{http://www.w3.org/2000/svg}text"))


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--figure f.jpg", "f.jpg: the name"),
        ("--figure-size 85 60", "needs --figure"),
        ("--figure f.png --figure-size 1 1", "30"),
    ],
)
def test_a_wrong_figure_is_refused_before_the_data_are_read(flags, said):
    code, out, err = run_cli("fk", "missing", *flags.split())
    assert (code, out) == (2, "") and said in err


def test_a_histograms_figure_counts_the_windows_that_its_table_does(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr("arrayview.figures.pages.save", lambda path, panels, page: drawn.append(panels[0].result))
    folder = write_folder(tmp_path / "data", waves(spiral(), (15, 60, 0.1), noise=0.05))
    flags = "--band", 1, 6, "--length", 2, "--step", 1, "--histogram", 0.7, "--figure", tmp_path / "counts.png"
    cells = cli_json("fk", folder, *flags)["histogram"]
    (track,) = drawn
    counted = track.histogram(track.settings.least_power).counts.sum()
    assert 0 < counted == sum(cell["windows"] for cell in cells) < len(track)
