"""The cautions of ``analyze``. They may go into a paper, so they name no flag."""

from collections.abc import Sequence

from asymdist.arguments import listed
from asymdist.inference.report import ivx_cautions
from asymdist.inference.report.analysis_rows import AnalysisRow
from asymdist.inference.report.wording import pvalue_text

OVERLAP = (
    "y looks like sums of {} returns or changes that overlap, for which neither test is valid. "
    "Give those of single periods."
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
SEVERAL = (
    "Beside several persistent controls, the test of predictability rejects a true null up to "
    "twice as often as its level."
)
SHIFT_TOO = "The level of y also shifts at about {}, which the test of constancy allows for."
TOO_CLOSE = (
    "The {} p-value is within its simulation error of the level, so another seed could reverse "
    "the verdict."
)
UNCLEAR = "The data cannot tell a short-lived slope from a persistent one."
UNCLEAR_BREAK = "The data cannot tell this break from a gradual change."
UNCLEAR_BREAKS = "The data cannot tell this from fewer breaks, or from a gradual change."
UNADJUSTED_ONLY = "The rejection of constancy does not survive the adjustment."
OWN_LAGS = "The regression also has the lags of y up to {}."
FEW_DRAWS = "With {:,} draws for {} regressions, no adjusted p-value can reach the level."
# FLAT and OVERLAP above speak for both tests, so IVX does not repeat them.
OF_IVX = ivx_cautions.BY_NAME | {"flat": "", "overlap": "", "sparse": SPARSE, "several": SEVERAL}


def unclear(row: AnalysisRow) -> str:
    """What a question mark after the row's kind says."""
    return UNCLEAR_BREAKS if row.breaks[1:] else UNCLEAR_BREAK if row.breaks else UNCLEAR


def driven(dates: Sequence[str], without: AnalysisRow | None, changed: Sequence[str]) -> str:
    """The caution that a few dates drive a result, with what is found ``without`` them."""
    named, them = listed(dates, "and"), "them" if dates[1:] else "it"
    opening = f"{named} {'have' if dates[1:] else 'has'} an outsized part in the result"
    if without is None:
        return f"{opening}, and the regression cannot be fitted without {them}."
    found = [f"the slope is {without.slope:#.3g}"]
    for test in changed:
        if pvalue := without.pvalue(test):
            found.append(f"the unadjusted p-value of {test} is {pvalue_text(*pvalue)}")
    return f"{opening}: without {them}, {listed(found, 'and')}."
