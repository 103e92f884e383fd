"""The table of ``analyze``: for a terminal of 100 columns, and for a paper."""

from collections.abc import Sequence

from asymdist.display.latex_text import escape
from asymdist.display.report import Entry, Panel, Report, Sampled, Text, Typeset, numeral, plain
from asymdist.display.text import width_of
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report.analysis_rows import AnalysisRow
from asymdist.inference.report.analysis_wording import paragraph, subject, two_digits
from asymdist.inference.report.wording import NO_ENTRY, gathered, number, pvalue_text, rounded

WIDTH = 100
_STARS = (0.1, 0.05, 0.01)
_Column = tuple[str, Text, Sequence[Entry]]  # its group, its heading and its entries


def on_screen(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """Columns give way, the least needed first, until it fits. Then long names do."""
    title, names = f"Slopes of {subject(y_name, rows, options)}", [row.predictor for row in rows]
    slopes: list[_Column] = [
        ("slope = 0?", "slope", [number(row.slope, "#.3g") for row in rows]),
        ("slope = 0?", "std.err", [number(row.slope_se, "#.2g") for row in rows]),
    ]
    columns, legend = _columns(rows, slopes, stars=False), []
    for spare in ("root", "T", "half-life", "std.err"):
        if width_of(_panel(title, names, columns)) > WIDTH:
            columns = [column for column in columns if column[1] != spare]
    room = max(WIDTH - width_of(_panel(title, [""] * len(rows), columns)), 0) + len("predictor")
    for k, name in enumerate(names):
        if len(plain(name)) > room:
            names[k] = f"{plain(name)[: room - len(f'[{k + 1}]')]}[{k + 1}]"
            legend.append(f"[{k + 1}] is {name}.")
    remarks = [(row.predictor, caution) for row in rows for caution in row.cautions]
    remarks += [(row.predictor, f"Not tested. {row.note}") for row in rows if not row.nobs]
    note = " ".join([*legend, _meaning(rows, options, "omega")])
    after = [paragraph(y_name, rows, options), *gathered(remarks)]
    return Report([_panel(title, names, columns)], note, after)


def in_print(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> Report:
    """One labelled float, with stars. Its note holds every caution."""
    slopes = [
        Sampled(plain(number(r.slope, "#.3g")), plain(number(r.slope_se, "#.2g")))
        if r.nobs
        else NO_ENTRY
        for r in rows
    ]
    columns = _columns(rows, [("slope = 0?", "slope", slopes)], stars=True)
    headings: dict[Text, Text] = {
        "slope": "Slope",
        "root": "Root",
        "kind": "Kind",
        "half-life": "Half-life",
    }
    headings |= {"adj.": "Adj.", "p": Typeset("p", "$p$"), "T": Typeset("T", "$T$")}
    headings["omega [90%]"] = Typeset("omega", r"$\omega$ [90\% interval]")
    groups = {"slope = 0?": "Predictability", "constant?": "Constancy", "its moves": "Variation"}
    columns = [(groups.get(group, ""), headings[head], cells) for group, head, cells in columns]
    title = f"Predictability and the constancy of the slope: {subject(y_name, rows, options)}"
    panel = _panel(title, [row.predictor for row in rows], columns, "Predictor")

    stars = "adjusted p-values" if sum(bool(row.nobs) for row in rows) > 1 else "p-values"
    remarks = [(row.predictor, caution) for row in rows for caution in row.cautions]
    remarks += [(row.predictor, "Not tested.") for row in rows if not row.nobs]
    before, _, after = _meaning(rows, options, "\0").partition("\0")
    after += (
        f" Standard errors are in parentheses. *, ** and *** mark {stars} of at most 10, 5 and 1%."
    )
    after = " ".join([after, *gathered(remarks)])
    note = Typeset(f"{before}omega{after}", rf"{escape(before)}$\omega${escape(after)}")
    return Report([panel._replace(label="tab:slopes")], note)


def _columns(rows: Sequence[AnalysisRow], slopes: list[_Column], stars: bool) -> list[_Column]:
    several = sum(bool(row.nobs) for row in rows) > 1
    columns: list[_Column] = []
    if len({(row.start, row.end) for row in rows if row.nobs}) > 1:
        columns.append(("", "T", [number(row.nobs, "d") for row in rows]))
    columns += [("", "root", [number(row.root, "z.3f") for row in rows]), *slopes]
    for group, test in (("slope = 0?", "predictability"), ("constant?", "constancy")):
        for adjusted in (False, True)[: 1 + several]:
            cells = [_pvalue(row, test, adjusted, stars and adjusted == several) for row in rows]
            columns.append((group, "adj." if adjusted else "p", cells))
    kinds = [(row.kind or NO_ENTRY) + "?" * (row.kind_is_clear is False) for row in rows]
    columns.append(("its moves", "kind", kinds))
    if any(row.half_life for row in rows):
        columns.append(("its moves", "half-life", [rounded(row.half_life) for row in rows]))
    return [*columns, ("its moves", "omega [90%]", list(map(_omega, rows)))]


def _pvalue(row: AnalysisRow, test: str, adjusted: bool, stars: bool) -> Text:
    if not (p := row.pvalue(test, adjusted)):
        return NO_ENTRY
    text, count = pvalue_text(*p), sum(p.value <= level for level in _STARS)
    marks = rf"\rlap{{$^{{{'*' * count}}}$}}" * bool(count and stars)
    return Typeset(text, f"${text}${marks}")


def _omega(row: AnalysisRow) -> Text:
    if row.omega is None:
        return NO_ENTRY
    value, lower, upper = (
        numeral(two_digits(v)) for v in (row.omega, row.omega_lower, row.omega_upper)
    )
    if row.kind == "constant" and not row.omega_lower:
        return Typeset(f"<{upper.plain}", f"$<$\\,{upper.latex}")
    return Typeset(*("{} [{}, {}]".format(*form) for form in zip(value, lower, upper, strict=True)))


def _panel(
    title: str, names: Sequence[str], columns: Sequence[_Column], first: str = "predictor"
) -> Panel:
    groups, header, cells = zip(("", first, names), *columns, strict=True)
    numeric = [head not in (first, "kind", "Kind") for head in header]
    return Panel(title, header, list(zip(*cells, strict=True)), numeric, groups)


def _meaning(rows: Sequence[AnalysisRow], options: AnalysisOptions, omega: str) -> str:
    draws, several = options.draws or 0, sum(bool(row.nobs) for row in rows) > 1
    text = (
        "The slope and its test are robust IVX, and constancy is tested by the drift test. Their "
        f"p-values rest on {draws:,} bootstrap draws (seed {options.seed}), which leave an error "
        f"of {(0.05 * 0.95 / draws) ** 0.5:.1g} near 0.05"
    )
    text += (
        "; Holm's adjustment multiplies both by up to the number of predictors." if several else "."
    )
    text += (
        f" {omega} is the standard deviation of the slope over the sample; where constancy is not "
        "rejected, only the upper end of its interval is shown."
    )
    if any(row.half_life for row in rows):
        text += " The kind follows the unadjusted test, and half-lives are in periods."
    unclear = any(row.kind_is_clear is False for row in rows)
    return text + " A question mark says that the data cannot tell the two kinds apart." * unclear
