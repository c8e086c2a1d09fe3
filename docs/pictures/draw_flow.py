"""Redraws the picture of docs/tasks/your-own-pde.md: python docs/pictures/draw_flow.py"""

import runpy
from pathlib import Path

HERE = Path(__file__).resolve().parent

figure = runpy.run_path(str(HERE.parents[1] / "examples" / "porous_flow.py"))["picture"]()
figure.savefig(HERE / "flow.png", dpi=110, metadata={"Software": None})
