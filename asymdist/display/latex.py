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
    Typeset,
    numeral,
    plain,
)

_LINES_ON_A_PAGE = 44
# The characters that fit across the text of a standard article, at each size and gap in points.
_TYPE_SIZES = ((82, "footnotesize", 4), (104, "scriptsize", 2), (math.inf, "tiny", 2))
_FLOATS_IN_A_ROW = 12  # LaTeX can hold only so many unplaced


def to_latex(report: Report) -> str:
    """One ``table`` for each panel, continued in further ones where it would overrun a page."""
    floats = [
        _float(panel, first, " ".join(map(_markup, (*report.preface, report.note))))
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
        2
        + max(len(entry.value if isinstance(entry, Measured) else plain(entry)) for entry in column)
        for column in zip(panel.header, *panel.rows, strict=True)
    )
    size, gap = next((size, gap) for most, size, gap in _TYPE_SIZES if width <= most)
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


def _error(entry: Measured) -> str:
    return entry.marked.replace(entry.error, numeral(entry.error).latex).replace("±", r"$\pm$")


def _lines(row: Sequence[Entry]) -> list[str]:
    errors = [_error(entry) if isinstance(entry, Measured) else "" for entry in row]
    lines = [list(map(_markup, row)), errors] if any(errors) else [list(map(_markup, row))]
    return [" & ".join(line) + r" \\" for line in lines]


def _markup(entry: Entry) -> str:
    if isinstance(entry, Measured):
        return numeral(entry.value).latex
    return entry.latex if isinstance(entry, Typeset) else escape(entry)
