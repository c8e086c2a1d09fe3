"""Reordered, re-encoded and re-spaced copies of each text format are never misread."""

import gzip
import io
import json
import re
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers import read_system, table, text
from duhamel.problems.readers.cells import RowParser
from systems import read_matrix


def rows(matrix, between, spell=repr):
    return [between.join(map(spell, row)) for row in matrix.tolist()]


def listed(matrix, random, spell):
    """A line for each entry, in random order."""
    return [spell(i, j, float(matrix[i, j])) for i, j in random.permutation(np.argwhere(matrix))]


def numbered(lines, label):
    return [label.format(k) + line for k, line in enumerate(lines, 1)]


def named_triplets(matrix, random):
    order = random.permutation(3)
    lines = listed(matrix, random, lambda *cells: ",".join(str(cells[k]) for k in order))
    return [",".join(["row", "col", "value"][k] for k in order), *lines]


def boeing(matrix, random):
    file = io.StringIO()
    scipy.io.hb_write(file, sp.csc_array(matrix))
    return file.getvalue().splitlines()


def octave(matrix, random):
    sizes = [
        f"# nnz: {np.count_nonzero(matrix)}",
        f"# rows: {len(matrix)}",
        f"# columns: {len(matrix)}",
    ]
    lines = listed(matrix, random, lambda i, j, v: f"{i + 1} {j + 1} {v}")
    return ["# name: A", "# type: sparse matrix", *sizes, *lines]


WRITERS = {
    "triplets": lambda a, r: listed(a, r, lambda i, j, v: f"{i + 1} {j + 1} {v}"),
    "triplets from 0": lambda a, r: listed(a, r, lambda i, j, v: f"{i},{j},{v:g}"),
    "named triplets": named_triplets,
    "Abaqus": lambda a, r: listed(
        a,
        r,
        lambda i, j, v: f"{7 * (i // 2) + 1},{i % 2 + 1}, {7 * (j // 2) + 1},{j % 2 + 1}, {v:.9e}",
    ),
    "Harwell-Boeing": boeing,
    "Octave": octave,
    "sparse display": lambda a, r: listed(a, r, lambda i, j, v: f"  ({i + 1},{j + 1})  {v}"),
    "fractions": lambda a, r: rows(a, " ", lambda v: str(Fraction(v))),
    "NumPy": lambda a, r: str(a).splitlines(),
    "JSON": lambda a, r: json.dumps({"n": len(a), "A": a.tolist()}, indent=1).splitlines(),
    "Mathematica": lambda a, r: ["{{" + "}, {".join(rows(a, ", ")) + "}}"],
    "MATLAB": lambda a, r: ["A = [", *(row + ";" for row in rows(a, " ")), "];"],
    "MATLAB rows": lambda a, r: [row + ";" for row in rows(a, " ")],
    "MATLAB display": lambda a, r: ["K =", "", "  1.0e+02 *", *rows(a / 100, "  ")],
    "R": lambda a, r: [
        " ".join(numbered([""] * len(a), " [,{}]")),
        *numbered(rows(a, " "), "[{},] "),
    ],
    "R table": lambda a, r: [
        " ".join(numbered([""] * len(a), '"V{}"')),
        *numbered(rows(a, " "), '"{}" '),
    ],
    "notes": lambda a, r: [row + r.choice(["", ",ok", ",see row 2"]) for row in rows(a, ",")],
    "Markdown": lambda a, r: [
        "| u " * len(a) + "|",
        "|---" * len(a) + "|",
        *(f"| {row} |" for row in rows(a, " | ")),
    ],
}
#: A short list can leave a question open.
MAY_BE_REFUSED = {"triplets", "triplets from 0", "named triplets", "Abaqus"}


def copy_of(lines, random):
    gap = random.choice([" ", "   ", "\t", "\N{NO-BREAK SPACE}"])
    lines = [line if line.startswith("#") else re.sub(" +", gap, line) for line in lines]
    lines = [line + random.choice(["", " "]) for line in lines]
    if random.random() < 0.2:
        lines = ["Here it is:", "```", *lines, "```"]
    end = random.choice(["\n", "\r\n", "\r", "\n\n"])
    content = end.join(lines) + random.choice(["", end])
    data = content.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]))
    return gzip.compress(data) if random.random() < 0.2 else data


@pytest.mark.parametrize("writer", WRITERS)
def test_copies_give_the_same_matrix(tmp_path, writer):
    random, read = np.random.default_rng(1), 0
    for _ in range(40):
        size = random.integers(2, 6)
        matrix = random.integers(-9, 9, (size, size)) * (random.random((size, size)) < 0.7)
        matrix = (matrix + 10 * np.eye(size)) / random.choice([1, 4])
        if writer == "Abaqus":  # Its files have one triangle only if the matrix is symmetric.
            matrix += matrix.T * (matrix == 0) / 2
        (tmp_path / "a").write_bytes(copy_of(WRITERS[writer](matrix, random), random))
        try:
            found = sp.csr_array(read_matrix(tmp_path / "a")).toarray()
        except DuhamelError as error:
            assert "--layout" in str(error) and (writer in MAY_BE_REFUSED or size == 3)
            continue
        assert found.shape == matrix.shape and np.allclose(found, matrix, rtol=1e-15, atol=0)
        read += 1
    assert read >= 25


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("label", ["", "r{}", '"r{}"'])
@pytest.mark.parametrize(
    "spell", [repr, '"{}"'.format, lambda v: f"({v}+2j)", lambda v: f"{v:.3e}".replace("e", "D")]
)
def test_large_tables_take_the_fast_path_across_blocks(
    tmp_path, monkeypatch, delimiter, label, spell
):
    matrix = np.random.default_rng(0).integers(-99, 99, (9, 9)) / 4
    lines = numbered(rows(matrix, delimiter, spell), label and label + delimiter)
    content = "\n".join(["Title", *lines])
    (tmp_path / "a").write_text(content.replace(".", ",") if delimiter == ";" else content)
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 100)
    monkeypatch.delattr(RowParser, "_row")
    assert np.array_equal(read_matrix(tmp_path / "a").real, matrix)


def test_a_fault_in_a_late_block_has_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 20)
    for last, message in {"1;x": "line 41: 'x'", "1;2,5": "line 41: .* decimal marks"}.items():
        (tmp_path / "a").write_text("1.5;2\n" * 40 + last)
        with pytest.raises(DuhamelError, match=message):
            read_matrix(tmp_path / "a")


def test_a_table_past_the_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.delattr(RowParser, "parse")
    # The archive is cut short, which only reading to its end would show.
    (tmp_path / "a").write_bytes(gzip.compress((b"1," * 5999 + b"1\n") * 3000, 1)[:-99])
    with pytest.raises(DuhamelError, match="table is over the limit"):
        read_system(tmp_path / "a")
    (tmp_path / "a").write_text(("1," * 49 + "1\n") * 201_000)
    with pytest.raises(DuhamelError, match="10,050,000 stored entries are over the limit"):
        read_system(tmp_path / "a")
    monkeypatch.setattr(table, "MAX_ENTRIES", 10)
    (tmp_path / "a").write_text("1 1 1\n" * 200_000)
    with pytest.raises(DuhamelError, match="lines, over the limit"):
        read_system(tmp_path / "a")
