"""Whether stated errors are true, for quantiles and p-values of functionals with known laws.

Run: python benchmarks/error_bars.py [NAME ...]
"""

import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from further_laws import FURTHER
from known_laws import FIRST, Known
from timing import misses

import asymdist

LAWS = FIRST | FURTHER
TAILS = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.13, 0.3])
PROBS = np.concatenate([TAILS, [0.5], 1 - TAILS[::-1]])
REPS, SEED, REACHED = 250_000, 26, 20  # a chance is within reach if so many paths lie beyond it


class Answer(NamedTuple):
    """A quantile or a p-value. ``miss`` is in stated errors; NaN for a refusal or a true bound."""

    what: str
    prob: float
    miss: float


def answers(known: Known, reps: int = REPS) -> Iterator[Answer]:
    """The law's answers at each of ``PROBS``, from one simulation."""
    try:
        law: Any = asymdist.limit(known.statistic, reps=reps, seed=SEED, **known.options)
    except asymdist.InputError:
        yield from (
            Answer(what, prob, np.nan) for prob in PROBS for what in ("quantile", "p-value")
        )
        return
    for prob in PROBS.tolist():
        tail, x = "upper" if prob > 0.5 else "lower", float(known.law.ppf(prob))
        try:
            yield Answer("quantile", prob, in_errors(law.ppf(prob), x, law.ppf_se(prob)))
        except asymdist.InputError:
            yield Answer("quantile", prob, np.nan)
        # The chance of x itself counts in both tails, which matters at an atom.
        right = known.law.sf(x - 1e-9 * known.has_atoms) if prob > 0.5 else known.law.cdf(x)
        try:
            found = law._distribution.pvalue(
                law._distribution.odds_against(np.array([x]), tail), tail
            )
        except asymdist.InputError:
            yield Answer("p-value", prob, np.nan)
            continue
        bound = np.nan if found.value[0] >= right else np.inf
        miss = bound if found.is_bound[0] else in_errors(found.value[0], right, found.se[0])
        yield Answer("p-value", prob, miss)


def in_errors(found: float, right: float, se: float) -> float:
    """How far an answer is from the right one. The latter is allowed its own rounding."""
    return float(abs(found - right) / np.hypot(se, 1e-9 * abs(right) + 1e-300))


def tally(some: list[Answer], reps: int = REPS) -> Counter[str]:
    """How many answers there are of each kind."""
    reached = [one for one in some if min(one.prob, 1 - one.prob) * reps >= REACHED]
    return Counter(
        {
            "numbers": sum(not np.isnan(one.miss) for one in some),
            "beyond 3": sum(one.miss > 3 for one in some),
            "beyond 6": sum(one.miss > 6 for one in some),
            "within reach": len(reached),
            "withheld within reach": sum(bool(np.isnan(one.miss)) for one in reached),
        }
    )


def main(names: list[str]) -> int:
    """The status is 1 if a target is missed."""
    tallies: dict[str, Counter[str]] = {}
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    for name in names or LAWS:
        some = list(answers(LAWS[name]))
        far = [f"{one.what} at {one.prob:.6g}: {one.miss:.1f}" for one in some if one.miss > 3]
        tallies[name] = tally(some)
        print(name, dict(+tallies[name]), *far, sep=" | ", flush=True)
    for label, half in (("First", FIRST), ("Further", FURTHER)):
        if part := [tallies[name] for name in half if name in tallies]:
            print(f"{label} half, {len(part)} laws", dict(sum(part, Counter[str]())))
    total = sum(tallies.values(), Counter[str]())
    print(f"All {len(tallies)} laws", dict(total))
    within = 1 - total["beyond 3"] / total["numbers"]
    given = 1 - total["withheld within reach"] / total["within reach"]
    missed = misses("Percent within three errors", 100 * within, 98)
    missed |= misses("Percent given, within the paths' reach", 100 * given, 90)
    return int(missed or total["beyond 6"] > 0)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
