"""What all results can do: print, show in a notebook, and save themselves."""

import importlib
import os
from typing import TYPE_CHECKING, Any, ClassVar, Self

from duhamel import __version__
from duhamel.record import fields_of
from duhamel.reports import format_for, image_format, render
from duhamel.reports.document import Detail, flattened, kind_of
from duhamel.reports.files import write_atomically

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Printable:
    """A mixin for a result with `to_dict`."""

    #: The "kind" of its JSON, and its module in `duhamel.reports.kinds`.
    kind: ClassVar[str]
    #: The release that made the result, which is an earlier one only if it was loaded.
    version = __version__

    @classmethod
    def of(cls, result: Any, **more: Any) -> Self:
        """The same result as this class, with further or other fields."""
        return cls(**fields_of(result) | more)

    def report(self, format: str = "table") -> str:
        """The result as table, json, csv, markdown, latex or html."""
        return render(self, format)

    def save(self, path: str | os.PathLike, *, format: str | None = None) -> None:
        """Write a report, whole or not at all. By default the suffix gives the format."""
        write_atomically(path, self.report(format or format_for(path)))

    def to_frame(self) -> "pandas.DataFrame":
        """A table with the rows and the dotted columns of the CSV. A sweep's axes come first."""
        import pandas

        rows = kind_of(self).records(self.to_dict())  # type: ignore[attr-defined]
        frame = pandas.DataFrame(map(flattened, rows))
        axes = {name: name.removeprefix("point.") for name in map(str, frame)}
        return frame.rename(columns={old: new for old, new in axes.items() if new not in frame})

    def __repr__(self) -> str:
        return self.report().rstrip("\n")

    def _repr_markdown_(self) -> str:
        from duhamel.reports.formats import markdown

        return markdown.render(self, Detail.TABLES)  # Deriving formulas would take seconds.


class Plottable(Printable):
    """A result with a plot."""

    def plot(self, path: str | os.PathLike | None = None, *, ax: Any = None) -> "Figure":
        """The Matplotlib figure, also saved if a .png, .pdf or .svg file is named.

        With `ax`, one Axes or several of your own, the first panels are drawn on those.
        """
        from duhamel.reports.images import image

        figure = importlib.import_module(f"duhamel.reports.plots.{self.kind}").figure(self, ax)
        if path is not None:
            write_atomically(path, image(figure, image_format(path)))
        return figure
