"""The numbers in a PETSc binary file, which does not say what type they are.

The length of the file gives their size. But 8 bytes are a real double or a complex single, and 16
are a real quadruple or a complex double. Bytes that are read as the wrong type give odd numbers, so
the numbers usually show which is meant. Where they do not, the file is refused.
"""

import numpy as np

from duhamel.model.errors import DuhamelError
from duhamel.problems.readers.source import SourceFile

SIZES = (4, 8, 16, 32)
_PRECISIONS = {4: "single", 8: "double", 16: "quadruple"}
#: For a complex number of so many bytes: how small and how large, beside its real part, its
#: imaginary part can plausibly be. They are powers of two, just beyond the reach of rounding.
_PLAUSIBLE = {8: (-36, 25), 16: (-80, 54)}
_SAMPLE = 2000
#: Fewer distinct numbers than this could fit the wrong type by chance.
_BY_CHANCE = 4


def is_complex(source: SourceFile, scalars: np.ndarray) -> bool:
    """Whether these scalars, each a row of bytes, are complex. It notes the type."""
    size, known = scalars.shape[1], source.unknowns.complex_scalars
    if size not in _PLAUSIBLE or source.layout & {"real", "complex"}:
        known[size] = size > 16 or (size > 4 and "complex" in source.layout)
    elif size not in known:
        known[size] = _judged(source, np.unique(scalars[:: len(scalars) // _SAMPLE + 1], axis=0))
    source.note(f"Its numbers are read as {_name(size, known[size])} precision.")
    return known[size]


def numbers(scalars: np.ndarray, *, paired: bool) -> np.ndarray:
    """The scalars in double precision, as complex numbers if they are `paired`."""
    width = scalars.shape[1] // (1 + paired)
    with np.errstate(all="ignore"):
        if width < 16:
            values = scalars.reshape(-1).view(f">f{width}").astype(float)
        else:
            head, tail = scalars.reshape(-1).view(">u8").reshape(-1, 2).T
            exponent = (head >> 48 & 0x7FFF).astype(int) - 0x3FFF
            fraction = 1 + (head % 2**48 + tail / 2**64) / 2**48
            values = np.where(head >> 63, -1, 1) * np.ldexp(fraction, exponent)
    return values.view(complex) if paired else values


def _name(size: int, paired: bool) -> str:
    return f"{'complex' if paired else 'real'} {_PRECISIONS[size // (1 + paired)]}"


def _judged(source: SourceFile, sample: np.ndarray) -> bool:
    """Complex single precision is so rare that it is never chosen, only offered."""
    size = sample.shape[1]
    real, paired = (numbers(sample, paired=each) for each in (False, True))
    if np.array_equal(real, paired):
        return False
    with np.errstate(all="ignore"):
        tails = sample[:, size // 2 :].any(axis=1)
        seems_complex = _by_tails(sample[tails]) if tails.any() else _by_heads(sample, real)
    at = np.argmax(real != paired)
    remedy = "Export it as text" if source.vector else "Use --layout real or --layout complex"
    doubt = (
        f"PETSc does not record the type of its numbers. One is {real[at]:.6g} in "
        f"{_name(size, False)} precision, and {paired[at]:.6g} in {_name(size, True)}."
    )
    if seems_complex is None or (seems_complex and size == 8):
        raise DuhamelError(f"{doubt} {remedy}.")
    if not tails.any():  # Both readings are then ordinary numbers.
        source.note(f"{doubt} The likelier is taken. {remedy} to be sure.")
    return seems_complex


def _by_tails(sample: np.ndarray) -> bool | None:
    """The last digits of a real number, read as an imaginary part, have any size at all."""
    size, paired = sample.shape[1], numbers(sample, paired=True)
    (least, most), ratios = _PLAUSIBLE[size], np.log2(abs(paired.imag / paired.real))
    wild = ~((least <= ratios) & (ratios <= most)) & (paired.real != 0)
    if wild.mean() >= 1 / 4:
        return False
    # The digits of a real number have no long run of zeros.
    gap = not sample[:, size // 2 - 3 : size // 2].any(axis=1).all() and paired.imag.all()
    return True if gap or len(np.unique(abs(paired.imag))) >= _BY_CHANCE else None


def _by_heads(sample: np.ndarray, real: np.ndarray) -> bool | None:
    """With no second halves, these are short real numbers, or real ones in a complex type."""
    size, paired = sample.shape[1], numbers(sample, paired=True).real

    def multiples(values: np.ndarray, unit: float) -> bool:
        return bool((values % unit == 0).all())

    fills_its_half = (sample[:, size // 2 - 1] & (7 if size == 8 else 255)).any()
    moderate = all(abs(np.log2(abs(real[real != 0]))) < 32)
    if fills_its_half and moderate and len(sample) < _BY_CHANCE:
        return None  # One double in 16 ends just there when it is stored as a quadruple.
    rounder = multiples(paired, 1) or (multiples(paired, 1 / 4) and not multiples(real, 1 / 4))
    if fills_its_half or rounder:
        return True
    # A single under 0.4 reads as a double under 2^-18.
    ordinary = size == 8 and abs(real[real != 0]).min() > 2**-18
    return False if multiples(real, 1 / 4) or ordinary else None
