"""The results of tests on data, laid out and put into words."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

from asymdist.arguments import listed
from asymdist.curves.layout import grouped
from asymdist.curves.legend import symbols
from asymdist.display.report import (
    Entry,
    Measured,
    Panel,
    Report,
    Text,
    Typeset,
    measured,
    numeral,
    plain,
)
from asymdist.inference.battery import Battery
from asymdist.inference.diagnostics.description import SPENT, Diagnostics
from asymdist.inference.diagnostics.persistence import PersistenceInterval
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.options import Options
from asymdist.inference.report.analysis_rows import Break
from asymdist.inference.report.rows import BREAK_COLUMNS, CLUSTERING, ConstancyRow
from asymdist.processes.parameters import C_X_HIGHEST, CORRELATIONS
from asymdist.statistics.notation import typeset, written

_HYPOTHESES = (
    "H0: the slope on the lagged predictor is constant.",
    "H1: the slope varies at random over time.",
)
_DECISIONS = {True: "reject", False: "do not reject", None: "not applicable"}
NO_ENTRY, MOST_NAMED = "-", 8


class Regressed(Protocol):
    """A row about one response and one predictor."""

    @property
    def response(self) -> str | None: ...

    @property
    def predictor(self) -> str: ...

    @property
    def cautions(self) -> tuple[str, ...]: ...


def report(
    y_name: str, rows: Sequence[ConstancyRow], found: Mapping[str, Diagnostics], options: Options
) -> Report:
    """The report of a test of constancy: hypotheses, tests, diagnostics and conclusions."""
    by_predictor = grouped(rows, ["predictor"])
    subject = f"lagged {rows[0].predictor}" if len(by_predictor) == 1 else "each lagged predictor"
    title = (
        f"Tests of a constant slope: {y_name} on {subject}, {options.model} model, "
        f"{written('level', options.level)} level"
    )
    title += f", controlling for lagged {listed(options.control, 'and')}" if options.control else ""
    samples = {(d.start, d.end, d.nobs) for d in found.values()}
    if len(samples) == 1:
        title += ", {} to {} (T = {})".format(*next(iter(samples)))
    panels = [
        _tests(title, rows, len(by_predictor) > 1),
        _diagnostics(found, options, len(samples) > 1),
        _persistence(found),
    ]
    return Report(
        panels, _note(options), conclusions(rows, options.level) + cautions(rows), _HYPOTHESES
    )


def conclusions(rows: Sequence[ConstancyRow], level: float) -> list[str]:
    """The outcomes in sentences that can be quoted. Predictors that fare alike share a sentence."""
    alike: dict[tuple[bool | None, ...], list[list[ConstancyRow]]] = {}
    untested = []
    for some in grouped(rows, ["predictor"]):
        if some[0].nobs is None:
            untested.append(f"{some[0].predictor} was not tested. {some[0].note}")
        else:
            alike.setdefault(tuple(row.reject for row in some), []).append(some)
    rejecting = dict.fromkeys(TESTS[row.test] for row in rows if row.reject)
    meanings = [
        meaning.format(tests=listed([t.label for t in rejecting if t.rejection == meaning], "or"))
        for meaning in dict.fromkeys(test.rejection for test in rejecting if test.rejection)
    ]
    outcomes = [
        _conclusion(listed([some[0].predictor for some in group], "and"), group[0], level)
        for group in alike.values()
    ]
    breaks = [
        break_sentence(row.predictor, [Break(*(getattr(row, name) for name in BREAK_COLUMNS))])
        for row in rows
        if row.break_date
    ]
    return outcomes + _half_life_sentences(rows) + breaks + meanings + untested


def _half_life_sentences(rows: Sequence[ConstancyRow]) -> list[str]:
    """A sentence on the slope's half-life, for each rejection by the drift test."""
    return [
        f"The slope on {row.predictor} is fitted best by a half-life of about "
        f"{rounded(row.half_life)} period{'s' * (row.half_life > 1.5)}."
        for row in rows
        if row.reject and row.half_life
    ]


