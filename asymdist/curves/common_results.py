"""What results about laws have in common."""

from __future__ import annotations

import functools
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from asymdist.curves.layout import grouped
from asymdist.curves.legend import legend
from asymdist.display.charts import Chart
from asymdist.display.report import Typeset
from asymdist.display.result import Result, Row
from asymdist.processes.parameters import CORRELATIONS
from asymdist.simulation.engine import Extrapolation
from asymdist.simulation.settings import Settings
from asymdist.statistics.law import Law, Values
from asymdist.statistics.notation import assignment, phrase, typeset, written
from asymdist.statistics.registry import definition
from asymdist.statistics.route import is_computed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAMILY = ("statistic", "model", *CORRELATIONS)
LAW = ("statistic", "model", "c_x", *CORRELATIONS)
_SETTINGS = (*LAW, "prob", "value", "level", "method", "windows", "alternative", "g")
NUMERICAL = "Where a law is computed without simulation, its errors are numerical bounds."
_FROM_TABLES = (
    "The laws come from the stored tables, which are more precise than a default run, and standard "
    "errors follow ±. To simulate them, give reps or a seed."
)
_REJECTING = {"upper": "large", "lower": "small", "both": "large and small"}


@dataclass(frozen=True, kw_only=True)
class FamilyRow:
    """A law but for its c_x. A parameter on which it does not depend is ``None``.

    ``params`` has the names and values of the statistic's own parameters, which are attributes too.
    """

    statistic: str
    model: str | None
    rho_xy: float | None
    rho_xeta: float | None
    rho_yeta: float | None
    params: Values = ()

    @classmethod
    def of(cls, law: Law, **values: Any) -> Self:
        """A row about ``law``, with each field that the law settles."""
        settled = {k: v for k, v in law_fields(law).items() if k in cls.__dataclass_fields__}
        return cls(**settled | values, params=law.own)

    def __getattr__(self, name: str) -> Any:
        if name not in (own := dict(self.params)):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return own[name]


def law_fields(law: Law) -> dict[str, Any]:
    """What results show of a law."""
    found = dict.fromkeys(LAW) | dict(law.values)
    found |= {"statistic": law.statistic, "model": law.model, "windows": law.windows}
    departure = law.departure
    return found | ({"alternative": departure.alternative, "g": departure.g} if departure else {})


def law_phrase(law: Law, *more: str) -> str:
    """A law in words, with more of its fields."""
    return phrase(SimpleNamespace(**law_fields(law)), (*LAW, *dict(law.own), *more))


def rejecting(families: Iterable[Law]) -> str:
    """Which values reject, in words."""
    tails = {family.statistic: _REJECTING[family.tail] for family in families}
    if len(set(tails.values())) == 1:
        return f"{tails.popitem()[1]} values reject"
    return ", ".join(f"{words} values of {name} reject" for name, words in tails.items())


@dataclass(frozen=True, repr=False)
class LawResult(Result[Row]):
    """A result about the laws of some families."""

    settings: Settings
    _families: tuple[Law, ...] = field(default=(), compare=False, kw_only=True)
    _extrapolations: tuple[Extrapolation, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def extrapolations(self) -> list[dict[str, Any]]:
        """The grids' ``steps`` and their ``correction``, for each simulated functional's law.

        The correction is what extrapolation added to the finest grid's quantile at ``prob``.
        """
        return [
            {"statistic": law.statistic, **dict(law.values), "steps": [*steps], "prob": prob}
            | {"correction": correction}
            for law, steps, prob, correction in self._extrapolations
        ]

    @property
    def _about_steps(self) -> str:
        """Sentences about those, for a note."""
        sentences = ""
        for some in grouped([e for e in self._extrapolations if e.steps[1:]], ["statistic"]):
            worst = max(some, key=lambda one: abs(one.correction))
            grids = dict.fromkeys("/".join(map(str, one.steps)) for one in some)
            sentences += (
                f" For {written('statistic', worst.law.statistic)}, extrapolation from "
                f"{' or '.join(grids)} steps moved the {written('prob', worst.prob)} point by "
                f"{'up to ' * (len(some) > 1)}{abs(worst.correction):.2g}."
            )
        return sentences

    def _details(self) -> dict[str, Any]:
        return {"extrapolations": self.extrapolations} if self._extrapolations else {}

    @functools.cached_property
    def _own(self) -> tuple[str, ...]:
        """The names of the statistics' own parameters, whose columns come last."""
        return tuple({name: None for family in self._families for name, _ in family.own})

    @property
    def _keys(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if name in (*_SETTINGS, *self._own))

    def _value(self, row: Row, column: str) -> Any:
        return getattr(row, column, None)

    def _record(self, row: Any) -> dict[str, Any]:
        record = super()._record(row)
        own = dict.fromkeys(self._own) | dict(record.pop("params"))
        return record | own


@dataclass(frozen=True, repr=False)
class SimulatedResult(LawResult[Row]):
    """A result that records how to reproduce it."""

    _stored: bool = field(default=False, kw_only=True)

    _RATE: ClassVar[str]  # the attribute of a row that is a rate of rejection

    @abstractmethod
    def charts(self) -> list[Chart]:
        """The panels of ``plot``, as data."""

    @property
    def relative_error(self) -> float:
        """The largest standard error, relative to its rate or to the level. ``tol`` bounds it."""
        rows: Any = self.rows
        return max(row.se / max(getattr(row, self._RATE), row.level) for row in rows)

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of an alternative that were moved from their defaults."""
        departure = self._families[0].departure if self._families else None
        return departure.nuisance.changed if departure else {}

    def _value(self, row: Row, column: str) -> Any:
        return getattr(row, column) if hasattr(row, column) else self.parameters.get(column)

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        tails = {f.statistic: f.tail for f in self._families if f.tail != "upper"}
        more = {"parameters": self.parameters, "tails": tails, **super()._details()}
        more |= {"source": "interpolated" * self._stored}
        return {"precision": "float32"} | {name: value for name, value in more.items() if value}

    @property
    def _about_size(self) -> str:
        """For results about size, which some statistics' could be misread."""
        remarks = dict.fromkeys(definition(family).about_size for family in self._families)
        return "".join(f" {remark}" for remark in remarks if remark)

    def _note(self, meaning: str, *errors: str) -> Typeset:
        """The note under a table. ``errors`` names the attributes that are standard errors."""
        meaning += legend(self.rows, self.columns)
        if self.parameters:
            meaning += f" Here {', '.join(assignment(*pair) for pair in self.parameters.items())}."
        if not any(getattr(row, name) for row in self.rows for name in errors):
            return typeset(f"{meaning} All entries are exact.")
        if self._stored:
            return typeset(f"{meaning} {_FROM_TABLES}")
        simulated = {one.statistic for one in self._extrapolations}
        computed = [f.statistic not in simulated and is_computed(f) for f in self._families]
        if all(computed):
            return typeset(f"{meaning} {NUMERICAL}")
        return typeset(
            f"{meaning} Standard errors of the simulation follow ± "
            f"({self.settings.describe()}).{self._about_steps}" + f" {NUMERICAL}" * any(computed)
        )
