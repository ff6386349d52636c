"""arrayview arf: the main lobe, the highest side lobe and the nearest alias of the array response."""

import argparse

from arrayview.analysis.methods import Analysis
from arrayview.api.geometry import array_response
from arrayview.api.projects import analysis_of_project
from arrayview.cli import options
from arrayview.cli.figures import write_figure
from arrayview.cli.loading import load, load_layout, open_input, project_path
from arrayview.cli.reporting import report, shown, slowness_json, table
from arrayview.core.errors import InputError
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.figures.summaries import aliasing_facts
from arrayview.io.files.writing import map_numbers, write_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the sites, the band and the map."""
    options.add_data(parser, required=False)
    options.add_grid(parser)
    options.add_default_settings(parser)
    parser.add_argument("--output", metavar="FILE.csv", help="write the map")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Compute the response of waveforms' sites, of a station file or of a project, and print its lobes."""
    if not (project_path(arguments) or (arguments.band and (arguments.data or arguments.stations))):
        raise InputError("The array response needs --stations FILE (or waveforms) and --band LOW HIGH, or a project.")
    band_hz, arguments.band = arguments.band, None
    given = open_input(arguments)
    array: Analysis | Recording | Geometry
    if given.project:
        array = analysis_of_project(given.project, arguments.start, arguments.end)
        warnings = list(array.data.recording.warnings)
    elif given.dataset.extents or given.demo:
        array = load(arguments, given)
        warnings = list(array.warnings)
    else:
        array, warnings = load_layout(arguments, given)
    response = array_response(
        array, band_hz=band_hz, max_slowness_s_per_km=arguments.max_slowness, grid_points=arguments.grid
    )
    if response.widest_s_per_km is None:
        warnings.append(f"The main lobe has no end toward {response.widest_azimuth_deg:.0f}°: the sites lie on a line.")
    if arguments.output:
        write_csv(arguments.output, map_numbers(response.map))
    write_figure(arguments, response)
    lobe, aliasing = response.side_lobe, response.aliasing
    result = {
        "band_hz": [response.low_hz, response.high_hz],
        "max_slowness_s_per_km": response.map.grid.max_s_per_km,
        "main_lobe": {
            "narrowest_s_per_km": response.narrowest_s_per_km,
            "narrowest_azimuth_deg": response.narrowest_azimuth_deg,
            "widest_s_per_km": response.widest_s_per_km,
            "widest_azimuth_deg": response.widest_azimuth_deg,
        },
        "side_lobe": lobe
        and {"relative_power": response.side_lobe_power, "level_db": response.side_lobe_db, **slowness_json(lobe)},
        "alias": aliasing.alias and {"relative_power": aliasing.power, **slowness_json(aliasing.alias)},
        "alias_searched_s_per_km": aliasing.searched_s_per_km,
        "nyquist_s_per_km": aliasing.nyquist_s_per_km,
    }
    rows = [
        (f"main lobe, {name}", f"{shown(width, '.4g')} s/km at half power, along {shown(azimuth_deg, '.0f')} deg")
        for name, width, azimuth_deg in (
            ("narrowest", response.narrowest_s_per_km, response.narrowest_azimuth_deg),
            ("widest", response.widest_s_per_km, response.widest_azimuth_deg),
        )
    ]
    where = lobe and f"{response.side_lobe_db:.1f} dB at {lobe.s_per_km:.4g} s/km, {lobe.backazimuth_deg:.0f} deg"
    rows.append(("highest side lobe", f"{where or 'none'} (searched to {response.map.grid.max_s_per_km:g} s/km)"))
    rows += aliasing_facts(response)
    report(arguments, result, warnings, table(rows))
