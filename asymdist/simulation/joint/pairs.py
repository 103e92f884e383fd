"""The joint law of a statistic and a guide, which is a second statistic on the same draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from asymdist.statistics.law import Law


class Pair(NamedTuple):
    """The laws of a statistic and of its guide, at the same values."""

    law: Law
    guide: Law


class Drawn(NamedTuple):
    """The values of a pair, with the draws on the last axis and any grids on the first.

    Attributes
    ----------
    values
        The statistic's. Before the draws they have an axis for the copies of each.
    unit
        How far a unit of the local alternative moves the statistic, if it says so.
    """

    guide: Any
    values: Any
    unit: Any = None

    @classmethod
    def joined(cls, some: Sequence[Drawn]) -> Drawn:
        """The values of several blocks as one."""
        fields = zip(*some, strict=True)
        return cls(*(np.concatenate(field, -1) for field in fields if field[0] is not None))

    def part(self, grid: int, draws: slice = slice(None)) -> Drawn:
        """Some of the draws, on one grid."""
        return Drawn(*(field[grid, ..., draws] for field in self if field is not None))


class Counter(Protocol):
    """Turns the values of a pair on one grid into ``size`` counts. It can be pickled."""

    @property
    def size(self) -> int:
        """The number of counts."""

    def __call__(self, drawn: Drawn) -> Any:
        """The counts."""
