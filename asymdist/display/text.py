"""A report for a terminal, as Markdown, or as HTML."""

import html
import re
import textwrap

from asymdist.display.report import Entry, Measured, Panel, Report, Text, plain


def to_terminal(report: Report) -> str:
    """A report for a terminal, in aligned columns that are never cut short."""
    blocks = ["\n".join(map(plain, report.preface))] if report.preface else []
    for panel in report.panels:
        *header, rule = _heading(panel)
        rows = _lines(panel)[1:]
        blocks.append("\n".join([_wrapped(plain(panel.title)), rule, *header, rule, *rows, rule]))
    blocks += [_wrapped(plain(text)) for text in (*report.conclusions, report.note)]
    return "\n\n".join(blocks) + "\n"


def width_of(panel: Panel) -> int:
    """The number of characters across a panel in a terminal."""
    return len(_heading(panel)[-1])


def _gap(panel: Panel) -> str:
    return " " * (2 if panel.groups else 3)  # a table with groups is a wide one


def _lines(panel: Panel) -> list[str]:
    return [_gap(panel).join(row).rstrip() for row in _aligned(panel, _cells(panel))]


def _heading(panel: Panel) -> list[str]:
    """The lines above a table's rows: any groups, the header, and a rule as wide as the table."""
    lines, gap, cells = _lines(panel), _gap(panel), _aligned(panel, _cells(panel))[0]
    widths = [(name, len(gap.join(cells[k : k + count]))) for name, k, count in panel.spans]
    groups = gap.join(name.center(width, "-" if name else " ") for name, width in widths)
    return [*filter(None, [groups.rstrip()]), lines[0], "-" * max(map(len, lines))]


def to_markdown(report: Report) -> str:
    """A report as Markdown, with pipe tables."""
    blocks = list(map(_paragraph, report.preface))
    for panel in report.panels:
        cells = _cells(panel, pad=False)
        for k, group in enumerate(panel.groups):
            cells[0][k] = f"{group} {cells[0][k]}".lstrip()
        escaped = [[_markdown(cell).ljust(3) for cell in row] for row in cells]
        header, *rows = _aligned(panel, escaped)
        rule = [
            "-" * (len(cell) - 1) + (":" if right else "-")
            for cell, right in zip(header, panel.numeric, strict=True)
        ]
        table = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
        blocks += [f"**{_markdown(plain(panel.title))}**", table]
    blocks += map(_paragraph, (*report.conclusions, report.note))
    return "\n\n".join(blocks) + "\n"


def to_html(report: Report) -> str:
    """A report as a fragment of HTML, for a notebook."""
    lines = [f"<p>{html.escape(plain(text))}</p>" for text in report.preface]
    for panel in report.panels:
        lines.append(f"<table><caption>{html.escape(plain(panel.title))}</caption>")
        spans = (
            f'<th colspan="{n}" style="text-align: center">{html.escape(name)}</th>'
            for name, _, n in panel.spans
        )
        lines += [f"<tr>{''.join(spans)}</tr>"] * bool(panel.groups)
        for number, row in enumerate(_cells(panel, pad=False)):
            tag = "td" if number else "th"
            lines.append(f"<tr>{''.join(f'<{tag}>{html.escape(c)}</{tag}>' for c in row)}</tr>")
        lines.append("</table>")
    lines += [f"<p>{html.escape(plain(text))}</p>" for text in (*report.conclusions, report.note)]
    return "\n".join(lines)


def _cells(panel: Panel, *, pad: bool = True) -> list[list[str]]:
    """The text of a panel's header and rows. Errors are padded alike, so that values line up."""
    widths = [
        max((len(entry.marked) for entry in column if isinstance(entry, Measured)), default=0)
        for column in zip(*panel.rows, strict=True)
    ]

    def cell(entry: Entry, width: int) -> str:
        spare = width - len(entry.marked) if pad and isinstance(entry, Measured) else 0
        return plain(entry) + " " * spare

    return [list(map(cell, row, widths)) for row in (panel.header, *panel.rows)]


def _aligned(panel: Panel, cells: list[list[str]]) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for name, k, count in panel.spans:  # a group is at least as wide as its heading
        widths[k] += max(len(name) - sum(widths[k : k + count]) - len(_gap(panel)) * (count - 1), 0)
    return [
        [
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, panel.numeric, strict=True)
        ]
        for row in cells
    ]


def _wrapped(text: str) -> str:
    glued = re.sub(" ([=+]) ", "\0\\1\0", text)  # keep an equation on one line
    return textwrap.fill(glued, 88, break_on_hyphens=False).replace("\0", " ")


def _paragraph(text: Text) -> str:
    # At the start of a line, these would open a heading or a list.
    return re.sub(r"^(\d*)([#+=.)-])", r"\1\\\2", _markdown(plain(text)).lstrip())


def _markdown(text: str) -> str:
    # An underscore inside a word, as in c_x, is not markup.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
