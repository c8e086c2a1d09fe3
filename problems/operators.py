"""The two ways to give A without its entries: by the cost of its oracles, or as bloqs."""

from typing import Any, NamedTuple, Self

from duhamel.model.checks import whole


class BlackBoxes(NamedTuple):
    """The gates of one query to each oracle, None where they are left out."""

    ancillas: int
    toffolis: int | None
    t: int | None
    rhs_toffolis: int | None
    rhs_t: int | None

    @classmethod
    def checked(cls, *values: Any) -> Self:
        """The fields in order, as a user gave them."""
        ancillas, *gates = zip(_KEYWORDS, values, strict=True)
        counts = [None if count is None else whole(name, count, 0, 1e18) for name, count in gates]
        return cls(whole(*ancillas, 1, 1e6), *counts)

    @property
    def keywords(self) -> dict[str, int | None]:
        """The fields, by their names in `Problem.from_bounds`."""
        return dict(zip(_KEYWORDS, self, strict=True))

    @property
    def left_out(self) -> tuple[str, ...]:
        stated = {"U_A": (self.toffolis, self.t), "O_b": (self.rhs_toffolis, self.rhs_t)}
        return tuple(oracle for oracle, gates in stated.items() if gates == (None, None))


_KEYWORDS = ("oracle_ancillas", "oracle_toffolis", "oracle_t", "rhs_toffolis", "rhs_t")


class UserBloqs(NamedTuple):
    """A user's own Qualtran block encoding and preparation."""

    encoding: Any
    preparation: Any
    self_inverse: bool
