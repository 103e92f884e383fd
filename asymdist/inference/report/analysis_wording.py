"""What ``analyze`` says in words. The words may go into a paper, so they name no flag."""

import math
from collections.abc import Sequence

from asymdist.arguments import listed
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report.analysis_cautions import unclear
from asymdist.inference.report.analysis_rows import AnalysisRow
from asymdist.inference.report.wording import (
    MOST_NAMED,
    NO_ENTRY,
    break_sentence,
    cautions_of,
    excluding,
    has_several_responses,
    labels,
    own_lags_sentence,
    rounded,
)
from asymdist.statistics.notation import written

_MOST_DESCRIBED = 3
# What each test says when it rejects, and when it does not.
_FINDINGS = {
    "predictability": ("IVX test finds predictability for {}", "IVX test finds no predictability"),
    "constancy": (
        "joint test of drift and breaks rejects a constant slope for {}",
        "joint test of drift and breaks does not reject a constant slope",
    ),
}
OF_A_REJECTION = (
    "A curved relation, a drifting intercept or a persistent predictor that is left out can also "
    "cause a rejection of constancy. A slope that moves is itself a form of predictability, which "
    "the IVX test can miss, since it supposes a constant one."
)
_NEAR_AN_END = "A break in the first or last 5% of the sample could be larger."
Named = dict[str, AnalysisRow]  # by the label of the regression


def subject(rows: Sequence[AnalysisRow], options: AnalysisOptions) -> str:
    """A phrase for the regressions that were run, and for their dates."""
    tested = [row for row in rows if row.nobs]
    ys, xs = ([*dict.fromkeys(getattr(r, k) for r in tested)] for k in ("response", "predictor"))
    text = ys[0] if len(ys) == 1 else f"each of {listed(ys, 'and')}"
    text += f" on lagged {xs[0]}" if len(xs) == 1 else f" on each of {len(xs)} lagged predictors"
    text += f", controlling for lagged {listed(options.control, 'and')}" if options.control else ""
    sizes = sorted(row.nobs or 0 for row in tested)
    nobs = " to ".join(dict.fromkeys(f"{size:,}" for size in (sizes[0], sizes[-1])))
    longest = max(tested, key=lambda row: row.nobs or 0)
    differ = len({(row.start, row.end) for row in tested}) > 1
    span = f"{'on samples as long as ' * differ}{longest.start} to {longest.end}"
    return f"{text}, {span}{excluding(options.exclude)} (T = {nobs})"


def own_lags(rows: Sequence[AnalysisRow]) -> str:
    """A sentence on the regressions that have lags of the response, if any do."""
    return own_lags_sentence(rows, [row.own_lags for row in rows])


def paragraph(rows: Sequence[AnalysisRow], options: AnalysisOptions) -> str:
    """The findings of both tests, the size of the slopes' moves and the cautions."""
    named, level = dict(zip(labels(rows), rows, strict=True)), options.level
    things = "regressions" if has_several_responses(rows) else "predictors"
    several = sum(bool(row.nobs) for row in rows) > 1
    adjusted = f", and after Holm's adjustment for the number of {things}" * several
    sentences = [f"We regress {subject(rows, options)}.", own_lags(rows)]
    opening = f"At the {written('level', level)} level{adjusted}, the"
    for test, (finds, fails) in _FINDINGS.items():
        if not any(row.pvalue(test) for row in rows):
            sentences.append(f"{test.capitalize()} could not be tested.")
            continue
        firm = _rejecting(named, test, level, adjusted=True)
        weak = [one for one in _rejecting(named, test, level, adjusted=False) if one not in firm]
        sentence = f"{opening} {finds.format(_names([*firm], things)) if firm else fails}"
        would = (
            f" (without the adjustment it {'also ' * bool(firm)}would for {_names(weak, things)})"
        )
        sentences.append(f"{sentence}{would * bool(weak)}.")
        opening = "The"
    moving = _rejecting(named, "constancy", level, adjusted=True)
    if len(moving) <= _MOST_DESCRIBED:
        sentences += [_movement(label, row) for label, row in moving.items()]
    sentences += [OF_A_REJECTION * bool(moving)]
    if unmoved := {label: row for label, row in named.items() if row.kind == "constant"}:
        sentences += [_bounds(unmoved), _NEAR_AN_END]
    if untested := [label for label, row in named.items() if not row.nobs]:
        sentences.append(f"We could not examine {_names(untested, things)}.")
    return " ".join(filter(None, [*sentences, *caution_sentences(rows)]))


def caution_sentences(rows: Sequence[AnalysisRow]) -> list[str]:
    """Each caution, after the regressions that it is about if there are several."""
    return cautions_of(rows) if rows[1:] else list(rows[0].cautions)


def _rejecting(named: Named, test: str, level: float, adjusted: bool) -> Named:
    each = ((label, row, row.pvalue(test, adjusted)) for label, row in named.items())
    return {label: row for label, row, p in each if p and p.value <= level}


def _names(names: Sequence[str], things: str) -> str:
    return f"{len(names)} {things}" if len(names) > MOST_NAMED else listed(names, "and")


def _movement(label: str, row: AnalysisRow) -> str:
    """A sentence on one slope's break, or on the size and the persistence of its moves."""
    if row.kind == "break":
        return break_sentence(label, row.breaks) + f" {unclear(row)}" * (not row.kind_is_clear)
    half_life = rounded(row.half_life)
    periods = f"{half_life} period{'s' * (half_life != '1')}"
    kind = f"its moves are {row.kind}, with a half-life of about {periods}"
    if not row.kind_is_clear:
        kind = "the data cannot tell whether its moves are short-lived or persistent"
    ends = f"{two_digits(row.omega_lower)} to {two_digits(row.omega_upper)}"
    if row.omega_upper == math.inf:
        ends = f"from {two_digits(row.omega_lower)}, with no upper bound"
    return (
        f"Fitted as an autoregression, the slope for {label} has a standard deviation of "
        f"{two_digits(row.omega)} (90% interval: {ends}), and {kind}."
    )


def _bounds(named: Named) -> str:
    """A sentence on the largest moves that the data leave room for, where none are seen."""
    opening, shares = (
        "Not rejecting does not show",
        sorted(r.share_upper or 0 for r in named.values()),
    )
    ends = dict.fromkeys(_percent(share) for share in (shares[0], shares[-1]))
    share = f"{' to '.join(ends)} of the variance of the response"
    if len(named) > 1:
        return (
            f"{opening} that a slope is constant: at the upper end of the 90% interval for its "
            f"standard deviation, its moves would cause {share}"
            f"{', depending on the regression' * (len(ends) > 1)}."
        )
    ((label, row),) = named.items()
    if row.omega_upper == math.inf:
        return f"{opening} that the slope for {label} is constant: the data do not bound its moves."
    return (
        f"{opening} that the slope for {label} is constant: the 90% interval for its standard "
        f"deviation reaches {two_digits(row.omega_upper)}, at which its moves would cause {share}."
    )


def _percent(share: float) -> str:
    return "all" if share >= 0.995 else f"{rounded(100 * share)}%"


def kind_text(row: AnalysisRow) -> str:
    """The kind of a slope's moves, for a reader. Not rejecting constancy does not show it."""
    if row.kind == "constant":
        return "intercept?" if row.shift_date else "none seen"
    return (row.kind or NO_ENTRY) + "?" * (row.kind_is_clear is False)


def two_digits(omega: float | None) -> str:
    """A value of omega, written to two significant digits with any trailing zero."""
    return f"{omega:#.2g}".removesuffix(".") if omega and omega < 99 else rounded(omega)
