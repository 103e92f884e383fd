"""Critical values in the limit, and the size that each gives.

The argument is that of Andrews and Guggenberger (2009), as in Section 4.3 of the paper.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from asymdist.arguments import complement
from asymdist.distributions.distribution import Distribution, Mirrored
from asymdist.distributions.estimates import Estimate, largest
from asymdist.errors import InputError
from asymdist.statistics.law import Law

# Where suprema over c_x <= 0 are sought. With correlations near 1, quantiles turn as far out as
# c_x = -100. Beyond -400 they close in on their limit as 1/c_x.
SCAN = (
    *(0.0, -0.5, -1.0, -1.5, -2.0, -3.0, -4.0, -5.0, -7.0, -10.0, -14.0, -20.0, -28.0, -40.0),
    *(-60.0, -100.0, -200.0, -400.0, -math.inf),
)


def sides(tail: str, level: float) -> list[tuple[int, float]]:
    """The sign of each tail that rejects, and its share of the level."""
    signs = {"upper": (1,), "lower": (-1,), "both": (1, -1)}[tail]
    return [(sign, level / len(signs)) for sign in signs]


def scan(family: Law) -> tuple[float, ...]:
    """The values of ``SCAN`` at which a family has a law."""
    return SCAN if family.definition.reaches_infinity else SCAN[:-1]


def _at(family: Law, c_x: float, windows: str = "origin") -> Law:
    """The family's law at c_x. The textbook law at -inf knows nothing of serial correlation."""
    departure = family.departure if c_x > -math.inf else None
    return family.at(c_x=c_x, windows=windows).under(departure)


def size_correction(
    scanned: Mapping[float, Estimate],
    greatest: Callable[[Sequence[Estimate]], Estimate] = largest,
) -> Callable[[Estimate, Estimate], Estimate]:
    """The map from subsampling's critical value, and its limit q(0), to that value plus kappa.

    kappa = max(sup q - q(0), q(-inf) - inf q), where ``scanned`` has the quantile q at each c_x.
    The second term needs a law at -inf. ``greatest`` takes the maxima.
    """
    high, low = greatest([*scanned.values()]), -greatest([-q for q in scanned.values()])

    def corrected(value: Estimate, zero: Estimate) -> Estimate:
        # The terms are grouped so that a quantile less itself is exactly 0.
        stationary = [scanned[-math.inf] + (value - low)] if -math.inf in scanned else []
        return greatest([*stationary, high + (value - zero)])

    return corrected


class CriticalValues:
    """The critical values of one family at one level: one for each tail that rejects."""

    def __init__(self, family: Law, level: float, known: Mapping[Law, Distribution]) -> None:
        self._sides = [_Side(family, *side, known) for side in sides(family.tail, level)]

    def __call__(self, method: str, windows: str, window_c_x: float = 0.0) -> list[Estimate]:
        """The critical values' limits with windows at ``window_c_x``; the upper one first."""
        rule = RULES[method].value
        return [side.signed(rule(side, window_c_x, windows)) for side in self._sides]

    def size(self, distribution: Distribution, critical_values: list[Estimate]) -> Estimate:
        """The chance that a statistic with this distribution falls beyond the critical values."""
        pairs = zip(self._sides, critical_values, strict=True)
        return sum((side.size(distribution, side.signed(v)) for side, v in pairs), Estimate(0.0))

    def fields(
        self, distribution: Distribution, rate: str, method: str, windows: str
    ) -> dict[str, Any]:
        """A row's critical values under a method and windows, and its chance of rejecting."""
        critical, *lower = both = self(method, windows)
        found = self.size(distribution, both).named(rate, "se") | critical.named("critical_value")
        return found | (lower[0].named("lower_critical_value") if lower else {})


