"""Run ArrayView beside its peers and print the ratios: python -m tests.benchmarks [NAME...] [--pyrocko PYTHON]"""

import argparse
import cProfile
import json
import os
import platform
import pstats
import subprocess
import sys
import tempfile
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from tests.benchmarks.measuring import Row, Summary

#: Each is a function of that name, in that module.
BENCHMARKS = {
    **dict.fromkeys(
        ("sliding_fk", "sliding_command", "one_map", "response", "vespagram", "adaptive_stacking"), "kernels"
    ),
    "fk_command": "commands",
    **dict.fromkeys(("detector", "detect_command", "busy_day", "first_detection"), "detection"),
    **dict.fromkeys(("correlation", "correlation_memory", "correlation_noise", "correlation_score"), "infrasound"),
    **dict.fromkeys(("panning", "latency", "band_change", "stalls", "start"), "window"),
    **dict.fromkeys(("day", "archive", "stepping"), "memory"),
    "vespagram_memory": "stacks_memory",
    **dict.fromkeys(("accepting_one", "accepting_all", "relocating"), "large_projects"),
    **dict.fromkeys(("exporting", "event_sheet"), "exports"),
    "limits": "limits",
    "sparse_archive": "sparse",
    **dict.fromkeys(("live_day", "live_delay"), "live"),
}


def run_here(name, profiled, report):
    """Run one benchmark in this process, and write its rows to the file `report`."""
    benchmark = getattr(import_module(f"tests.benchmarks.{BENCHMARKS[name]}"), name)
    profile = cProfile.Profile()
    rows = profile.runcall(lambda: list(benchmark())) if profiled else list(benchmark())
    report.write_text(json.dumps([asdict(row) for row in rows], default=lambda number: number.item()))
    if profiled:
        pstats.Stats(profile).sort_stats("tottime").print_stats("arrayview", 15)


def run_apart(name, arguments):
    """The rows of one run, or None if it failed. In a process of its own, it inherits no caches, threads or memory."""
    with tempfile.TemporaryDirectory() as home:
        report = Path(home, "rows.json")
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "ARRAYVIEW_HOME": home}
        environment |= {"ARRAYVIEW_PYROCKO": arguments.pyrocko} if arguments.pyrocko else {}
        command = [sys.executable, "-m", "tests.benchmarks", name, "--here", report, *["--profile"] * arguments.profile]
        if subprocess.call(command, env=environment):
            return None
        return [Row(**row) for row in json.loads(report.read_text())]


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__.split(":")[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}; all by default")
    parser.add_argument("--pyrocko", metavar="PYTHON", help="the Python of an environment that has Pyrocko")
    parser.add_argument("--profile", action="store_true", help="add the main thread's profile, which slows it")
    parser.add_argument("--runs", type=int, default=3, help="how often each is run, for its median and range (3)")
    parser.add_argument("--here", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    if arguments.here:
        return run_here(arguments.names[0], arguments.profile, arguments.here)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(Summary.HEADING, flush=True)
    failed = False
    for name in arguments.names or BENCHMARKS:
        runs = [run_apart(name, arguments) for _ in range(1 if arguments.profile else max(arguments.runs, 1))]
        summaries = [Summary(rows) for rows in zip(*filter(None, runs), strict=True)]
        print(*summaries, sep="\n", flush=True)
        failed |= None in runs or not all(summary.agrees for summary in summaries)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