def break_sentence(label: str, breaks: Sequence[Break]) -> str:
    """A sentence on the dates of a slope's breaks, and the slopes between them."""

    def step(one: Break) -> str:
        interval = f"{one.lower} to {one.upper}" if one.lower != one.upper else "that date alone"
        return f"to {plain(number(one.after, '#.3g'))} at {one.date} (90% interval: {interval})"

    count, first = ("one break", "two breaks", "three breaks")[len(breaks) - 1], breaks[0].before
    return (
        f"Fitted with {count}, the slope for {label} goes from {plain(number(first, '#.3g'))} "
        f"{listed([*map(step, breaks)], 'and')}."
    )


def rounded(value: float | None) -> str:
    """A rough estimate, written to two significant digits."""
    return NO_ENTRY if value is None else f"{float(f'{value:.2g}'):,g}"


def _test_name(row: ConstancyRow, rows: Sequence[ConstancyRow]) -> str:
    several_methods = len({r.test for r in rows}) < len({(r.test, r.method) for r in rows})
    return TESTS[row.test].label + f" ({row.method})" * several_methods


def _conclusion(name: str, rows: Sequence[ConstancyRow], level: float) -> str:
    def tests(outcome: bool | None) -> str:
        labels = [_test_name(row, rows) for row in rows if row.reject is outcome]
        return listed(labels, "and" if outcome else "or")

    rejecting, others, undecided = map(tests, (True, False, None))
    opening = f"At the {written('level', level)} level, a constant slope on {name} is"
    if rejecting:
        text = f"{opening} rejected by {rejecting}" + (f", but not by {others}." if others else ".")
    elif others:
        text = f"{opening} not rejected by {others}."
    else:
        return f"No test gives a decision for {name}."
    return f"{text} There is no decision from {undecided}." if undecided else text


def cautions(rows: Sequence[ConstancyRow]) -> list[str]:
    """Each caution once, after the tests and the predictors that it is about."""
    concerned: dict[str, dict[str, list[str]]] = {}
    for some in grouped(rows, ["predictor"]):
        for row in some:
            for remark in row.cautions:
                tests = concerned.setdefault(remark, {}).setdefault(row.predictor, [])
                tests.append(_test_name(row, some))
    found = []
    for remark in sorted(concerned, key=lambda remark: remark == CLUSTERING):
        alike: dict[str, list[str]] = {}
        for name, tests in concerned[remark].items():
            alike.setdefault(listed(tests, "and"), []).append(name)
        about = "; ".join(f"{tests} on {', '.join(names)}" for tests, names in alike.items())
        found.append(f"{about}: {remark}")
    return found


def regression_label(response: str, predictor: str, several_responses: bool) -> str:
    """The name of a regression: its predictor, and its response if there are several."""
    return f"{response} on {predictor}" if several_responses else predictor


def has_several_responses(rows: Sequence[Regressed]) -> bool:
    """Whether the rows are about more than one response."""
    return len({row.response for row in rows}) > 1


def labels(rows: Sequence[Regressed]) -> list[str]:
    """The name of each row's regression."""
    several = has_several_responses(rows)
    return [regression_label(row.response or "", row.predictor, several) for row in rows]


def cautions_of(rows: Sequence[Regressed]) -> list[str]:
    """Each caution once, after the regressions that it is about."""
    each = zip(labels(rows), rows, strict=True)
    return gathered([(label, caution) for label, row in each for caution in row.cautions])


