"""The result of a study of any statistics on data, and how it is printed and drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from asymdist.curves import layout
from asymdist.display.report import Entry
from asymdist.experiments.differences import CASE, WithParameters
from asymdist.experiments.study_results import MonteCarlo, MonteCarloRow
from asymdist.inference.methods.registry import TESTS
from asymdist.statistics.law import Values


@dataclass(frozen=True, kw_only=True)
class StatisticRow(MonteCarloRow, WithParameters):
    """How often one statistic rejected in one design. Each parameter is an attribute.

    Attributes
    ----------
    critical_value, lower_critical_value
        The value that all samples are compared with, if there is one. A test of both tails has
        the upper one first.
    """

    critical_value: float | None = None
    critical_value_se: float | None = None
    lower_critical_value: float | None = None
    lower_critical_value_se: float | None = None


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    """The options of a study. ``tails`` has one for each test, and ``null`` has (name, value)."""

    tests: tuple[str, ...]
    methods: tuple[str, ...]
    tails: tuple[str, ...]
    level: float
    block: int | None
    null: Values
    reps: int
    seed: int
    workers: int
    device: str


@dataclass(frozen=True, repr=False, kw_only=True)
class StatisticStudy(MonteCarlo):
    """The result of ``monte_carlo`` with statistics, designs or parameters beyond the named ones.

    ``assumptions`` has the note's sentences on where the critical values were found.
    """

    rows: Sequence[StatisticRow] = field(kw_only=False)
    settings: StudySettings = field(kw_only=False)  # type: ignore[assignment]
    assumptions: tuple[str, ...] = ()
    _of_designs: tuple[str, ...] = ()  # the parameters that are a design's
    _released: tuple[str, ...] = ()  # the tests that are those of ``constancy_test``

    @property
    def columns(self) -> tuple[str, ...]:
        """A study's columns; then ``undecided``, if any sample gave no decision."""
        return (*super().columns, *["undecided"] * any(row.undecided for row in self.rows))

    @property
    def _parameters(self) -> tuple[str, ...]:
        named = (name for row in self.rows for name, _ in row.params)
        return tuple(dict.fromkeys([*self._of_designs, *named]))

    @property
    def _case(self) -> tuple[str, ...]:
        return (*CASE, *self._of_designs)

    @property
    def _axes(self) -> tuple[str, ...]:
        null = (name for name, _ in self.settings.null)
        return (*null, "omega2", *self._of_designs, "nobs", "rho_beta", *self._parameters)

    @property
    def _fixed(self) -> list[str]:
        return []

    def _label(self, test: str) -> str:
        return TESTS[test].label if test in self._released else test

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"assumptions": self.assumptions}

    def _document(self) -> dict[str, Any]:
        found = super()._document()
        found["settings"]["null"] = dict(self.settings.null)
        return found

    def _meaning(self) -> str:
        slope = any(row.omega2 is not None for row in self.rows) and self.designs
        sentences = [self._SLOPE] if slope else []
        if any(row.critical_value_se for row in self.rows):
            sentences.append("The error of a rate covers that of its critical value.")
        if any(not row.se for row in self.rows):
            sentences.append("A rate is exact where its own samples gave the critical value.")
        return " ".join([*sentences, *self.assumptions])

    def _beside(self, rows: Sequence[Any]) -> dict[str, Sequence[Entry]]:
        columns: dict[str, Sequence[Entry]] = {}
        for name in ("lower_critical_value", "critical_value"):
            if any(getattr(row, name) is not None for row in rows):
                # Each is rounded apart, since some are computed and some simulated.
                columns[name.replace("_", " ")] = [
                    "-"
                    if getattr(r, name) is None
                    else layout.estimates([r], name, f"{name}_se")[0]
                    for r in rows
                ]
        return columns | super()._beside(rows)
