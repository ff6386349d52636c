"""Which arguments name files to read and to write, and the guard between the two."""

import argparse
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from arrayview.core.errors import InputError
from arrayview.io.files.guard import protecting, refuse_protected
from arrayview.io.shell import expand_wildcards

#: The arguments that name what is written. Every other one that takes a path counts as an input.
_OUTPUTS = ("output", "save_recipe", "screenshot", "vespagram", "write_vespagrams", "work", "figure")
_PATH_METAVAR = re.compile("DATA|FILE|FOLDER|PATH|PICKS|PROJECT|READINGS")


def _input_names(arguments: argparse.Namespace) -> list[str]:
    # argparse has no public way to list a parser's arguments.
    actions = arguments.parser._actions
    return [each.dest for each in actions if _PATH_METAVAR.search(str(each.metavar)) and each.dest not in _OUTPUTS]


def expand_inputs(arguments: argparse.Namespace) -> None:
    """Replace each pattern among the inputs by the files that it matches, where the shell has not done so."""
    for name in _input_names(arguments):
        if isinstance(words := getattr(arguments, name), list):
            setattr(arguments, name, [path for word in words for path in expand_wildcards(word)])
        elif words:
            first, *others = expand_wildcards(words)
            if others:
                raise InputError(f"{words}: this matches {len(others) + 1} files, where only one can be taken.")
            setattr(arguments, name, first)


@contextmanager
def inputs_protected(arguments: argparse.Namespace) -> Iterator[None]:
    """Let nothing that the command writes replace one of its inputs. Named outputs are checked before any work."""
    with protecting(partial(_refuse_input, arguments)):
        for name in _OUTPUTS:
            # Some outputs may be folders, and the files in those are checked as they are written.
            if (output := getattr(arguments, name, None)) and not os.path.isdir(output):  # noqa: PTH112
                refuse_protected(Path(output))
        yield


def _refuse_input(arguments: argparse.Namespace, output: Path) -> None:
    from arrayview.io.inputs import refuse_input
    from arrayview.io.waveforms.sources import Sources
    from arrayview.project.database import read_setting
    from arrayview.project.places import is_project_file, sources_from

    values = (getattr(arguments, name) for name in _input_names(arguments))
    inputs = [path for value in values for path in (value if isinstance(value, list) else [value]) if path]
    refuse_input(inputs, output, every_file=getattr(arguments, "from_vespagrams", False))
    for path in filter(is_project_file, map(Path, inputs)):
        sources = Sources()
        # If it cannot be opened, the command will say why.
        with suppress(InputError):
            sources = sources_from(read_setting(path, "sources", {}), path)
        refuse_input(sources.paths, output)