class _Side:
    """A one-sided test. To reject for small values is to reject for large ones of -statistic."""

    def __init__(
        self, family: Law, sign: int, level: float, known: Mapping[Law, Distribution]
    ) -> None:
        self._family, self._sign, self._level, self._known = family, sign, level, known
        self._quantiles: dict[tuple[float, str], Estimate] = {}

    def signed(self, value: Estimate) -> Estimate:
        return value if self._sign > 0 else -value

    def exact(self, *_: object) -> Estimate:
        return self.subsampled(self._family.c_x)

    def stationary(self, *_: object) -> Estimate:
        return self.subsampled(-math.inf)

    def hybrid(self, c_x: float, windows: str) -> Estimate:
        return largest([self.stationary(), self.subsampled(c_x, windows)])

    def size_corrected(self, c_x: float, windows: str) -> Estimate:
        return self._correction(self.subsampled(c_x, windows), self.subsampled(0.0, windows))

    def size(self, distribution: Distribution, critical_value: Estimate) -> Estimate:
        """The chance beyond a critical value; at the law's own quantile, exactly the level."""
        distribution = self._facing(distribution)
        gap = critical_value - distribution.quantile(complement(self._level))
        if gap.value == gap.se == 0:
            return Estimate(self._level)
        size = distribution.exceedance(critical_value)
        return size if gap.value else Estimate(self._level, size.errors)

    def _facing(self, distribution: Distribution) -> Distribution:
        return distribution if self._sign > 0 else Mirrored(distribution)

    def subsampled(self, c_x: float, windows: str = "origin") -> Estimate:
        """The quantile q(c_x) of windows that have this law."""
        if (c_x, windows) not in self._quantiles:
            distribution = self._facing(self._known[_at(self._family, c_x, windows)])
            self._quantiles[c_x, windows] = distribution.quantile(complement(self._level))
        return self._quantiles[c_x, windows]

    @functools.cached_property
    def _correction(self) -> Callable[[Estimate, Estimate], Estimate]:
        return size_correction({c_x: self.subsampled(c_x) for c_x in scan(self._family)})


class Rule(NamedTuple):
    """What a method's critical value tends to, given the law of its windows."""

    value: Callable[[_Side, float, str], Estimate]
    phrase: str
    meaning: tuple[str, ...]  # sentences for the note under a table
    subsamples: bool = True
    needs_infinity: bool = False  # a law at c_x = -inf
    scans: bool = False  # over c_x, for a supremum
    repairs: bool = False  # whether a verdict may offer it as a repair
    feasible: bool = True  # without knowing c_x


_SUBSAMPLING = (
    "Subsampling takes its critical value from the same statistic in short windows of the sample."
)
_TEXTBOOK = "the textbook value, which supposes a stationary x."
RULES = {
    "exact": Rule(
        _Side.exact,
        "the exact value",
        ("The exact critical value is the null quantile at the true c_x.",),
        subsamples=False,
        feasible=False,
    ),
    "subsampling": Rule(_Side.subsampled, "subsampling", (_SUBSAMPLING,)),
    "hybrid": Rule(
        _Side.hybrid,
        "the hybrid critical value",
        (_SUBSAMPLING, f"The hybrid takes the stricter of subsampling's value and {_TEXTBOOK}"),
        needs_infinity=True,
        repairs=True,
    ),
    "size-corrected": Rule(
        _Side.size_corrected,
        "size-corrected subsampling",
        (_SUBSAMPLING, "Size correction moves subsampling's value as far as the worst c_x needs."),
        scans=True,
        repairs=True,
    ),
    "stationary": Rule(
        _Side.stationary,
        "the stationary critical value",
        (f"The stationary method takes {_TEXTBOOK}",),
        subsamples=False,
        needs_infinity=True,
    ),
}
METHODS = tuple(name for name, rule in RULES.items() if rule.feasible)


def methods_of(family: Law) -> list[str]:
    """The methods that a family admits."""
    reaches = family.definition.reaches_infinity
    return [name for name in METHODS if reaches or not RULES[name].needs_infinity]


def reference_laws(family: Law, methods: Sequence[str], windows: Sequence[str]) -> list[Law]:
    """The laws from which ``CriticalValues`` takes these methods' values."""
    for lacking in (m for m in methods if m in METHODS and m not in methods_of(family)):
        raise InputError(
            f"The {lacking} method needs a law at c_x = -inf, and {family.statistic} has none. "
            f"Use {' or '.join(methods_of(family))}."
        )
    rules = [RULES[method] for method in methods]
    c_x = [c for c in scan(family) if any(rule.scans for rule in rules) or c == -math.inf]
    subsampled = windows if any(rule.subsamples for rule in rules) else ()
    return [*(_at(family, 0.0, kind) for kind in subsampled), *(_at(family, c) for c in c_x)]