def own_lags_sentence(rows: Sequence[Regressed], counts: Sequence[int | None]) -> str:
    """Which regressions have lags of the response, given each row's count; or nothing if none."""
    each = zip(labels(rows), counts, strict=True)
    lags = {label: count for label, count in each if count is not None}
    having = {label: count for label, count in lags.items() if count}
    if not having:
        return ""
    low, high = min(having.values()), max(having.values())
    count = f"{f'{low} to ' * (low < high)}{high} lag{'s' * (high > 1)}"
    if len(having) == len(lags):
        which = "each regression has" if len(lags) > 1 else "the regression has"
    elif len(having) > MOST_NAMED:
        which = f"{len(having)} of the regressions have"
    else:
        ending, verb = ("s", "have") if len(having) > 1 else ("", "has")
        which = f"the regression{ending} for {listed(list(having), 'and')} {verb}"
    is_own = any(n and row.predictor == row.response for row, n in zip(rows, counts, strict=True))
    return (
        f"To allow for serial correlation, {which} {count} of the response. The slope and its test "
        "are then of predictability beyond the response's own past"
        f"{', or beyond its further lags where it is itself the predictor' * is_own}."
    )


def excluding(exclude: Sequence[str] | None) -> str:
    """A phrase for the dates that were left out, or nothing."""
    return f", excluding {listed(exclude, 'and')}" if exclude else ""


def gathered(remarks: Sequence[tuple[str, str]]) -> list[str]:
    """Each remark once, after the names of the predictors that it is about."""
    concerned: dict[str, dict[str, None]] = {}
    for name, remark in remarks:
        concerned.setdefault(remark, {})[name] = None
    return [f"{', '.join(names)}: {remark}" for remark, names in concerned.items()]


def _tests(title: str, rows: Sequence[ConstancyRow], named: bool) -> Panel:
    columns: dict[Text, Sequence[Entry]] = {}
    if named:
        columns["predictor"] = [r.predictor for r in rows]
    columns |= {"test": [TESTS[r.test].label for r in rows], "method": [r.method for r in rows]}
    words = len(columns)
    columns |= {
        "statistic": [number(r.statistic) for r in rows],
        "critical value": [_with_se(r.critical_value, r.critical_value_se) for r in rows],
        "p-value": [pvalue_entry(r.pvalue, r.pvalue_is_bound, r.pvalue_se) for r in rows],
    }
    if any("block" in METHODS[r.method].takes for r in rows):
        columns["block"] = [str(r.block or NO_ENTRY) for r in rows]
    if any(r.windows_dropped for r in rows):
        columns["dropped"] = [str(r.windows_dropped) if r.block else NO_ENTRY for r in rows]
    if any(r.half_life for r in rows):
        columns["half-life"] = [rounded(r.half_life) for r in rows]
    lags = [r.x_lags if r.y_lags is None else r.y_lags for r in rows]
    if any(count is not None for count in lags):
        columns["lags"] = [NO_ENTRY if count is None else str(count) for count in lags]
    if any(r.size is not None for r in rows):
        columns["size"] = [
            measured([(r.size, r.size_se)])[0] if r.size is not None and r.size_se else NO_ENTRY
            for r in rows
        ]
    columns["decision"] = [
        _DECISIONS[r.reject] if r.pvalue else "none" if r.statistic else "not tested" for r in rows
    ]
    numeric = [words <= k < len(columns) - 1 for k in range(len(columns))]
    return Panel(title, list(columns), list(zip(*columns.values(), strict=True)), numeric)


def _diagnostics(found: Mapping[str, Diagnostics], options: Options, dated: bool) -> Panel:
    def line(d: Diagnostics) -> list[Entry]:
        g = d.garch
        fitted = [g.root, g.c0, g.c1, g.c2] if g else [None] * 4
        numbers = [d.root, *fitted, d.rho_xy, d.rho_xeta, d.rho_yeta]
        cells = [
            number(v, ".2e" if k == 2 else "z.3f" if k < 5 else "z.2f")
            for k, v in enumerate(numbers)
        ]
        return [d.predictor, *([f"{d.start} to {d.end}", str(d.nobs)] if dated else []), *cells]

    header: list[Text] = [
        "predictor",
        *(["sample", "T"] if dated else []),
        "OLS root",
        "fit's root",
        *(Typeset(f"c{k}", f"$c_{k}$") for k in range(3)),
        *map(typeset, CORRELATIONS),
    ]
    kind = "long-run correlations" if options.robust else "correlations"
    before = "Diagnostics: the AR(1)-GARCH(1,1) fit of the predictor, with the variance"
    formulas = "h = c0 + c1 h(-1) + c2 e(-1)^2", "$h_t = c_0 + c_1 h_{t-1} + c_2 e_{t-1}^2$"
    title = Typeset(*(f"{before} {text}, and the {kind} of the residuals" for text in formulas))
    return Panel(
        title, header, [line(d) for d in found.values()], [k > 0 for k in range(len(header))]
    )


