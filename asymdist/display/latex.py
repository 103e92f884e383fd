"""A report as LaTeX floats that need no package but booktabs."""

import itertools
import math
from collections.abc import Sequence

from asymdist.display.latex_text import escape
from asymdist.display.report import (
    Entry,
    Measured,
    Panel,
    Report,
    Stacked,
    Text,
    Typeset,
    numeral,
    plain,
)

_LINES_ON_A_PAGE = 44
# The characters that fit across the text of a standard article, at each size and gap in points.
_TYPE_SIZES = ((82, "footnotesize", 4), (104, "scriptsize", 2), (math.inf, "tiny", 2))
_POINTS_ACROSS = 345  # the width of that text, of which a digit takes 4 at scriptsize
_FLOATS_IN_A_ROW = 12  # LaTeX can hold only so many unplaced


def to_latex(report: Report) -> str:
    """A report in LaTeX: a ``table`` for each panel, continued where it would overrun a page."""
    shared = " ".join(map(_markup, (*report.preface, report.note)))
    floats = [
        _float(panel, first, _markup(panel.note) or shared)
        for panel in report.panels
        for first in range(0, len(panel.rows), _rows_on_a_page(panel))
    ]
    for k in range(_FLOATS_IN_A_ROW, len(floats), _FLOATS_IN_A_ROW):
        floats[k] = "\\clearpage\n" + floats[k]
    blocks = [*floats, *map(_markup, report.conclusions)]
    return "% Needs \\usepackage{booktabs}.\n" + "\n\n".join(blocks) + "\n"


def _rows_on_a_page(panel: Panel) -> int:
    return _LINES_ON_A_PAGE // max(len(_lines(row)) for row in panel.rows)


def _type_size(panel: Panel) -> str:
    width = sum(
        2 + max(len(plain(line)) for entry in column for line in _stacked(entry))
        for column in zip(panel.header, *panel.rows, strict=True)
    )
    size, gap = next((size, gap) for most, size, gap in _TYPE_SIZES if width <= most)
    if size == "scriptsize":  # whatever room is left goes between the columns
        count = len(panel.header)
        gap = min(max(gap, (_POINTS_ACROSS - 4 * (width - 2 * count)) // (2 * count)), 6)
    return rf"\{size}\setlength{{\tabcolsep}}{{{gap}pt}}"


def _float(panel: Panel, first: int, note: str) -> str:
    rows = panel.rows[first : first + _rows_on_a_page(panel)]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{_markup(panel.title)}{' (continued)' if first else ''}}}",
        *[rf"\label{{{panel.label}}}"] * bool(panel.label and not first),
        rf"\smallskip{_type_size(panel)}",
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in panel.numeric)}}}",
        r"\toprule",
        *_groups(panel),
        *_lines(panel.header),
        r"\midrule",
        *itertools.chain.from_iterable(map(_lines, rows)),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{0.9\linewidth}}{{{note}}}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _groups(panel: Panel) -> list[str]:
    cells = (rf"\multicolumn{{{n}}}{{c}}{{{escape(name)}}}" for name, _, n in panel.spans)
    rules = (rf"\cmidrule(lr){{{k + 1}-{k + n}}}" for name, k, n in panel.spans if name)
    return [" & ".join(cells) + r" \\", "".join(rules)] * bool(panel.groups)


def _stacked(entry: Entry) -> Stacked:
    if not isinstance(entry, Measured):
        return entry if isinstance(entry, Stacked) else Stacked(entry, "")
    error = entry.marked.replace(entry.error, numeral(entry.error).latex).replace("±", r"$\pm$")
    return Stacked(numeral(entry.value), Typeset(entry.error, error))


def _lines(row: Sequence[Entry]) -> list[str]:
    above, below = zip(*map(_stacked, row), strict=True)
    return [" & ".join(map(_markup, line)) + r" \\" for line in (above, below)[: 1 + any(below)]]


def _markup(text: Text) -> str:
    return text.latex if isinstance(text, Typeset) else escape(text)
