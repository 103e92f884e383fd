"""Arranging rows into the panels of a table or a plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from asymdist.curves.notation import mathtext, phrase, typeset, written
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Entry, Measured, Panel, measured
from asymdist.laws.parameters import CORRELATIONS

Row = TypeVar("Row")
_WORDS = (
    "claim",
    "part",
    "title",
    "predictor",
    "parameter",
    "statistic",
    "model",
    "method",
    "windows",
    "verdict",
    "source",
    "alternative",
    "test",
)


def grouped(rows: Sequence[Row], names: Sequence[str]) -> list[list[Row]]:
    """Gather the rows that agree in the named attributes, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(getattr(row, name) for name in names), []).append(row)
    return list(groups.values())


def varying(rows: Sequence[Any], names: Sequence[str]) -> list[str]:
    """Those of the named attributes that differ between rows."""
    return [name for name in names if len(grouped(rows, [name])) > 1]


def fixed(rows: Sequence[Any], names: Sequence[str]) -> str:
    """A phrase for those of the named attributes that all rows share."""
    moving = varying(rows, names)
    return phrase(rows[0], [name for name in names if name not in moving])


def estimates(rows: Sequence[Any], value: str, se: str = "se") -> list[Measured]:
    """A column of numbers with their standard errors."""
    return measured([(getattr(row, value), getattr(row, se)) for row in rows])


def labels(rows: Sequence[Any], names: Sequence[str]) -> dict[str, Sequence[Entry]]:
    """A column for each named attribute."""
    return {name: [typeset(written(name, getattr(row, name))) for row in rows] for name in names}


def panel(title: str, columns: dict[str, Sequence[Entry]]) -> Panel:
    """A table from its columns."""
    rows = list(zip(*columns.values(), strict=True))
    numeric = [name not in _WORDS for name in columns]
    return Panel(typeset(title), [typeset(name) for name in columns], rows, numeric)


def curves_against_c_x(
    rows: Sequence[Any],
    value: str,
    title: Sequence[str],
    rules: Sequence[tuple[str, float]],
    between: Sequence[str] = CORRELATIONS,
) -> Chart:
    """One curve of ``value`` against -c_x, for each combination of the parameters ``between``."""
    moving = varying(rows, between)
    curves = [
        Curve(
            mathtext(phrase(some[0], moving)) or value,
            [(-(row.c_x or 0), getattr(row, value), row.se) for row in some],
        )
        for some in grouped(rows, moving)
    ]
    return chart(
        fixed(rows, ("statistic", "model", *between)),
        phrase(rows[0], title),
        value,
        curves,
        rules,
    )


def chart(
    law: str, detail: str, y_label: str, curves: Sequence[Curve], rules: Sequence[tuple[str, float]]
) -> Chart:
    """A chart against -c_x with a title of two lines."""
    marked = [(mathtext(label), y) for label, y in rules]
    return Chart(mathtext(f"{law}\n{detail}"), mathtext("-c_x"), y_label, curves, marked)
