"""arrayview locate: origins from the readings of any number of arrays and stations."""

import argparse

from arrayview.api.location import locate
from arrayview.cli import options
from arrayview.cli.data_flags import sources_of
from arrayview.cli.events import event_json
from arrayview.cli.figures import write_figure
from arrayview.cli.reporting import progress_bar, report, shown, table
from arrayview.core.earth.events import place_text
from arrayview.core.errors import InputError
from arrayview.core.location.result import Location
from arrayview.core.monitoring.bulletin import BulletinEvent
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.times import format_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the readings, their stations and the depth."""
    add = parser.add_argument
    add("readings", nargs="+", metavar="READINGS_FILE", help="a bulletin, or a table with station, phase and time")
    add("--stations", action="append", default=[], metavar="FILE", help="coordinates: a file or a folder")
    add("--columns", metavar="NAMES", help="the columns of a station table, as in station,lon,lat,elevation_m")
    add("--depth", type=options.number, metavar="KM", help="fix the depth of every event")
    add("--associate", action="store_true", help="group the readings that have no event into events")
    add("--recipe", metavar="NAME_OR_FILE", help="take the crust, the ML law and the rules of association from it")
    options.add_mb_table(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Locate each event, and print its origin and residuals."""
    if not arguments.stations:
        raise InputError("Locating needs the stations' positions: give --stations FILE.")
    with progress_bar("Locating") as progress:
        bulletin = locate(
            arguments.readings,
            arguments.stations,
            depth_km=arguments.depth,
            associate=arguments.associate,
            recipe=arguments.recipe,
            mb_table=arguments.mb_table,
            columns=sources_of(arguments).columns,
            progress=progress,
        )
    write_figure(arguments, bulletin, view="map")
    tables = [text for pair in bulletin.located for text in (_origin_table(pair[1]), _arrival_table(*pair))]
    events = [event_json(*pair) for pair in bulletin.located]
    report(arguments, {"events": events}, bulletin.warnings, *tables or ["No event was located."])


def _origin_table(location: Location) -> str:
    origin = location.event
    how = {"solved": "", "analyst": ", fixed as given", "default": ", fixed, as the readings do not resolve it"}
    return table(
        [
            ("origin", f"{format_time(origin.time_s, 1)} +- {location.time_error_s:.1f} s"),
            ("epicentre", f"{place_text(origin.place)}, {origin.name}"),
            ("depth", f"{shown(origin.depth_km, '.1f', location.depth_error_km)} km{how[location.depth_source]}"),
            (
                "90 % ellipse",
                f"{location.major_km:.1f} by {location.minor_km:.1f} km, toward {location.strike_deg:.0f} deg",
            ),
            ("fit", f"rms {location.rms_s:.2f} s, gap {location.gap_deg:.0f} deg, {location.model}"),
            ("magnitude", str(location.magnitudes) or location.magnitude_note),
        ]
    )


def _arrival_table(event: BulletinEvent, location: Location) -> str:
    """The residuals, in brackets where the measurement does not count."""

    def cell(value: float | None, counts: bool) -> str:
        text = shown(value, "+z.1f")
        return text if counts or value is None else f"({text})"

    rows = [("station", "phase", "time", "distance_deg", "residual_s", "residual_deg", "residual_s_per_deg")]
    for arrival in event.arrivals:
        off = location.residuals[arrival.id]
        rows.append(
            (
                arrival.array,
                arrival.phase if off.branch in ("", arrival.phase) else f"{arrival.phase} as {off.branch}",
                format_time(arrival.time_s, 1).split()[-1],
                shown(off.distance_deg, ".2f"),
                cell(off.time_s, off.time_defining),
                cell(off.backazimuth_deg, off.backazimuth_defining),
                cell(off.slowness_s_per_km and off.slowness_s_per_km * KM_PER_DEG, off.slowness_defining),
            )
        )
    return table(rows)
