"""The paper's experiments, recomputed."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duhamel.printable import Plottable
from duhamel.record import fields_of, record
from duhamel.reports.files import make_folder, write_atomically
from duhamel.sim.paper import reproduce

if TYPE_CHECKING:
    from duhamel.sim.paper.willow import WillowReport


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Plottable, reproduce.PaperResults):
    """What `duhamel.reproduce` returns. `plot` draws the four panels of section 5."""

    kind = "reproduce"

    willow: "WillowReport | None" = None

    @property
    def inputs(self) -> dict[str, Any]:
        return {"engine": self.engine, "willow": self.willow is not None}

    def save_figures(self, folder: str | os.PathLike) -> None:
        """Write the paper's two figures, as validation and kernel, each as .pdf and .png."""
        from duhamel.reports.images import image
        from duhamel.reports.plots.reproduce import kernel_figure

        figures = {"validation": self.plot(), "kernel": kernel_figure()}
        files = {
            f"{name}.{suffix}": image(figure, suffix)
            for name, figure in figures.items()
            for suffix in ("pdf", "png")
        }
        make_folder(folder)
        for name, content in files.items():
            write_atomically(Path(folder, name), content)

    def to_dict(self) -> dict[str, Any]:
        rows = [{**row.ours._asdict(), "published": row.published} for row in self.rows]
        refinement = [{**vars(quote), "agrees": quote.agrees} for quote in self.refinement]
        entries = fields_of(self) | {"agrees": self.agrees, "rows": rows, "refinement": refinement}
        entries["willow"] = self.willow and self.willow.to_dict()
        return record("reproduce", **entries, inputs=self.inputs)
