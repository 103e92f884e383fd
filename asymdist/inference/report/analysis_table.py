"""The table of ``analyze``: for a terminal of 100 columns, and for a paper."""

import math
from collections.abc import Sequence

from asymdist.display.latex_text import escape
from asymdist.display.report import Entry, Panel, Report, Stacked, Text, Typeset, numeral, plain
from asymdist.display.text import width_of
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report.analysis_rows import TESTS, AnalysisRow, PValue
from asymdist.inference.report.analysis_wording import (
    OF_A_REJECTION,
    caution_sentences,
    kind_text,
    own_lags,
    paragraph,
    subject,
    two_digits,
)
from asymdist.inference.report.wording import (
    NO_ENTRY,
    gathered,
    has_several_responses,
    labels,
    number,
    pvalue_text,
    rounded,
)
from asymdist.inference.statistics.breaks import TRIM

WIDTH = 100
_STARS = (0.1, 0.05, 0.01)
_OF_BREAKS = (
    "Breaks in the slope and the intercept are fitted where the unadjusted test rejects constancy, "
    "and they account for nearly all that it sees. The slopes are those of least squares. A "
    "gradual change can look like a break, and the intervals suppose sudden ones."
)
_Column = tuple[str, Text, Sequence[Entry]]  # its group, its heading and its entries


