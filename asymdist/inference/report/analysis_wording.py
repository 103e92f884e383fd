"""What ``analyze`` says in words. The words may go into a paper, so they name no flag."""

import math
from collections.abc import Callable, Sequence

from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report import ivx_cautions
from asymdist.inference.report.analysis_rows import AnalysisRow
from asymdist.inference.report.wording import listed, rounded
from asymdist.statistics.notation import written

OVERLAP = (
    "y looks like sums of {} returns that overlap, for which neither test is valid. Give the "
    "returns of single periods."
)
FLAT = (
    "y does not change from {} to {}, so constancy is not tested. If that is a filled gap, a halt "
    "or a peg, use the dates before or after it."
)
NO_DRIFT = "Constancy is not tested, since the lags of y and the regressors fit y exactly."
SPARSE = (
    "Almost all of the predictor's variation is in a few dates, so the test of predictability "
    "would reject too often."
)
UNCLEAR = "The data cannot tell a short-lived slope from a persistent one."
UNADJUSTED_ONLY = "The rejection of constancy does not survive the adjustment."
FEW_DRAWS = "With {:,} draws for {} predictors, no adjusted p-value can reach the level."
# FLAT and OVERLAP above speak for both tests, so IVX does not repeat them.
IVX_CAUTIONS = ivx_cautions.BY_NAME | {"flat": "", "overlap": "", "sparse": SPARSE}
_MOST_NAMED = 8
# What each test says when it rejects, and when it does not.
_FINDINGS = {
    "predictability": ("IVX test finds predictability by {}", "IVX test finds no predictability"),
    "constancy": (
        "drift test rejects a constant slope for {}",
        "drift test does not reject a constant slope",
    ),
}


def subject(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> str:
    """A phrase for the regressions that were run, and for their dates."""
    tested = [row for row in rows if row.nobs]
    text = f"{y_name} on " + (
        f"lagged {tested[0].predictor}"
        if len(tested) == 1
        else f"each of {len(tested)} lagged predictors"
    )
    text += f", controlling for lagged {listed(options.control, 'and')}" if options.control else ""
    sizes = sorted(row.nobs or 0 for row in tested)
    nobs = " to ".join(dict.fromkeys(f"{size:,}" for size in (sizes[0], sizes[-1])))
    if len({(row.start, row.end) for row in tested}) > 1:
        longest = max(tested, key=lambda row: row.nobs or 0)
        return f"{text}, on samples as long as {longest.start} to {longest.end} (T = {nobs})"
    return f"{text}, {tested[0].start} to {tested[0].end} (T = {nobs})"


def paragraph(y_name: str, rows: Sequence[AnalysisRow], options: AnalysisOptions) -> str:
    """The findings of both tests and the size of the slopes' moves, as one paragraph."""
    level, several = options.level, sum(bool(row.nobs) for row in rows) > 1
    adjusted = ", and after Holm's adjustment for the number of predictors" * several
    sentences = [f"We regress {subject(y_name, rows, options)}."]
    opening = f"At the {written('level', level)} level{adjusted}, the"
    for test, (finds, fails) in _FINDINGS.items():
        if not any(row.pvalue(test) for row in rows):
            sentences.append(f"{test.capitalize()} could not be tested.")
            continue
        firm = _rejecting(rows, test, level, adjusted=True)
        weak = [row for row in _rejecting(rows, test, level, adjusted=False) if row not in firm]
        sentence = f"{opening} {finds.format(_names(firm)) if firm else fails}"
        sentence += (
            f" (without the adjustment it {'also ' * bool(firm)}would for {_names(weak)})."
            if weak
            else "."
        )
        sentences.append(sentence)
        opening = "The"
    moving = _rejecting(rows, "constancy", level, adjusted=True)
    sentences += map(_movement, moving if len(moving) <= 3 else [])
    bounded = [row for row in rows if row.kind == "constant" and row.omega_upper != math.inf]
    return " ".join(sentences + _ruled_out(bounded))


def _rejecting(
    rows: Sequence[AnalysisRow], test: str, level: float, adjusted: bool
) -> list[AnalysisRow]:
    return [row for row in rows if (p := row.pvalue(test, adjusted)) and p.value <= level]


def _names(rows: Sequence[AnalysisRow]) -> str:
    many = len(rows) > _MOST_NAMED
    return f"{len(rows)} predictors" if many else listed([row.predictor for row in rows], "and")


def _movement(row: AnalysisRow) -> str:
    """A sentence on the size and the persistence of one slope's moves."""
    kind = f"its moves are {row.kind}, with a half-life of about {rounded(row.half_life)} periods"
    if not row.kind_is_clear:
        kind = "the data cannot tell whether its moves are short-lived or persistent"
    return (
        f"The slope on {row.predictor} has a standard deviation of {two_digits(row.omega)} (90% "
        f"interval {two_digits(row.omega_lower)} to {two_digits(row.omega_upper)}), and {kind}."
    )


def _ruled_out(rows: Sequence[AnalysisRow]) -> list[str]:
    """A sentence on the largest moves that the data allow in slopes that seem constant."""
    if not rows:
        return []
    ends: tuple[Callable[..., float], ...] = (min, max)
    shares = dict.fromkeys(f"{rounded(100 * end(r.share_upper for r in rows))}%" for end in ends)
    share = f"{' to '.join(shares)} of the variance of the response"
    if len(rows) > 1:
        return [
            "Where constancy is not rejected, the largest moves of the slope that the data allow "
            f"would cause {share}, depending on the predictor."
        ]
    return [
        f"The data rule out a standard deviation above {two_digits(rows[0].omega_upper)} for the "
        f"slope on {rows[0].predictor}, which would cause {share}."
    ]


def two_digits(omega: float | None) -> str:
    """A value of omega, written to two significant digits with any trailing zero."""
    return f"{omega:#.2g}".removesuffix(".") if omega and omega < 99 else rounded(omega)
