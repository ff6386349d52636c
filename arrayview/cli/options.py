"""The arguments that many commands share."""

import argparse
import math

from arrayview.core.beams.stacks import STACKS
from arrayview.core.errors import InputError
from arrayview.core.quality.responses import RESPONSES
from arrayview.core.recording import Recording
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.times import parse_time


def time(text: str) -> float:
    try:
        return parse_time(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be above zero, not {text}")
    return value


def count(text: str) -> int:
    if (value := int(text)) < 1:
        raise argparse.ArgumentTypeError(f"must be 1 or more, not {text}")
    return value


def shift(text: str) -> tuple[str, float]:
    glob, _, seconds = text.rpartition("=")
    if not glob:
        raise argparse.ArgumentTypeError(f"write GLOB=SECONDS, not {text}")
    return glob, number(seconds)


def add_stations(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--stations", action="append", default=[], metavar="FILE", help="coordinates: a file or a folder")
    add("--columns", metavar="NAMES", help="the columns of a station table, as in station,lon,lat,elevation_m")
    add("--select", action="append", default=[], metavar="GLOB", help="use only these NET.STA.LOC.CHA")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave these channels out")


def add_data(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    add = parser.add_argument
    add("data", nargs="+" if required else "*", metavar="DATA", help="waveform files or folders, or a project")
    add_stations(parser)
    add("--flip", action="append", default=[], metavar="GLOB", help="reverse the polarity of these channels")
    add("--shift", action="append", default=[], type=shift, metavar="GLOB=S", help="add seconds to their times")
    add("--response", choices=[name for name in RESPONSES if name], help="remove responses, or simulate one")
    add("--events", action="append", default=[], metavar="FILE", help="a catalogue")
    add("--start", type=time, metavar="TIME", help="ISO 8601, UTC unless it gives an offset")
    add("--length", type=positive, metavar="S", help="in seconds")
    add("--end", type=time, metavar="TIME")
    add("--band", type=positive, nargs=2, metavar=("LOW", "HIGH"), help="pass band in Hz")
    add("--causal", action="store_true", help="filter forward only (the default is zero-phase)")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_grid(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-slowness", type=positive, metavar="S_PER_KM", help="the map's radius")
    parser.add_argument("--grid", type=int, metavar="N", help="grid points along each side of the map")


def add_stack(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stack", choices=list(STACKS), default="linear")
    parser.add_argument("--power", type=number, metavar="N", help="of the root (4) or the phase weight (3)")


def add_screenshot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--screenshot", metavar="FILE.png", help="save the window once it is drawn, and exit")
    parser.add_argument("--size", type=int, nargs=2, metavar=("WIDTH", "HEIGHT"), help="of the window, in pixels")
    parser.add_argument("--theme", choices=("light", "dark"))


def unit_cautions(slowness_s_per_km: float, recording: Recording) -> list[str]:
    """Catch a slowness that was given in s/deg."""
    if abs(slowness_s_per_km) > 1 and recording.geometry.aperture_km > 1.5 and not recording.is_pressure:
        return [f"{slowness_s_per_km:g} s/km is slower than any body wave. For s/deg, divide by {KM_PER_DEG}."]
    return []
