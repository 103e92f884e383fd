"""What the results of simulations have in common."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from asymdist.curves.notation import typeset
from asymdist.display.charts import Chart
from asymdist.display.report import Typeset
from asymdist.display.result import Result, Row
from asymdist.laws.parameters import CORRELATIONS, Law
from asymdist.simulation.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAMILY = ("statistic", "model", *CORRELATIONS)
LAW = ("statistic", "model", "c_x", *CORRELATIONS)


@dataclass(frozen=True, kw_only=True)
class FamilyRow:
    """A law but for its c_x. A parameter on which it does not depend is ``None``."""

    statistic: str
    model: str | None
    rho_xy: float | None
    rho_xeta: float | None
    rho_yeta: float | None

    @classmethod
    def of(cls, law: Law, **values: Any) -> Self:
        """A row about ``law``."""
        return cls(**{name: getattr(law, name) for name in FAMILY}, **values)


@dataclass(frozen=True, repr=False)
class SimulatedResult(Result[Row]):
    """A result that records how to reproduce it."""

    settings: Settings

    _LIBRARIES = ("jax", "numpy", "scipy")

    @abstractmethod
    def charts(self) -> list[Chart]:
        """The panels of ``plot``, as data."""

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        return {"precision": "float32"}

    def _note(self, meaning: str, *errors: str) -> Typeset:
        """The note under a table. ``errors`` names the attributes that are standard errors."""
        if not any(getattr(row, name) for row in self.rows for name in errors):
            return typeset(f"{meaning} All entries are exact.")
        return typeset(
            f"{meaning} Standard errors of the simulation are in parentheses "
            f"({self.settings.describe()})."
        )
