"""Where a command's results go. The paths are checked before the work begins."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from duhamel.cli.options import OutputOptions
from duhamel.cli.streams import show
from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError
from duhamel.reports import FORMATS, format_for, image_format
from duhamel.reports.files import check_writable, write_atomically


@dataclass(frozen=True)
class Destination:
    """The report's format, its file (None for standard output), and the plot's file, if any."""

    format: str
    path: str | None
    plot: str | None

    def files_of(self, result: Any) -> dict[str, str | bytes]:
        """{file name: image} for the result's plot, or {} if no plot was asked for."""
        if self.plot is None:
            return {}
        from duhamel.reports.images import image

        return {self.plot: image(result.plot(), image_format(self.plot))}

    def deliver(self, report: str, files: Mapping[str, str | bytes]) -> None:
        """Write the files, then the report. All come rendered, so a rendering error writes none."""
        for path, content in files.items():
            write_atomically(path, content)
        if self.path is None:
            show(report, for_reading=self.format == "table")
        else:
            write_atomically(self.path, report)


def destination_of(
    output: OutputOptions,
    *,
    plot: str | None = None,
    also: Iterable[str | None] = (),
    inputs: Iterable[str | None] = (),
) -> Destination:
    """Check the report's file, the plot's and any others, against each other and the inputs."""
    path = None if output.output == "-" else output.output
    format = format_for(path or "") if output.format is None else output.format
    one_of("format", format, FORMATS)
    if plot is not None:
        image_format(plot)
    # An input may name a variable in its file, as in model.mat:K.
    read = [file for name in inputs if name for file in (name, name.rpartition(":")[0]) if file]
    written: list[str] = []
    for file in (file for file in (path, plot, *also) if file is not None):
        if os.path.isfile(file) and any(_same(file, other) for other in read):
            raise DuhamelError(f"{file!r} is an input, and would be overwritten. Name another.")
        if any(_same(file, other) for other in written):
            raise DuhamelError(f"{file!r} is named for two outputs. Give each its own file.")
        check_writable(file)
        written.append(file)
    return Destination(format, path, plot)


def _same(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