def _persistence(found: Mapping[str, Diagnostics]) -> Panel:
    def end(value: float, se: float) -> Entry:
        return measured([(value, se)])[0] if value < C_X_HIGHEST else f"above {C_X_HIGHEST:g}"

    def entries(p: PersistenceInterval | None) -> list[Entry]:
        if p is None:
            return [NO_ENTRY] * 4
        ends = end(p.lower, p.lower_se), end(p.upper, p.upper_se)
        return [number(p.statistic, ".2f"), str(p.lags), *ends]

    lines = [[name, *entries(d.persistence)] for name, d in found.items()]
    title = f"Diagnostics: the {1 - SPENT:.0%} interval for c_x, from the Dickey-Fuller t"
    header = ["predictor", "t", "lags", "from", "to"]
    return Panel(typeset(title), header, lines, [k > 0 for k in range(len(header))])


def _note(options: Options) -> Typeset:
    if not options.robust:
        version = "The statistics are the plain ones, which assume homoskedastic errors."
    else:
        lags = "automatic lag truncation" if options.lags is None else f"{options.lags} lags"
        based = ", and Wald corrected with x's residuals" if options.residual_lambda else ""
        version = f"The statistics are heteroskedasticity-robust (Parzen kernel, {lags}{based})."
    methods = Battery(options).methods
    version *= any(not method.own_statistics for method in methods)
    version = " ".join({version: None, **{r: None for m in methods for r in m.remarks(options)}})
    if options.draws:
        version += f" A bootstrap has {options.draws:,} draws, with the seed {options.seed}."
    if options.size_reps:
        version += f" Size is from {options.size_reps:,} samples of the fitted null,"
        version += " with its leverage and serial correlation."
    version = f"{version} ± marks a standard error of simulation, not of sampling.".lstrip()
    if {"lm", "wald"} & set(options.tests):
        version += (
            " LM has more power against a persistent or breaking slope, and Wald against a "
            "short-lived one."
        )
    terms = " ".join(symbols(("c_x", *CORRELATIONS)))
    return typeset(f"{version} Each predictor and test is judged on its own. {terms}")


def number(value: float | None, form: str = "#.4g") -> Text:
    """A number as an entry of a table, or a dash for ``None``."""
    return NO_ENTRY if value is None else numeral(format(value, form).removesuffix("."))


def _with_se(value: float | None, se: float) -> Entry:
    return measured([(value, se)])[0] if value and se else number(value)


def pvalue_text(pvalue: float, bound: bool = False, se: float = 0.0) -> str:
    """A p-value to the digits that it warrants, which are at most three."""
    if pvalue < 1e-3 or bound:
        return f"<{math.ceil(round(pvalue * 1e3, 6)) / 1e3 or 1e-3:.3f}"  # a bound is rounded up
    return f"{pvalue:.{2 if pvalue >= 0.1 or se >= 0.01 else 3}f}"


def pvalue_entry(pvalue: float | None, bound: bool, se: float) -> Entry:
    """A p-value as an entry of a table, with any error of simulation."""
    if pvalue is None:
        return NO_ENTRY
    text = pvalue_text(pvalue, bound, se)
    if text.startswith("<"):
        return Typeset(text.replace("<", "< "), f"${text}$")
    decimals = len(text) - len("0.")
    return Measured(text, f"{max(se, 10**-decimals):.{decimals}f}") if se else text
