"""Whether a critical value keeps the size of a test, whatever the persistence."""

import dataclasses
import math
from dataclasses import dataclass, field
from functools import partial
from typing import Unpack

from asymdist.arguments import Names, Numbers
from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.curves.critical_values import SCAN, methods_of, reference_laws
from asymdist.curves.grid import Grid, reaches_infinity
from asymdist.curves.keywords import CurveKeywords
from asymdist.curves.selection import Statistics
from asymdist.curves.size import PROCEDURE, Procedures
from asymdist.curves.verdicts import CONFIDENCE, TOLERANCE, Judge, SizeAt, windows_of
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Report
from asymdist.display.result import announced
from asymdist.errors import InputError
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import FAMILY, mathtext, phrase, typeset

MAX_EXTRA_C_X = 200  # a verdict holds all of a family's histograms at once


@dataclass(frozen=True, kw_only=True)
class ValidityRow(FamilyRow):
    """One verdict: ``valid``, ``oversized`` or ``undecided``.

    Attributes
    ----------
    worst_c_x, worst_window_c_x
        Where the full sample and its windows are when size is largest.
    repair
        A method that is valid, where this one is not.
    other_windows_verdict
        The verdict under the other kind of window; ``None`` for a functional.
    sentence
        All of this in words.
    """

    level: float
    method: str
    windows: str
    max_size: float
    se: float
    worst_c_x: float
    worst_window_c_x: float
    verdict: str
    repair: str | None
    other_windows_verdict: str | None
    sentence: str


