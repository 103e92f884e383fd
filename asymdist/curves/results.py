"""What the results of simulations have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from asymdist.curves.notation import assignment, typeset
from asymdist.display.charts import Chart
from asymdist.display.report import Typeset
from asymdist.display.result import Result, Row
from asymdist.laws.parameters import CORRELATIONS, Law
from asymdist.laws.registry import definition
from asymdist.simulation.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAMILY = ("statistic", "model", *CORRELATIONS)
LAW = ("statistic", "model", "c_x", *CORRELATIONS)
_REJECTING = {"upper": "large", "lower": "small", "both": "large and small"}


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
        """A row about ``law``, with each field that the law settles."""
        settled = {name: getattr(law, name) for name in (*FAMILY, "windows")} | law_fields(law)
        return cls(**{k: v for k, v in settled.items() if k in cls.__dataclass_fields__} | values)


def law_fields(law: Law) -> dict[str, Any]:
    """c_x as it is shown, and the alternative if there is one."""
    departure = law.departure
    shown = {"alternative": departure.alternative, "g": departure.g} if departure else {}
    return {"c_x": law.c_x if definition(law).uses_c_x else None, **shown}


def rejecting(families: Iterable[Law]) -> str:
    """Which values reject, in words."""
    tails = {family.statistic: _REJECTING[family.tail] for family in families}
    if len(set(tails.values())) == 1:
        return f"{tails.popitem()[1]} values reject"
    return ", ".join(f"{words} values of {name} reject" for name, words in tails.items())


@dataclass(frozen=True, repr=False)
class SimulatedResult(Result[Row]):
    """A result that records how to reproduce it."""

    settings: Settings
    _families: tuple[Law, ...] = field(default=(), compare=False, kw_only=True)

    _LIBRARIES = ("jax", "numpy", "scipy")

    @abstractmethod
    def charts(self) -> list[Chart]:
        """The panels of ``plot``, as data."""

    @property
    @abstractmethod
    def relative_error(self) -> float:
        """The largest relative standard error, which is what ``tol`` bounds."""

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of an alternative that were moved from their defaults."""
        departure = self._families[0].departure if self._families else None
        return departure.nuisance.changed if departure else {}

    def _value(self, row: Row, column: str) -> Any:
        return getattr(row, column) if hasattr(row, column) else self.parameters[column]

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        tails = {f.statistic: f.tail for f in self._families if f.tail != "upper"}
        more = {"parameters": self.parameters, "tails": tails}
        return {"precision": "float32"} | {name: value for name, value in more.items() if value}

    @property
    def _about_df(self) -> str:
        """For results about size, which could be misread for a unit-root test."""
        remark = (
            " For df, any c_x counts as the null; below 0, a size is the unit-root test's power."
        )
        return remark * any(family.statistic == "df" for family in self._families)

    def _note(self, meaning: str, *errors: str) -> Typeset:
        """The note under a table. ``errors`` names the attributes that are standard errors."""
        if self.parameters:
            meaning += f" Here {', '.join(assignment(*pair) for pair in self.parameters.items())}."
        if not any(getattr(row, name) for row in self.rows for name in errors):
            return typeset(f"{meaning} All entries are exact.")
        return typeset(
            f"{meaning} Standard errors of the simulation are in parentheses "
            f"({self.settings.describe()})."
        )
