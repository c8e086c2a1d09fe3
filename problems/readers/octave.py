"""Octave's own text format, which its `save` writes by default."""

import math
import re
from functools import partial

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.model.linalg.arrays import as_numbers, check_size
from duhamel.problems.readers import entries
from duhamel.problems.readers.source import SourceFile
from duhamel.problems.readers.text import number_stream
from duhamel.problems.readers.variables import Array, Variable, check_dense, parsed

_VARIABLE = re.compile(
    r"(?m)^# name: (.*)\n+# type: (?:global )?(.*)\n+((?:# (?!name)\w+: .*\n+)*)"
)


def recognises(source: SourceFile) -> bool:
    """Whether the text declares a variable as Octave does."""
    return "# type: " in source.head and _VARIABLE.search(source.head) is not None


def variables(source: SourceFile) -> dict[str, Variable]:
    """The numeric variables, and the numeric fields of structs."""
    text = source.text
    found: dict[str, Variable] = {}
    starts = list(_VARIABLE.finditer(text))
    for start, end in zip(starts, [*(s.start() for s in starts[1:]), len(text)], strict=True):
        name, kind = start[1].strip(), start[2].strip()
        if re.search(r"(?:matrix|scalar|^bool)$", kind):
            sizes = {key: int(size) for key, size in re.findall(r"(\w+): (\d{1,18})", start[3])}
            load = partial(_load, kind=kind, sizes=sizes, body=text[start.end() : end])
            # Two structs may have a field of the same name.
            found[f"{len(found) + 1}.{name}" if name in found else name] = parsed(source, load)
    return found


def _load(source: SourceFile, kind: str, sizes: dict[str, int], body: str) -> Array:
    shape: tuple[int, ...] = (sizes.get("rows", 0), sizes.get("columns", 0))
    sparse, parts = "sparse" in kind, 2 if "complex" in kind else 1
    check_size(shape, sizes.get("nnz", 0) if sparse else 0)
    if "permutation" in kind:
        raise DuhamelError("A permutation matrix is not read. Save sparse(A) or full(A).")
    body = re.sub(r"(?m)^#.*", "", body) if "#" in body else body
    numbers = number_stream(re.sub(r"[(),]", " ", body) if parts == 2 else body)

    if "ndims" in sizes:
        axes = sizes["ndims"]
        shape, numbers = tuple(int(size) for size in numbers[:axes]), numbers[axes:]
    elif "rows" not in sizes:
        rows = max(len(re.findall(r"(?m)^.*\S", body)), 1)
        shape = (rows, len(numbers) // parts // rows)
    width = parts + 2 if sparse else parts
    count = (
        sizes.get("nnz", 0) if sparse else min(shape) if "diagonal" in kind else math.prod(shape)
    )
    if len(numbers) != count * width or min(shape, default=-1) < 0:
        raise DuhamelError("The numbers do not match the declared size. Is the file cut short?")
    numbers = numbers.reshape(count, width)
    values = as_numbers(numbers[:, -2] + 1j * numbers[:, -1], "A") if parts == 2 else numbers[:, -1]
    if sparse:
        if (numbers[:, :2] != np.round(numbers[:, :2])).any():
            raise DuhamelError("An index is not a whole number.")
        return entries.assemble(source, numbers[:, :2], values, shape, 1)
    if "diagonal" in kind:
        return entries.assemble(source, np.indices((count, 2))[0], values, shape, 0)
    check_dense(shape)
    return values.reshape(shape, order="F" if "ndims" in sizes else "C")
