"""What results about laws have in common."""

from __future__ import annotations

import functools
import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

from asymdist.curves.grid import Grid
from asymdist.curves.legend import legend
from asymdist.display.charts import Chart
from asymdist.display.report import Typeset
from asymdist.display.result import Result, Row
from asymdist.simulation.settings import Settings
from asymdist.simulation.simulator import NO_VALUE, Extrapolation
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law, Values
from asymdist.statistics.notation import LAW, assignment, law_fields, typeset, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SETTINGS = (*LAW, "prob", "value", "level", "method", "windows", "alternative", "g")
NUMERICAL = "Where a law is computed without simulation, its errors are numerical bounds."
_TABLES = {
    "user-table": "The table that was given supplies the laws that it covers, and their errors.",
    "interpolated": (
        "The laws come from the stored tables, which are more precise than a default run, and "
        "standard errors follow ±. To simulate them, give reps or a seed."
    ),
}
_ONLY_LIMITS = " A short sample has another law, which --nobs gives."
_OUR_SAMPLES = " T, or nobs, counts the rows of the test's regression."
_OWN_SAMPLES = " T is the nobs that the design is given, and the law holds under that design."
_STORED_LIMITS = "The limits come from the stored tables."
_REJECTING = {"upper": "large", "lower": "small", "both": "large and small"}


@dataclass(frozen=True, kw_only=True)
class FamilyRow:
    """A law but for its c_x. A parameter on which it does not depend is ``None``.

    ``params`` has the names and values of the statistic's own parameters, which are attributes too.
    ``nobs`` is one of them at a finite sample size, and is otherwise inf.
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
        settled = {
            k: v
            for k, v in law_fields(law).items()
            if k in cls.__dataclass_fields__ and k != "nobs"
        }
        return cls(**settled | values, params=law.own)

    def __getattr__(self, name: str) -> Any:
        if name not in (own := {"nobs": math.inf} | dict(self.params)):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return own[name]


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
    _sources: frozenset[str] = field(default=frozenset(), compare=False, kw_only=True)
    _precisions: frozenset[str] = field(default=frozenset(), compare=False, kw_only=True)
    # Under ``over``: the regions that were searched, and pictures of what was found in them.
    _regions: tuple[Any, ...] = field(default=(), compare=False, kw_only=True)
    _profiles: tuple[Chart, ...] = field(default=(), compare=False, kw_only=True)

    @classmethod
    def of(
        cls, rows: Any, grid: Grid, resolver: Resolver, notices: Iterable[str] = (), **more: Any
    ) -> Self:
        """A result with these rows about a grid's laws, as the resolver found them."""
        return cls(
            rows,
            (*grid.notices, *notices, *resolver.notices),
            resolver.settings,
            **more,
            _families=grid.families,
            _extrapolations=tuple(resolver.engine.extrapolations.values()),
            _sources=frozenset(resolver.used),
            _precisions=frozenset(resolver.engine.precisions),
        )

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
        """Sentences about the extrapolations, for a note."""
        sentences = ""
        thinned = [one for one in self._extrapolations if one.steps[1:]]
        for name in dict.fromkeys(one.law.statistic for one in thinned):
            some = [one for one in thinned if one.law.statistic == name]
            worst = max(some, key=lambda one: abs(one.correction))
            grids = dict.fromkeys("/".join(map(str, one.steps)) for one in some)
            sentences += (
                f" For {written('statistic', name)}, extrapolation from "
                f"{' or '.join(grids)} steps moved the {written('prob', worst.prob)} point by "
                f"{'up to ' * (len(some) > 1)}{abs(worst.correction):.2g}."
            )
        return sentences

    @property
    def _searched(self) -> list[str]:
        """The names of the parameters that ``over`` ranges over."""
        return list({axis.name: None for region in self._regions for axis in region.axes})

    @property
    def _about_region(self) -> str:
        """Sentences on the search for a worst case, if there was one."""
        if not (phrases := dict.fromkeys(region.phrase for region in self._regions if region.axes)):
            return ""
        return (
            f" Each is the worst case over {', or '.join(phrases)}, and its row says where that "
            "lies. The search is on a grid, refined around its peaks, and the error allows for "
            "having taken a maximum."
        )

    @property
    def _is_finite(self) -> bool:
        """Whether any law is at a finite sample size."""
        return "nobs" in self._own

    def _legend(self, rows: Sequence[Any]) -> str:
        """Sentences on the terms in these rows, and on any samples that had no value."""
        ours = not any(family.functional and family.nobs < math.inf for family in self._families)
        failures = (f" {notice}" for notice in self.notices if NO_VALUE in notice)
        return legend(rows, self.columns, ours) + "".join(failures)

    @property
    def _run(self) -> str:
        """The simulation in a phrase."""
        return self.settings.describe(
            bool(self._extrapolations) or not self._is_finite, self._is_finite
        )

    @property
    def _about_nobs(self) -> str:
        """Sentences on what laws at a finite sample size assume, or that there are such laws."""
        forms = [family.definition.on_data for family in self._families]
        if not self._is_finite:
            return _ONLY_LIMITS * (all(forms) and not any(f.departure for f in self._families))
        own = any(family.functional for family in self._families)
        finite = (form for f, form in zip(self._families, forms, strict=True) if f.nobs < math.inf)
        remarks = dict.fromkeys(form.remark for form in finite if form and form.remark)
        return (_OWN_SAMPLES if own else _OUR_SAMPLES) + "".join(f" {text}" for text in remarks)

    def _details(self) -> dict[str, Any]:
        precision = ", ".join(sorted(self._precisions))
        over = list(dict.fromkeys(region.phrase for region in self._regions if region.axes))
        details = {"precision": precision, "extrapolations": self.extrapolations, "over": over}
        return {name: value for name, value in details.items() if value}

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
        del record["params"]
        return record | {name: getattr(row, name, None) for name in self._own}


@dataclass(frozen=True, repr=False)
class SimulatedResult(LawResult[Row]):
    """A result that records how to reproduce it."""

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
        more |= {"source": ", ".join(name for name in _TABLES if name in self._sources)}
        return {"precision": "float32"} | {name: value for name, value in more.items() if value}

    @property
    def _about_size(self) -> str:
        """Remarks on statistics whose sizes could be misread, for a note."""
        remarks = dict.fromkeys(family.definition.about_size for family in self._families)
        return "".join(f" {remark}" for remark in remarks if remark)

    def _note(self, meaning: str, *errors: str) -> Typeset:
        """The note under a table. ``errors`` names the attributes that are standard errors."""
        meaning += self._legend(self.rows)
        if self.parameters:
            meaning += f" Here {', '.join(assignment(*pair) for pair in self.parameters.items())}."
        if not any(getattr(row, name) for row in self.rows for name in errors):
            return typeset(f"{meaning} All entries are exact.")
        sentences = [meaning, *(text for name, text in _TABLES.items() if name in self._sources)]
        if self._is_finite and "interpolated" in self._sources:
            sentences[-1] = _STORED_LIMITS
        if "simulated" in self._sources:
            run = f"Standard errors of the simulation follow ± ({self._run})."
            sentences.append(run + self._about_steps)
        return typeset(" ".join(sentences + [NUMERICAL] * ("numerical" in self._sources)))
