"""arrayview replay: play a recording as live data, from a SeedLink server on this computer."""

import argparse
import math
import time

from arrayview.cli import options
from arrayview.cli.loading import span_of
from arrayview.core.errors import InputError
from arrayview.core.sizes import check_size
from arrayview.core.spans import Window
from arrayview.io.services.seedlink.playlist import records_in
from arrayview.io.services.seedlink.server import ReplayServer
from arrayview.io.waveforms.dataset import open_dataset
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the recording, its speed and the server's port."""
    add = parser.add_argument
    add("data", nargs="+", metavar="DATA", help="waveform files or folders")
    add("--select", action="append", default=[], metavar="GLOB", help="play only these NET.STA.LOC.CHA")
    add("--start", type=options.time, metavar="TIME", help="ISO 8601, UTC unless it gives an offset")
    add("--length", type=options.positive, metavar="S", help="in seconds")
    add("--end", type=options.time, metavar="TIME")
    pace = parser.add_mutually_exclusive_group().add_argument
    pace("--speed", type=options.positive, default=1.0, metavar="N", help="play this many times as fast as it was")
    pace("--at-once", dest="speed", action="store_const", const=math.inf, help="play as fast as the client reads")
    add("--port", type=int, default=18000, metavar="N", help="on 127.0.0.1 (default 18000; 0 for any free one)")
    add("--protocol", type=int, choices=(3, 4), default=4, help="the highest version of SeedLink to offer")


def run(arguments: argparse.Namespace) -> None:
    """Serve until the process is stopped. The recording starts to play when the first client connects."""
    if not 0 <= arguments.port < 65536:
        raise InputError(f"--port must be from 0 to 65535, not {arguments.port}.")
    dataset, selection = open_dataset(Sources(tuple(arguments.data))), Selection(tuple(arguments.select))
    extents, warnings = dataset.require_waveforms(), list(dataset.warnings)
    whole = Window.between(min(each.start_s for each in extents), max(each.end_s for each in extents) + 1e-3)
    span = span_of(arguments, whole)
    chosen = [each for each in dataset.extents_in(span) if selection.allows(each.channel_id)]
    check_size(1, sum((min(e.end_s, span.end_s) - max(e.start_s, span.start_s)) * e.sampling_rate_hz for e in chosen))
    records = records_in(dataset, span, selection.allows, warnings)
    with ReplayServer(records, arguments.speed, port=arguments.port, protocol=arguments.protocol) as server:
        for warning in warnings:
            print(f"Warning: {warning}")
        print(f"Playing {len(server.channel_ids)} channels from {span} at {server.address}. Ctrl+C stops.", flush=True)
        wait_until_stopped()


def wait_until_stopped() -> None:
    """Sleep until a signal ends the process."""
    while True:
        time.sleep(1.0)
