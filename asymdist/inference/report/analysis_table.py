"""The table of ``analyze``: for a terminal of 100 columns, and for a paper."""

import math
from collections.abc import Sequence

from asymdist.display.latex_text import escape
from asymdist.display.report import Entry, Panel, Report, Stacked, Text, Typeset, numeral, plain
from asymdist.display.text import width_of
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report.analysis_rows import AnalysisRow, PValue
from asymdist.inference.report.analysis_wording import paragraph, subject, two_digits
from asymdist.inference.report.wording import NO_ENTRY, gathered, number, pvalue_text, rounded

WIDTH = 100
_STARS = (0.1, 0.05, 0.01)
_Column = tuple[str, Text, Sequence[Entry]]  # its group, its heading and its entries


def on_screen(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """Columns give way, the least needed first, until it fits. Then long names do."""
    title, names = f"Slopes of {subject(y_name, rows, options)}", [row.predictor for row in rows]
    columns: list[_Column] = [
        *_lengths(rows, "T"),
        ("", "root", [number(row.root, "z.3f") for row in rows]),
        ("slope = 0?", "slope", [number(row.slope, "#.3g") for row in rows]),
        ("slope = 0?", "std.err", [number(row.slope_se, "#.2g") for row in rows]),
        *_pvalues(rows, ("slope = 0?", "constant?"), ("p", "adj."), stars=False),
        ("its moves", "kind", list(map(_kind, rows))),
        *[("its moves", "h-life", [rounded(r.half_life) for r in rows])]
        * any(r.half_life for r in rows),
        ("its moves", "omega [90%]", [plain(_omega(row)) for row in rows]),
    ]
    legend = []
    for spare in ("root", "T", "h-life", "std.err"):
        if width_of(_panel(title, names, columns)) > WIDTH:
            columns = [column for column in columns if column[1] != spare]
    room = max(WIDTH - width_of(_panel(title, [""] * len(rows), columns)), 0) + len("predictor")
    for k, name in enumerate(names):
        if len(plain(name)) > room:
            names[k] = f"{plain(name)[: room - len(f'[{k + 1}]')]}[{k + 1}]"
            legend.append(f"[{k + 1}] is {name}.")
    remarks = [(row.predictor, caution) for row in rows for caution in row.cautions]
    remarks += [(row.predictor, f"Not tested. {row.note}") for row in rows if not row.nobs]
    legend += ["The root is x's AR(1) coefficient."] * any(c[1] == "root" for c in columns)
    note = " ".join([*legend, _meaning(rows, options, "omega")])
    after = [paragraph(y_name, rows, options), *gathered(remarks)]
    return Report([_panel(title, names, columns)], note, after)


def in_print(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """One labelled float, with stars. Its note holds every caution."""

    def beneath(above: Text, below: Text, known: float | None) -> Entry:
        return above if known is None else Stacked(above, _enclosed("({})", below))

    slope = [beneath(number(r.slope, "#.3g"), number(r.slope_se, "#.2g"), r.slope_se) for r in rows]
    columns: list[_Column] = [
        *_lengths(rows, Typeset("T", "$T$")),
        ("Predictability", "Slope", slope),
        *_pvalues(rows, ("Predictability", "Constancy"), (Typeset("p", "$p$"), "Adj."), stars=True),
        ("Variation", "Kind", [beneath(_kind(r), rounded(r.half_life), r.half_life) for r in rows]),
        ("Variation", Typeset("omega [90%]", r"$\omega$ [90\%]"), list(map(_omega, rows))),
    ]
    title = f"Predictability and the constancy of the slope: {subject(y_name, rows, options)}"
    panel = _panel(title, [row.predictor for row in rows], columns, "Predictor")

    stars = "adjusted p-values" if sum(bool(row.nobs) for row in rows) > 1 else "p-values"
    remarks = [(row.predictor, caution) for row in rows for caution in row.cautions]
    remarks += [(row.predictor, "Not tested.") for row in rows if not row.nobs]
    before, _, after = _meaning(rows, options, "\0").partition("\0")
    after += " Parentheses hold standard errors"
    after += ", and under the kind, half-lives" * any(r.half_life for r in rows)
    after += f". *, ** and *** mark {stars} of at most 10, 5 and 1%."
    after = " ".join([after, *gathered(remarks)])
    note = Typeset(f"{before}omega{after}", rf"{escape(before)}$\omega${escape(after)}")
    return Report([panel._replace(label="tab:slopes")], note)


def _lengths(rows: Sequence[AnalysisRow], heading: Text) -> list[_Column]:
    differ = len({(row.start, row.end) for row in rows if row.nobs}) > 1
    return [("", heading, [number(row.nobs, "d") for row in rows])] * differ


def _pvalues(
    rows: Sequence[AnalysisRow], groups: Sequence[str], headings: Sequence[Text], stars: bool
) -> list[_Column]:
    """For each test, a column of p-values, and one of adjusted ones if there are several rows."""
    several, columns = sum(bool(row.nobs) for row in rows) > 1, list[_Column]()
    for group, test in zip(groups, ("predictability", "constancy"), strict=True):
        for adjusted, heading in list(zip((False, True), headings, strict=True))[: 1 + several]:
            found = [r.pvalue(test, adjusted) for r in rows]
            levels = _STARS * (stars and adjusted == several)
            marks = ["*" * sum(bool(p and p.value <= level) for level in levels) for p in found]
            most = max(map(len, marks))
            cells = [
                _starred(p, own, most) if p else NO_ENTRY
                for p, own in zip(found, marks, strict=True)
            ]
            columns.append((group, heading, cells))
    return columns


def _starred(pvalue: PValue, stars: str, most: int) -> Text:
    """Room is kept for the most stars in the column, so that the numbers line up."""
    text, marks = pvalue_text(*pvalue), rf"^{{{stars}\phantom{{{'*' * (most - len(stars))}}}}}"
    return Typeset(text + stars.ljust(most), f"${text.replace('<', '{<}')}{marks * bool(most)}$")


def _kind(row: AnalysisRow) -> str:
    return (row.kind or NO_ENTRY) + "?" * (row.kind_is_clear is False)


def _omega(row: AnalysisRow) -> Entry:
    if row.omega is None:
        return NO_ENTRY
    value, lower, upper = (
        numeral(two_digits(v)) for v in (row.omega, row.omega_lower, row.omega_upper)
    )
    if row.kind != "constant" or row.omega_lower:
        return Stacked(value, _enclosed("[{}, {}]", lower, upper))
    if row.omega_upper == math.inf:
        return "no bound"
    return Typeset(f"<{upper.plain}", f"$<${upper.latex}")


def _enclosed(form: str, *numbers: Text) -> Typeset:
    each = (one if isinstance(one, Typeset) else numeral(one) for one in numbers)
    return Typeset(*(form.format(*texts) for texts in zip(*each, strict=True)))


def _panel(
    title: str, names: Sequence[str], columns: Sequence[_Column], first: str = "predictor"
) -> Panel:
    groups, header, cells = zip(("", first, names), *columns, strict=True)
    numeric = [head not in (first, "kind", "Kind") for head in header]
    return Panel(title, header, list(zip(*cells, strict=True)), numeric, groups)


def _meaning(rows: Sequence[AnalysisRow], options: AnalysisOptions, omega: str) -> str:
    draws, several = options.draws or 0, sum(bool(row.nobs) for row in rows) > 1
    text = (
        "The slope and its test are IVX, an instrumental-variable method for persistent "
        "predictors. Constancy is tested by the drift test, which looks for moves of the slope "
        "that outlast a period. Both allow for changing volatility. Their "
        f"p-values rest on {draws:,} bootstrap draws (seed {options.seed}), which leave an error "
        f"of {(0.05 * 0.95 / draws) ** 0.5:.1g} near 0.05"
    )
    text += (
        ". Holm's adjustment multiplies a p-value and its error by up to the number of predictors."
        if several
        else "."
    )
    text += (
        f" {omega} is the standard deviation of the slope over the sample; where constancy is not "
        "rejected, only the upper end of its interval is shown."
    )
    if any(row.half_life for row in rows):
        text += " The kind follows the unadjusted test, and its half-life is in periods."
    unclear = any(row.kind_is_clear is False for row in rows)
    return text + " A question mark says that the data cannot tell the two kinds apart." * unclear
