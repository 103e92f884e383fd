"""Arranging rows into the panels of a table or a plot."""

from collections.abc import Sequence
from typing import Any, TypeVar

from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.report import Entry, Measured, Panel, measured
from asymdist.processes.parameters import CORRELATIONS
from asymdist.statistics.notation import mathtext, phrase, typeset, written

Row = TypeVar("Row")
# Columns that are set flush left.
_TEXT_COLUMNS = (
    *("statistic", "test", "model", "method", "windows", "alternative", "verdict", "source"),
    *("claim", "part", "title", "predictor", "parameter", "shape"),
)


def grouped(rows: Sequence[Row], names: Sequence[str]) -> list[list[Row]]:
    """Gather the rows that agree in the named attributes, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(getattr(row, name, None) for name in names), []).append(row)
    return list(groups.values())


def varying(rows: Sequence[Any], names: Sequence[str]) -> list[str]:
    """The names, among those given, of the attributes that differ between rows."""
    return [name for name in names if len(grouped(rows, [name])) > 1]


def fixed(rows: Sequence[Any], names: Sequence[str]) -> str:
    """A phrase for the values that all rows share, among the named attributes."""
    moving = varying(rows, names)
    return phrase(rows[0], [name for name in names if name not in moving])


def shared_and_moving(rows: Sequence[Any], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Phrases for the named attributes that have a single value, and the names of those that vary.

    A row in which an attribute is ``None`` does not count for that attribute.
    """
    having = {n: [row for row in rows if getattr(row, n, None) is not None] for n in names}
    moving = [name for name in names if varying(having[name], [name])]
    return [phrase(having[n][0], [n]) for n in names if having[n] and n not in moving], moving


def estimates(rows: Sequence[Any], value: str, se: str = "se") -> list[Measured]:
    """A table's column of the rows' attribute ``value``, with its standard errors."""
    return measured([(getattr(row, value), getattr(row, se)) for row in rows])


def labels(rows: Sequence[Any], names: Sequence[str]) -> dict[str, Sequence[Entry]]:
    """A table's column for each named attribute of the rows."""
    return {
        name: [typeset(written(name, getattr(row, name, None))) for row in rows] for name in names
    }


def places(rows: Sequence[Any], names: Sequence[str]) -> dict[str, Sequence[Entry]]:
    """The columns that say where each row's worst case lies, for the parameters that it has."""
    having = [name for name in names if getattr(rows[0], name, None) is not None]
    return {f"at {name}": column for name, column in labels(rows, having).items()}


def panel(title: str, columns: dict[str, Sequence[Entry]]) -> Panel:
    """A table from its title and its columns, which are given by heading."""
    rows = list(zip(*columns.values(), strict=True))
    numeric = [name not in _TEXT_COLUMNS for name in columns]
    return Panel(typeset(title), [typeset(name) for name in columns], rows, numeric)


def axis_of(rows: Sequence[Any], first: Sequence[str] = ()) -> str:
    """The name of the x axis: the first to vary of ``first``, c_x and the numeric parameters."""
    numbers = [name for name, value in rows[0].params if not isinstance(value, str | bool)]
    first = [name for name in first if name in (*numbers, "c_x", *CORRELATIONS)]
    return next(iter(varying(rows, [*first, "c_x", *numbers])), "c_x")


def curves(
    rows: Sequence[Any],
    value: str,
    title: Sequence[str],
    rules: Sequence[tuple[str, float]],
    between: Sequence[str],
    along: Sequence[str] = (),
) -> Chart:
    """A chart of ``value``, with a curve for each combination of the parameters ``between``."""
    axis = axis_of(rows, along)
    between = ["c_x" if name == axis else name for name in between]
    moving, sign = varying(rows, between), -1 if axis == "c_x" else 1
    found = [
        Curve(
            mathtext(phrase(some[0], moving) or phrase(some[0], [axis] * bool(moving))) or value,
            [(sign * (getattr(row, axis) or 0), getattr(row, value), row.se) for row in some],
        )
        for some in grouped(rows, moving)
    ]
    heading = f"{fixed(rows, ('statistic', 'model', *between))}\n{phrase(rows[0], title)}"
    drawn = chart(heading, value, found, rules, "-c_x" if axis == "c_x" else axis)
    return drawn._replace(scale=rows[0].statistic) if value == "quantile" else drawn


def chart(
    title: str,
    y_label: str,
    curves: Sequence[Curve],
    rules: Sequence[tuple[str, float]],
    x_label: str = "-c_x",
) -> Chart:
    """A chart of rates, whose symbols are set as mathematics."""
    marked = [(mathtext(label), y) for label, y in rules]
    return Chart(mathtext(title), mathtext(x_label), y_label, curves, marked, scale=RATES)
