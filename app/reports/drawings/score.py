"""The musical score of a bloq: one line for each register, and one box for each step."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from qualtran import Bloq
from qualtran.bloqs.bookkeeping import Allocate, Free

from duhamel.bloqs._framework.atoms import Rotation
from duhamel.bloqs._framework.counts import count, queried_oracle
from duhamel.bloqs._framework.routine import Conditional, Inverse, Routine
from duhamel.bloqs._framework.tape import Loop, Op, Ops, each_op, inverted
from duhamel.bloqs._framework.trace import SCRATCH, trace
from duhamel.model.errors import DuhamelError
from duhamel.reports.drawings import canvas
from duhamel.reports.drawings.canvas import GREY, INK, NAME_SIZE, NOTE_SIZE, PADDING

#: In inches: between two lines, between two boxes, and the height of a line of a box's note.
_ROW, _GAP, _NOTE_LINE = 0.55, 0.22, 0.15
#: Beyond this many steps a score is too wide to read.
MAX_STEPS = 60


class _Box(NamedTuple):
    name: str
    note: str
    colours: tuple[str, str]
    rows: list[int]
    left: float
    width: float


class _LoopFrame(NamedTuple):
    times: Any
    left: float
    right: float
    depth: int


def draw_score(bloq: Bloq) -> Figure:
    """One level of a bloq as a Matplotlib figure, with time running from left to right.

    A box shows the queries that its step makes, and a dashed frame marks steps that repeat. The
    bloq is never decomposed, so it may be of any size or hold symbols.
    """
    canvas.check_bloq(bloq)
    if not isinstance(bloq, Routine):
        raise DuhamelError(
            f"{type(bloq).__name__} is not one of Duhamel's bloqs. Draw it by "
            "qualtran.drawing.draw_musical_score."
        )
    steps, sizes = _steps(bloq), list(bloq.registers.items())
    ops = [op for op, _ in each_op(steps) if _is_drawn(op)]
    if len(ops) > MAX_STEPS:
        raise DuhamelError(f"{bloq} has {len(ops)} steps, and a score shows at most {MAX_STEPS}.")
    lines = {i: f"{name} ({canvas.amount(n)})" for i, (name, n) in enumerate(sizes) if n != 0}
    if any(SCRATCH in op.qubits for op in ops):
        lines[SCRATCH] = "scratch"
    layout = _ScoreLayout(list(lines))
    layout.place(steps, 0)
    return _draw(layout, list(lines.values()))


def _steps(bloq: Routine) -> Ops:
    if isinstance(bloq, Inverse):
        return inverted(_steps(bloq.inner))
    if isinstance(bloq, Conditional):
        return [Op(bloq, tuple(i for i, n in enumerate(bloq.registers.values()) if n != 0))]
    return trace(bloq)


def _is_drawn(op: Op) -> bool:
    return bool(op.qubits) and not isinstance(op.bloq, Allocate | Free)


class _ScoreLayout:
    """Puts each box as far left as the boxes before it allow."""

    def __init__(self, lines: list[int]) -> None:
        self._lines = lines
        self.free = [_GAP] * len(lines)
        self.boxes: list[_Box] = []
        self.frames: list[_LoopFrame] = []

    def place(self, steps: Ops, depth: int) -> None:
        for step in steps:
            if isinstance(step, Op):
                if _is_drawn(step):
                    self._place_box(step)
            elif step.times == 1:
                self.place(step.body, depth)
            elif any(_is_drawn(op) for op, _ in each_op(step.body)):
                self._place_loop(step, depth)

    def _place_loop(self, loop: Loop, depth: int) -> None:
        left = max(self.free)
        self.free = [left + _GAP] * len(self.free)
        self.place(loop.body, depth + 1)
        right = max(*self.free, left + canvas.width_of(_repeats(loop.times), NOTE_SIZE))
        self.frames.append(_LoopFrame(loop.times, left, right, depth))
        self.free = [right + _GAP] * len(self.free)

    def _place_box(self, op: Op) -> None:
        rows = sorted(self._lines.index(line) for line in op.qubits)
        oracle = queried_oracle(op.bloq)
        name, note = _name(op.bloq), "" if oracle else _queries(op.bloq)
        colours = canvas.ORACLE if oracle else canvas.CALLER if note else canvas.PLAIN
        text_width = max(canvas.width_of(name, NAME_SIZE), canvas.width_of(note, NOTE_SIZE))
        width = text_width + 2 * PADDING
        spanned = range(rows[0], rows[-1] + 1)
        left = max(self.free[row] for row in spanned)
        for row in spanned:
            self.free[row] = left + width + _GAP
        self.boxes.append(_Box(name, note, colours, rows, left, width))


def _name(bloq: Bloq) -> str:
    if isinstance(bloq, Rotation):
        return "Phase" if bloq.axis == "phase" else f"R{bloq.axis}"
    return f"controlled\n{_name(bloq.inner)}" if isinstance(bloq, Conditional) else str(bloq)


def _queries(bloq: Bloq) -> str:
    counts = count(bloq)
    made = ((oracle, n) for oracle, n in (("U_A", counts.A), ("O_b", counts.b)) if n != 0)
    return "\n".join(f"{oracle}: {canvas.amount(n)}" for oracle, n in made)


def _repeats(times: Any) -> str:
    return f"{canvas.amount(times)} times"


def _draw(layout: _ScoreLayout, labels: list[str]) -> Figure:
    end, bottom = max(layout.free), (len(labels) - 1) * _ROW + _ROW / 2
    levels = max((frame.depth + 1 for frame in layout.frames), default=0)
    captions = max((_repeats(f.times).count("\n") + 1 for f in layout.frames), default=0)
    margin = _ROW / 2 + levels * (captions * _NOTE_LINE + PADDING / 2)
    left = -max(canvas.width_of(label, NAME_SIZE) for label in labels) - PADDING
    figure, axes = canvas.page(left, end, -margin, bottom)
    for row, label in enumerate(labels):
        axes.plot([0, end], [row * _ROW] * 2, color=INK, lw=1, zorder=1)
        canvas.write(axes, -PADDING / 2, row * _ROW, label, NAME_SIZE, ha="right")
    for step in layout.boxes:
        _draw_box(axes, step)
    for times, start, stop, depth in layout.frames:
        top = -_ROW / 2 - (levels - 1 - depth) * (captions * _NOTE_LINE + PADDING / 2)
        xs, ys = [start, stop, stop, start, start], [top, top, bottom, bottom, top]
        axes.plot(xs, ys, color=GREY, lw=0.8, ls="--")
        canvas.write(axes, (start + stop) / 2, top - 0.02, _repeats(times), NOTE_SIZE, va="bottom")
    return figure


def _draw_box(axes: Axes, step: _Box) -> None:
    """Draw one step. A line that it does not touch crosses its box, dotted."""
    first, last, x = step.rows[0], step.rows[-1], step.left + step.width / 2
    height = (last - first + 0.8) * _ROW
    canvas.box(axes, x, (first + last) * _ROW / 2, step.width, height, step.colours)
    for row in set(range(first, last)) - set(step.rows):
        axes.plot([step.left, step.left + step.width], [row * _ROW] * 2, ":", color=GREY, lw=1)
    # The text goes in the longest run of lines that the step does touch.
    gaps = np.flatnonzero(np.diff(step.rows) != 1)
    run = max(np.split(step.rows, gaps + 1), key=len)
    y = (run[0] + run[-1]) * _ROW / 2 - len(step.note.splitlines()) * _NOTE_LINE / 2
    canvas.write(axes, x, y, step.name, NAME_SIZE)
    below = y + len(step.name.splitlines()) * _NOTE_LINE * 0.7
    canvas.write(axes, x, below, step.note, NOTE_SIZE, va="top", color=GREY)
