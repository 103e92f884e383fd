"""A report as LaTeX floats that need no package but booktabs."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from asymdist.display.report import Entry, Measured, Panel, Report, Typeset

_ROWS_ON_A_PAGE = 22  # each takes two lines, with the standard errors beneath
_FLOATS_IN_A_ROW = 12  # LaTeX can hold only so many unplaced
_SPECIAL = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "ä": r"{\"a}",
    }
)


def escape(text: str) -> str:
    """Make every character print as itself."""
    return text.translate(_SPECIAL)


def to_latex(report: Report) -> str:
    """One ``table`` for each panel, continued in further ones where it would overrun a page."""
    floats = [
        _float(panel, first, _markup(report.note))
        for panel in report.panels
        for first in range(0, len(panel.rows), _ROWS_ON_A_PAGE)
    ]
    for k in range(_FLOATS_IN_A_ROW, len(floats), _FLOATS_IN_A_ROW):
        floats[k] = "\\clearpage\n" + floats[k]
    blocks = [*floats, *map(_markup, report.conclusions)]
    return "% Needs \\usepackage{booktabs}.\n" + "\n\n".join(blocks) + "\n"


def _float(panel: Panel, first: int, note: str) -> str:
    rows = panel.rows[first : first + _ROWS_ON_A_PAGE]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{_markup(panel.title)}{' (continued)' if first else ''}}}",
        r"\smallskip\footnotesize",
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in panel.numeric)}}}",
        r"\toprule",
        *_lines(panel.header),
        r"\midrule",
        *itertools.chain.from_iterable(map(_lines, rows)),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{0.9\linewidth}}{{{note}}}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _lines(row: Sequence[Entry]) -> list[str]:
    errors = [f"({_number(entry.error)})" if isinstance(entry, Measured) else "" for entry in row]
    lines = [list(map(_markup, row)), errors] if any(errors) else [list(map(_markup, row))]
    return [" & ".join(line) + r" \\" for line in lines]


def _markup(entry: Entry) -> str:
    if isinstance(entry, Measured):
        return _number(entry.value)
    return entry.latex if isinstance(entry, Typeset) else escape(entry)


def _number(text: str) -> str:
    if parts := re.fullmatch(r"(.+\d)e([-+]\d+)", text):
        return rf"${parts[1]}\times10^{{{int(parts[2])}}}$"
    return f"${text}$" if text.startswith("-") else text
