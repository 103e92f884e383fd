"""A check of convergence in words."""

from collections.abc import Sequence

from asymdist.curves.convergence_rule import (
    LEAST_LARGEST,
    SLOWEST,
    SURE,
    TOLERANCE,
    USABLE,
    Approach,
    Judgement,
)
from asymdist.display.report import measured, plain
from asymdist.distributions.estimates import Estimate
from asymdist.statistics.notation import written

SCALE = (
    "The scale is the limit's interquartile range, or a quantile's distance from the median if "
    "that is larger."
)


def about_verdict(judgement: Judgement, probs: Sequence[float]) -> str:
    """The verdict, with its tolerance and what it assumes, or with a remedy."""
    verdict, worst = judgement
    largest, tolerance = int(worst.nobs[-1]), f"{TOLERANCE:.0%} of the scale"
    if verdict == "agrees":
        *first, last = (written("prob", prob) for prob in probs)
        return (
            f"The law agrees with the limit: its {', '.join(first)} and {last} quantiles end "
            f"within {tolerance} from the limit's, if they go on beyond T = {largest} as they "
            "did up to it."
        )
    quantile, limit = _shown((worst.quantiles[-1], worst.se[-1]), (worst.limit, worst.limit_se))
    seen = (
        f"its {written('prob', worst.prob)} quantile is {quantile} at T = {largest}, and the "
        f"limit's is {limit}. That gap is {abs(worst.last.value):.1%} of the scale"
    )
    if verdict == "differs":
        return (
            f"The law differs from the limit: {seen}, above the {TOLERANCE:.0%} allowed, and is "
            f"hardly closing, if at all. This assumes that by T = {largest} a true limit's gap "
            f"would shrink at least as fast as 1/T^{SLOWEST:g}."
        )
    question = f"whether the law ends within {tolerance} from the limit"
    return f"It is undecided {question}: {seen}{_remedy(worst)}"


def _remedy(worst: Approach) -> str:
    """The end of a sentence on why a quantile is undecided, and what would help."""
    larger = f"Add larger values of nobs, such as {max(4 * int(worst.nobs[-1]), LEAST_LARGEST)}"
    if worst.stalls:
        return f", and is closing slowly or not at all. {larger}, and raise reps."
    if SURE * worst.last.se > TOLERANCE / 2:
        return f", with an error of {worst.last.se:.1%}. Raise reps."
    end = f"{abs(worst.ends[0].value):.1%} ±{worst.ends[0].se:.1%}"
    return f", and may end at {end}. {larger}, or raise reps."


def about_size(verdict: str, level: float, usable: int | None, largest: int, last: Estimate) -> str:
    """From which T the limit's critical value may be used, given its ``last`` size."""
    value = f"limit's {written('level', level)} critical value"
    low, high = (f"{100 * level * (1 + side * USABLE):.3g}%" for side in (-1, 1))
    size = f"at T = {largest} its size is {_shown((last.value, last.se))[0]}"
    if verdict == "differs":
        return f"Do not rely on the {value}; {size}."
    if usable is not None:
        return (
            f"The {value} is usable from T = {usable}: its size is between {low} and {high} there "
            "and at every larger T tried."
        )
    return f"The {value} is not shown to have a size between {low} and {high}: {size}."


def _shown(*pairs: tuple[float, float]) -> list[str]:
    """Numbers with their errors, for a sentence."""
    return [plain(one).removesuffix(" exact") for one in measured(pairs)]