def on_screen(rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """Columns give way, the least needed first, until it fits. Then long names do."""
    title, names = f"Slopes of {subject(rows, options)}", labels(rows)
    first = "regression" if has_several_responses(rows) else "predictor"
    columns: list[_Column] = [
        *_lengths(rows, "T"),
        ("", "root", [number(row.root, "z.3f") for row in rows]),
        *_lags(rows, "lags"),
        ("slope = 0?", "slope", [number(row.slope, "#.3g") for row in rows]),
        ("slope = 0?", "std.err", [number(row.slope_se, "#.2g") for row in rows]),
        *_pvalues(rows, ("slope = 0?", "constant?"), ("p", "adj."), stars=False),
        ("its moves", "kind", list(map(kind_text, rows))),
        *[("its moves", "h-life", [rounded(r.half_life) for r in rows])]
        * any(r.half_life for r in rows),
        ("its moves", "omega [90%]", [plain(_omega(row)) for row in rows]),
    ]
    legend = []
    for spare in ("root", "T", "lags", "h-life", "std.err"):
        if width_of(_panel(title, names, columns, first)) > WIDTH:
            columns = [column for column in columns if column[1] != spare]
    room = max(WIDTH - width_of(_panel(title, [""] * len(rows), columns, first)), 0) + len(first)
    for k, name in enumerate(names):
        if len(plain(name)) > room:
            names[k] = f"{plain(name)[: room - len(f'[{k + 1}]')]}[{k + 1}]"
            legend.append(f"[{k + 1}] is {name}.")
    legend += ["The root is x's AR(1) coefficient."] * any(c[1] == "root" for c in columns)
    note = " ".join([*legend, _meaning(rows, options, "omega")])
    each = zip(labels(rows), rows, strict=True)
    untested = gathered([(label, f"Not tested. {r.note}") for label, r in each if not r.nobs])
    panels = [_panel(title, names, columns, first), *_breaks(rows, names, first)]
    return Report(panels, note, [paragraph(rows, options), *untested])


def in_print(rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """One labelled float with stars, whose note holds every caution; and one for any breaks."""

    def beneath(above: Text, below: Text, known: float | None) -> Entry:
        return above if known is None else Stacked(above, _enclosed("({})", below))

    slope = [beneath(number(r.slope, "#.3g"), number(r.slope_se, "#.2g"), r.slope_se) for r in rows]
    kinds = [beneath(kind_text(r), rounded(r.half_life), r.half_life) for r in rows]
    columns: list[_Column] = [
        *_lengths(rows, Typeset("T", "$T$")),
        *_lags(rows, "Lags"),
        ("Predictability", "Slope", slope),
        *_pvalues(rows, ("Predictability", "Constancy"), (Typeset("p", "$p$"), "Adj."), stars=True),
        ("Variation", "Kind", kinds),
        ("Variation", Typeset("omega [90%]", r"$\omega$ [90\%]"), list(map(_omega, rows))),
    ]
    title = f"Predictability and the constancy of the slope: {subject(rows, options)}"
    names, first = labels(rows), "Regression" if has_several_responses(rows) else "Predictor"

    stars = "adjusted p-values" if sum(bool(row.nobs) for row in rows) > 1 else "p-values"
    untested = [(name, "Not tested.") for name, r in zip(names, rows, strict=True) if not r.nobs]
    before, _, after = _meaning(rows, options, "\0").partition("\0")
    after += " Parentheses hold standard errors"
    after += ", and under the kind, half-lives" * any(r.half_life for r in rows)
    after += f". *, ** and *** mark {stars} of at most 10, 5 and 1%."
    moves = OF_A_REJECTION * any(row.kind not in (None, "constant") for row in rows)
    remarks = [after, own_lags(rows), moves, *caution_sentences(rows), *gathered(untested)]
    after = " ".join(filter(None, remarks))
    note = Typeset(f"{before}omega{after}", rf"{escape(before)}$\omega${escape(after)}")
    main = _panel(title, names, columns, first)._replace(label="tab:slopes")
    return Report([main, *_breaks(rows, names, first)], note)


def _breaks(rows: Sequence[AnalysisRow], names: Sequence[str], first: str) -> list[Panel]:
    """A panel of the breaks, if there are any. Its headings take the case of the ``first``."""
    lines: list[list[Entry]] = [
        [name, date, f"{lower} to {upper}", *(number(slope, "#.3g") for slope in slopes)]
        for name, row in zip(names, rows, strict=True)
        for date, lower, upper, *slopes in row.breaks
    ]
    header = [first, "date", "90% interval", "before", "after"]
    header = [head.capitalize() for head in header] if first.istitle() else header
    numeric = [False, False, False, True, True]
    title = "Breaks in the slope: the first date with the new slope, and the slopes on either side"
    return [Panel(title, header, lines, numeric, label="tab:breaks", note=_OF_BREAKS)] * bool(lines)


def _lags(rows: Sequence[AnalysisRow], heading: Text) -> list[_Column]:
    return [("", heading, [number(r.own_lags, "d") for r in rows])] * any(r.own_lags for r in rows)


def _lengths(rows: Sequence[AnalysisRow], heading: Text) -> list[_Column]:
    differ = len({(row.start, row.end) for row in rows if row.nobs}) > 1
    return [("", heading, [number(row.nobs, "d") for row in rows])] * differ


def _pvalues(
    rows: Sequence[AnalysisRow], groups: Sequence[str], headings: Sequence[Text], stars: bool
) -> list[_Column]:
    """For each test, a column of p-values, and one of adjusted ones if there are several rows."""
    several, columns = sum(bool(row.nobs) for row in rows) > 1, list[_Column]()
    for group, test in zip(groups, TESTS, strict=True):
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


def _panel(title: str, names: Sequence[str], columns: Sequence[_Column], first: str) -> Panel:
    groups, header, cells = zip(("", first, names), *columns, strict=True)
    numeric = [head not in (first, "kind", "Kind") for head in header]
    return Panel(title, header, list(zip(*cells, strict=True)), numeric, groups)


def _meaning(rows: Sequence[AnalysisRow], options: AnalysisOptions, omega: str) -> str:
    draws, several = options.draws or 0, sum(bool(row.nobs) for row in rows) > 1
    most = max(row.draws(test) for row in rows for test in TESTS)
    things = "regressions" if has_several_responses(rows) else "predictors"
    kinds = {row.kind for row in rows if row.kind_is_clear is False}
    sentences = [
        "The slope and its test are IVX, an instrumental-variable method for persistent "
        "predictors. Constancy has one joint test, which looks for a break and for moves of the "
        "slope that outlast a period. Both allow for changing volatility. Their p-values rest on "
        f"{draws:,} bootstrap draws (seed {options.seed}), which leave an error of "
        f"{(0.05 * 0.95 / draws) ** 0.5:.1g} near 0.05"
        + f"; those near the level rest on up to {most:,}" * (most > draws)
        + ".",
        f"Holm's adjustment multiplies a p-value and its error by up to the number of {things}."
        * several,
        f"{omega} is the standard deviation of such moves over the sample. Where none is seen, "
        "only the upper end of its 90% interval is shown.",
        "The kind follows the unadjusted test." * any(r.kind_is_clear is not None for r in rows),
        f"A break in the first or last {TRIM:.0%} of the sample can escape both test and interval."
        * any(row.kind == "constant" for row in rows),
        "A half-life is in periods." * any(row.half_life for row in rows),
        "A question mark says that the data cannot tell short-lived from persistent."
        * bool(kinds - {"break"}),
        "A break has a question mark if it may as well be gradual." * ("break" in kinds),
    ]
    return " ".join(filter(None, sentences))