@dataclass(frozen=True, repr=False)
class Validity(SimulatedResult[ValidityRow]):
    """The result of ``check_validity``."""

    _curves: tuple[tuple[Curve, ...], ...] = field(compare=False)  # for each row

    _KIND, _RATE = "validity", "max_size"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law without c_x, the procedure, ``max_size``, ``se``, ``worst_c_x``, ``verdict``."""
        return (*FAMILY, *PROCEDURE, "max_size", "se", "worst_c_x", "verdict", *self._own)

    def charts(self) -> list[Chart]:
        """A panel for each verdict, with the sizes behind it."""
        return [
            layout.chart(
                f"{phrase(row, (*FAMILY, *self._own))}\n{phrase(row, PROCEDURE)}\n{row.verdict}",
                "size",
                curves,
                [("nominal level", row.level), (f"{TOLERANCE} times that", TOLERANCE * row.level)],
            )
            for row, curves in zip(self.rows, self._curves, strict=True)
        ]

    def _report(self) -> Report:
        rows = self.rows
        shared, moving = layout.shared_and_moving(rows, (*FAMILY[1:], *self._own, *PROCEDURE))
        columns = layout.labels(rows, ["statistic", *moving])
        columns["largest size"] = layout.estimates(rows, "max_size")
        columns["at c_x"] = layout.labels(rows, ["worst_c_x"])["worst_c_x"]
        if any(row.worst_window_c_x for row in rows):
            columns["windows at"] = layout.labels(rows, ["worst_window_c_x"])["worst_window_c_x"]
        columns |= layout.labels(rows, ["verdict"])
        end = "-inf" if all(map(reaches_infinity, self._families)) else "the last with a law"
        rule = (
            f"A test is valid if the upper {CONFIDENCE:.0%} bound of its largest size, over c_x "
            f"from 0 to {end}, is at most {TOLERANCE} times the level, and oversized if the lower "
            "bound is above that."
        )
        return Report(
            [layout.panel(f"Validity: {', '.join(shared)}".removesuffix(": "), columns)],
            self._note(rule + self._about_size, "se"),
            [typeset(row.sentence) for row in rows],
        )


@spelled_out(CurveKeywords)
def check_validity(
    statistic: Statistics,
    *,
    c_x: Numbers | None = None,
    level: Numbers = 0.05,
    method: Names = "subsampling",
    **keywords: Unpack[CurveKeywords],
) -> Validity:
    """Judge a test by its largest asymptotic size over c_x from 0 to -inf.

    It is ``valid`` if the upper 99% bound of that size is at most 1.1 times the level,
    ``oversized`` if the lower bound is above that, and otherwise ``undecided``. With ``origin``
    windows the verdict also covers roots between local-to-unity and stationary. For a functional
    that has no law at -inf, it covers c_x from 0 to -400, and says so.

    Parameters
    ----------
    c_x
        Values of at most 0 to examine besides the built-in ones.

    Notes
    -----
    The other parameters are those of ``size_curve``.

    References
    ----------
    Nishi, arXiv 2309.04926: Section 4.3.

    Examples
    --------
    >>> found = check_validity("lm", rho_xy=-0.6, method=["subsampling", "hybrid"], reps=50_000)
    >>> [row.verdict for row in found.rows]
    ['oversized', 'valid']
    """
    given = completed(keywords, CurveKeywords)
    grid = Grid.asked(statistic, 0 if c_x is None else c_x, given, tail=given["tail"])
    if max(grid.c_x) > 0:
        raise InputError(
            f"A verdict covers c_x from 0 to -inf, but got {max(grid.c_x):g}. "
            "For an explosive root, look at the size curve."
        )
    if len(grid.c_x) > MAX_EXTRA_C_X:
        raise InputError(f"A verdict takes at most {MAX_EXTRA_C_X} values of c_x; give fewer.")
    procedures = Procedures.of(level, method, given["windows"])
    tabulate = partial(tabulate_verdicts, grid, procedures)
    return announced(procedures.run(given, grid, tabulate, {"command": "validity"}, shipped=True))


def tabulate_verdicts(grid: Grid, procedures: Procedures, resolver: Resolver) -> Validity:
    """``check_validity`` for arguments that have been checked."""
    dataclasses.replace(grid, c_x=(*SCAN, *grid.c_x)).limit_rows(len(procedures.each))
    grid.require_windows(procedures.windows)
    needed = {}
    for family in grid.families:
        methods = [*procedures.methods, *methods_of(family)]  # the others may be the repair
        references = reference_laws(family, methods, windows_of(family))
        needed[family] = list(dict.fromkeys(references + grid.curve(family)))
    laws = [law for some in needed.values() for law in some]
    resolver = resolver.prepared(laws, procedures.probs(grid))
    stream = resolver.distributions(laws)

    rows, curves = [], []
    for family, some in needed.items():
        known = {law: next(stream) for law in some}
        judges = {level: Judge(family, level, known) for level in procedures.levels}
        for level, method, windows in procedures.each:
            rows.append(_row(family, judges[level], level, method, windows))
            curves.append(_curves(judges[level].judge(method, windows).cases))
    return Validity.of(tuple(rows), grid, resolver, procedures.notices, _curves=tuple(curves))


def _row(family: Law, judge: Judge, level: float, method: str, windows: str) -> ValidityRow:
    _, worst, verdict = judge.judge(method, windows)
    return ValidityRow.of(
        family,
        level=level,
        method=method,
        windows=windows,
        **worst.size.named("max_size", "se"),
        worst_c_x=worst.c_x,
        worst_window_c_x=worst.window_c_x,
        verdict=verdict,
        repair=judge.repair(method, windows),
        other_windows_verdict=judge.other_verdict(method, windows),
        sentence=judge.explain(method, windows),
    )


def _curves(cases: list[SizeAt]) -> tuple[Curve, ...]:
    local = [(-c_x, size.value, size.se) for c_x, at, size in cases if at == 0]
    between = [(-at, size.value, size.se) for c_x, at, size in cases if c_x == -math.inf]
    curves = [Curve(mathtext("sample at c_x"), local)]
    if len(between) > 1:
        curves.append(Curve(mathtext("sample at -inf, windows at c_x"), between))
    return tuple(curves)
