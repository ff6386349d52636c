"""arrayview pixels: what the correlation detector finds in each band and window."""

import argparse

import numpy as np

from arrayview.api.pixels import pixels as find_pixels
from arrayview.api.pixels import write_pixels
from arrayview.cli import methods, options, predicting
from arrayview.cli.figures import write_figure
from arrayview.cli.preparing import prepare
from arrayview.cli.reporting import progress_bar, report, table
from arrayview.core.errors import InputError
from arrayview.io.results.pixel_tables import check_pixel_path, pixel_numbers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments for the recipe, the delay model and the file to write."""
    options.add_data(parser)
    parser.add_argument("--recipe", metavar="NAME_OR_FILE", help="the bands and the hidden sources, as for detect")
    parser.add_argument("--output", metavar="FILE", help="write the pixels as .csv or .npz")
    methods.add_wavefront(parser)
    predicting.add_marks(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Find the pixels, write them if asked to, and print how many each band has."""
    if arguments.band:
        raise InputError("The bands are those of the recipe. Write it with detect --save-recipe and change them there.")
    if arguments.output:
        check_pixel_path(arguments.output)
    data = prepare(arguments, sliding=True)
    with progress_bar("Correlating") as progress:
        span = methods.span_arguments(arguments, data.span, sliding=False)
        pixels = find_pixels(data.analysis, recipe=arguments.recipe, progress=progress, **span)
    if arguments.output:
        write_pixels(arguments.output, pixels)
    data, prediction = predicting.predicted(arguments, data)
    write_figure(arguments, pixels, **predicting.marks_of(arguments, prediction))
    numbers, edges_hz = pixel_numbers(pixels, pixels.unit), pixels.settings.edges_hz
    counts = np.histogram(pixels.frequency_hz, edges_hz)[0].tolist()
    rows = [(f"{edges_hz[at]:.3g}–{edges_hz[at + 1]:.3g}", str(count)) for at, count in enumerate(counts)]
    listed = [dict(zip(numbers.header, row, strict=True)) for row in numbers.rows] if arguments.json else []
    result = {"pixels": listed, "channels": pixels.channels}
    summary = f"{len(pixels)} pixels from {pixels.span}"
    report(arguments, result, data.warnings, table([("band (Hz)", "pixels"), *rows]), summary)
