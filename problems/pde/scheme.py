"""Cell-centred finite volumes, with harmonic means on the faces and upwind convection."""

import numpy as np
import scipy.sparse as sp

from duhamel.model.maths.box import harmonic_means, refined
from duhamel.model.maths.loads import FIRST, LAST, Load
from duhamel.problems.pde.equation import Equation, common_blocks


def matrix(equation: Equation) -> sp.csr_array:
    """A, for a grid that can be stored. The first axis is the most significant."""
    diffusion = refined(equation.diffusion, equation.cells)
    index = np.arange(equation.dimension).reshape(equation.cells)
    diagonal, size = refined(equation.reaction, equation.cells).ravel(), equation.dimension
    total = sp.csr_array(sp.diags_array(diagonal))
    for k, axis in enumerate(equation.axes):
        inner = range(0 if axis.periodic else 1, axis.cells)
        above, below, weights = (
            np.take(array, inner, k).ravel()
            for array in (index, np.roll(index, 1, k), harmonic_means(diffusion, k) / axis.step**2)
        )
        flow = axis.velocity / axis.step
        up, down = weights + max(flow, 0), weights + max(-flow, 0)
        rows, columns = [below, above, above, below], [below, below, above, above]
        entries = [up, -up, down, -down]
        for end, face, outflow in zip((0, -1), axis.faces, (-flow, flow), strict=False):
            if face is not None:
                rows.append(np.ravel(np.take(index, end, k)))
                columns.append(rows[-1])
                entries.append(
                    2 * np.ravel(np.take(diffusion, end, k)) / axis.step**2 + max(outflow, 0)
                )
        where = np.concatenate(rows), np.concatenate(columns)
        total = total + sp.csr_array((np.concatenate(entries), where), shape=(size, size))
    return total


def load(equation: Equation) -> Load:
    """b: the source, and what the boundary values add to the cells beside them."""
    loaded = [k for k, axis in enumerate(equation.axes) if any(axis.faces)]
    if not loaded:
        return Load(equation.cells, equation.source)
    blocks = common_blocks(equation.diffusion, equation.source)
    marked = tuple(k for k in loaded if blocks[k] < equation.cells[k])
    shape = (*blocks, *[1] * len(marked))
    diffusion = refined(equation.diffusion, blocks).reshape(shape)
    values = np.tile(refined(equation.source, blocks).reshape(shape), [3] * len(marked) or 1)
    for k in loaded:
        axis = equation.axes[k]
        flow = axis.velocity / axis.step
        for end, kind, face, inflow in zip(
            (0, -1), (FIRST, LAST), axis.faces, (flow, -flow), strict=True
        ):
            layer: list = [slice(None)] * values.ndim
            layer[k] = slice(end, end + 1 or None)
            added = (2 * diffusion[tuple(layer)] / axis.step**2 + max(inflow, 0)) * (face or 0)
            if k in marked:
                layer[len(blocks) + marked.index(k)] = slice(kind, kind + 1)
            values[tuple(layer)] += added
    return Load(equation.cells, values, marked)
