"""The call graph of a bloq, drawn from the top down."""

from dataclasses import dataclass

import sympy
from matplotlib.figure import Figure
from qualtran import Bloq

from duhamel.bloqs._framework.atoms import Size
from duhamel.reports.call_graph import ORACLES, OTHER, CallNode, call_tree
from duhamel.reports.drawings import canvas
from duhamel.reports.drawings.canvas import GREY, NAME_SIZE, NOTE_SIZE, PADDING

#: In inches: a box's height, the space beside it, that between levels, and a line of a count.
_HEIGHT, _GAP, _DROP, _NOTE_LINE = 0.32, 0.18, 0.2, 0.15


@dataclass
class _Placed:
    node: CallNode
    caller: "_Placed | None"
    times: str = ""
    x: float = 0.0
    y: float = 0.0

    @property
    def width(self) -> float:
        return canvas.width_of(self.node.name, NAME_SIZE) + 2 * PADDING

    @property
    def room(self) -> float:
        """The width to reserve. The count is right of the arrow, and may extend past the box."""
        return max(self.width, 2 * canvas.width_of(self.times, NOTE_SIZE) + PADDING) + _GAP


def draw_call_graph(bloq: Bloq) -> Figure:
    """The bloqs between this one and the oracles, as a Matplotlib figure.

    An arrow gives the calls that one use of the bloq above makes, inverted and controlled ones
    included. Only bloqs that query an oracle are opened, each once, and single gates are left out.
    """
    canvas.check_bloq(bloq)
    seen: set[tuple] = set()
    level = [_Placed(_opened_once(call_tree(bloq), seen), None)]
    placed = list(level)
    while level := _below(level, seen):
        placed += level
    left, right = min(p.x - p.width / 2 for p in placed), max(p.x + p.room / 2 for p in placed)
    figure, axes = canvas.page(left, right, -_HEIGHT / 2, placed[-1].y + _HEIGHT / 2)
    for each in placed:
        node, top = each.node, each.y - _HEIGHT / 2
        colours = canvas.CALLER if node.queries else canvas.PLAIN
        colours = canvas.ORACLE if node.name in ORACLES.values() else colours
        canvas.box(axes, each.x, each.y, each.width, _HEIGHT, colours)
        canvas.write(axes, each.x, each.y, node.name, NAME_SIZE)
        if each.caller is not None:
            start = each.caller.y + _HEIGHT / 2
            bend = start + _DROP / 2
            xs, ys = [each.caller.x, each.caller.x, each.x, each.x], [start, bend, bend, top]
            axes.plot(xs, ys, color=GREY, lw=0.8, zorder=1)
            axes.plot(each.x, top - 0.035, "v", color=GREY, ms=4)
            where = each.x + PADDING / 2, top - 0.02
            canvas.write(axes, *where, each.times, NOTE_SIZE, ha="left", va="bottom")
    return figure


def _per_call(total: Size, node: CallNode) -> sympy.Expr:
    return sympy.factor(sympy.sympify(total) / node.calls)


def _opened_once(node: CallNode, seen: set[tuple]) -> CallNode:
    """The node, without its callees if the same branch is in `seen`. Otherwise it is added."""
    key = node.name, *(_per_call(node.totals[oracle], node) for oracle in ORACLES)
    if node.callees and key in seen:
        return node._replace(name=f"{node.name} (again)", callees=())
    seen.add(key)
    return node


def _below(level: list[_Placed], seen: set[tuple]) -> list[_Placed]:
    """The next level. Callees are centred under their caller, or shifted right if crowded."""
    row: list[_Placed] = []
    for caller in level:
        shown = [_opened_once(node, seen) for node in caller.node.callees if node.name != OTHER]
        callees = [
            _Placed(node, caller, canvas.amount(_per_call(node.calls, caller.node)))
            for node in _widest_in_the_middle(shown)
        ]
        x = caller.x - sum(each.room for each in callees) / 2
        if row:
            x = max(x, row[-1].x + row[-1].room / 2)
        for each in callees:
            each.x, x = x + each.room / 2, x + each.room
        row += callees
    lines = max((each.times.count("\n") + 1 for each in row), default=0)
    for each in row:
        each.y = level[0].y + _HEIGHT + _DROP + lines * _NOTE_LINE
    return row


def _widest_in_the_middle(shown: list[CallNode]) -> list[CallNode]:
    """The callees to draw, with the opened ones in the middle to keep the tree centred."""
    leaves = [callee for callee in shown if not callee.callees]
    half = (len(leaves) + 1) // 2
    return [*leaves[:half], *(callee for callee in shown if callee.callees), *leaves[half:]]
