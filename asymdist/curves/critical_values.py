"""Critical values in the limit, and the size that each gives.

The argument is that of Andrews and Guggenberger (2009), as in Section 4.3 of the paper.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from asymdist.arguments import complement
from asymdist.distributions.distribution import Distribution, Mirrored
from asymdist.distributions.estimates import Estimate, highest, largest
from asymdist.errors import InputError
from asymdist.statistics.law import Law, Values

Sides = Sequence[tuple[int, float]]  # the sign of each tail that rejects, and its level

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


def facing(law: Distribution, sign: int) -> Distribution:
    """The law of ``sign`` times a statistic, whose upper tail is the one that rejects."""
    return law if sign > 0 else Mirrored(law)


def critical_values(law: Distribution, sides: Sides) -> list[Estimate]:
    """The critical value of each tail that rejects."""
    return [facing(law, sign).quantile(complement(level)) * sign for sign, level in sides]


class Stated(NamedTuple):
    """What a user says about critical values.

    Attributes
    ----------
    window
        The values of those parameters in which the windows' law differs from the sample's.
    fixed
        The value of the method ``fixed``; in two tails, the upper and then the lower.
    """

    window: Values = ()
    fixed: tuple[float, ...] = ()


UNSTATED = Stated()


def _at(family: Law, c_x: float, windows: str = "origin") -> Law:
    """The family's law at c_x. The textbook law at -inf knows nothing of serial correlation."""
    departure = family.departure if c_x > -math.inf else None
    return family.at(c_x=c_x, windows=windows).under(departure)


def window_law(family: Law, c_x: float, windows: str, window: Values = ()) -> Law:
    """The law of a family's windows when they are at c_x, unless ``window`` puts them elsewhere."""
    return _at(family.at(**dict(window)), dict(window).get("c_x", c_x), windows)


def window_cases(laws: Sequence[Law], windows: str, between: bool) -> list[tuple[Law, float]]:
    """The law of the sample and the c_x of its windows, in each case that a verdict covers.

    ``between`` adds the roots between local-to-unity and stationary, where the sample is at -inf
    and origin windows are at any c_x.
    """
    further = laws if between and windows == "origin" else ()
    return [(law, 0.0) for law in laws] + [
        (law.at(c_x=-math.inf), law.c_x) for law in further if law.c_x != 0
    ]


def size_correction(
    scanned: Mapping[float, Estimate],
    greatest: Callable[[Sequence[Estimate]], Estimate] = largest,
    of_windows: Sequence[Estimate] = (),
) -> Callable[[Estimate, Estimate], Estimate]:
    """The map from subsampling's critical value, and its limit q(0), to that value plus kappa.

    kappa = max(sup q - q(0), q(-inf) - inf q), where ``scanned`` has the quantile q at each c_x.
    The second term needs a law at -inf. ``greatest`` takes the maxima. If the windows have laws of
    their own, the infimum is over the quantiles ``of_windows``.
    """
    high = greatest([*scanned.values()])
    low = -greatest([-q for q in of_windows or scanned.values()])

    def corrected(value: Estimate, zero: Estimate) -> Estimate:
        # The terms are grouped so that a quantile less itself is exactly 0.
        stationary = [scanned[-math.inf] + (value - low)] if -math.inf in scanned else []
        return greatest([*stationary, high + (value - zero)])

    return corrected


class CriticalValues:
    """The critical values of one family at one level: one for each tail that rejects."""

    def __init__(
        self,
        family: Law,
        level: float,
        known: Mapping[Law, Distribution],
        stated: Stated = UNSTATED,
    ) -> None:
        self._family, self._level, self._known = family, level, known
        self._sides = [_Side(family, *side, known, stated) for side in sides(family.tail, level)]

    def __call__(self, method: str, windows: str, window_c_x: float = 0.0) -> list[Estimate]:
        """The critical values' limits with windows at ``window_c_x``; the upper one first."""
        rule = RULES[method].value
        assert rule is not None  # a guide's has no limit
        if RULES[method].scans and self._sides[1:]:
            return self._widened(self._kappa, window_c_x)
        return [side.signed(rule(side, window_c_x, windows)) for side in self._sides]

    def _widened(self, kappa: Estimate, window_c_x: float) -> list[Estimate]:
        """Subsampling's values, each moved outwards by kappa."""
        return [side.signed(side.subsampled(window_c_x) + kappa) for side in self._sides]

    @functools.cached_property
    def _kappa(self) -> Estimate:
        """For two tails: the least kappa at which their largest total size is the level."""
        from scipy.optimize import brentq  # slow to import

        laws = [_at(self._family, c_x) for c_x in scan(self._family)]
        cases = window_cases(laws, "origin", between=laws[-1].c_x == -math.inf)

        def sizes(kappa: float) -> list[Estimate]:
            values = {at: self._widened(Estimate(kappa), at) for _, at in cases}
            return [self.size(self._known[law], values[at]) for law, at in cases]

        def excess(kappa: float) -> float:
            return float(highest(sizes(kappa)).value - self._level)

        if excess(0.0) == 0:
            return Estimate(0.0)
        # Neither tail exceeds its share at the larger of their own corrections.
        high = max(
            s.size_corrected(0.0, "origin").value - s.subsampled(0.0).value for s in self._sides
        )
        step = sum(side.subsampled(0.0).value for side in self._sides) / 64
        high, low = high + step, high - step
        while excess(low) < 0:
            low -= high - low
        kappa = brentq(excess, low, high, xtol=1e-9 * step)
        return largest(sizes(kappa)).mapped(kappa, step / (excess(kappa - step) - excess(kappa)))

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
        self,
        family: Law,
        sign: int,
        level: float,
        known: Mapping[Law, Distribution],
        stated: Stated,
    ) -> None:
        self._family, self._sign, self._level, self._known = family, sign, level, known
        self._stated, self._quantiles = stated, dict[Law, Estimate]()

    def signed(self, value: Estimate) -> Estimate:
        return value if self._sign > 0 else -value

    def exact(self, *_: object) -> Estimate:
        return self._quantile(_at(self._family, self._family.c_x))

    def fixed(self, *_: object) -> Estimate:
        values, is_alone = self._stated.fixed, self._family.tail != "both"
        if not is_alone and len(values) == 1:
            return Estimate(abs(values[0]))
        return self.signed(Estimate(values[0 if is_alone or self._sign > 0 else 1]))

    def stationary(self, *_: object) -> Estimate:
        return self._quantile(_at(self._family, -math.inf))

    def hybrid(self, c_x: float, windows: str) -> Estimate:
        return largest([self.stationary(), self.subsampled(c_x, windows)])

    def size_corrected(self, c_x: float, windows: str) -> Estimate:
        return self._correction(self.subsampled(c_x, windows), self.subsampled(0.0, windows))

    def size(self, distribution: Distribution, critical_value: Estimate) -> Estimate:
        """The chance beyond a critical value; at the law's own quantile, exactly the level."""
        distribution = facing(distribution, self._sign)
        gap = critical_value - distribution.quantile(complement(self._level))
        if gap.value == gap.se == 0:
            return Estimate(self._level)
        size = distribution.exceedance(critical_value)
        return size if gap.value else Estimate(self._level, size.errors)

    def subsampled(self, c_x: float, windows: str = "origin") -> Estimate:
        """The quantile q(c_x) of windows that have this law."""
        return self._quantile(window_law(self._family, c_x, windows, self._stated.window))

    def _quantile(self, law: Law) -> Estimate:
        if law not in self._quantiles:
            distribution = facing(self._known[law], self._sign)
            self._quantiles[law] = distribution.quantile(complement(self._level))
        return self._quantiles[law]

    @functools.cached_property
    def _correction(self) -> Callable[[Estimate, Estimate], Estimate]:
        scanned = {c_x: self._quantile(_at(self._family, c_x)) for c_x in scan(self._family)}
        return size_correction(scanned, of_windows=[*map(self.subsampled, scanned)])


class Rule(NamedTuple):
    """What a method's critical value tends to, given the law of its windows."""

    value: Callable[[_Side, float, str], Estimate] | None  # an adaptive one stays random
    phrase: str
    meaning: tuple[str, ...]  # sentences for the note under a table
    subsamples: bool = True
    needs_infinity: bool = False  # a law at c_x = -inf
    scans: bool = False  # over c_x, for a supremum
    repairs: bool = False  # whether a verdict may offer it as a repair
    feasible: bool = True  # from the data alone


FIXED, ADAPTIVE = "fixed", "adaptive"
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
    FIXED: Rule(_Side.fixed, "the fixed critical value", (), subsamples=False, feasible=False),
    ADAPTIVE: Rule(
        None,
        "the adaptive critical value",
        (
            "An adaptive critical value is a function of a second statistic on the same sample, "
            "the guide, chosen so that size stays near the level at every c_x up to 0.",
            "Like the limits that it rests on, it assumes a steady volatility.",
        ),
        subsamples=False,
    ),
}
METHODS = tuple(name for name, rule in RULES.items() if rule.feasible and rule.value)


def methods_of(family: Law) -> list[str]:
    """The methods that a family admits."""
    reaches = family.definition.reaches_infinity
    return [name for name in METHODS if reaches or not RULES[name].needs_infinity]


def reference_laws(
    family: Law,
    methods: Sequence[str],
    windows: Sequence[str],
    window: Values = (),
    also: Sequence[float] = (),
) -> list[Law]:
    """The laws from which ``CriticalValues`` takes these methods' values.

    ``also`` has further values of c_x at which the windows may be.
    """
    for lacking in (m for m in methods if m in METHODS and m not in methods_of(family)):
        raise InputError(
            f"The {lacking} method needs a law at c_x = -inf, and {family.statistic} has none. "
            f"Use {' or '.join(methods_of(family))}."
        )
    rules = [RULES[method] for method in methods]
    scanned = scan(family) if any(rule.scans for rule in rules) else ()
    takes_limit = -math.inf in scan(family) and bool(set(methods) - {FIXED, ADAPTIVE})
    c_x = scanned or [-math.inf] * takes_limit
    subsampled = windows if any(rule.subsamples for rule in rules) else ()
    return [
        *(window_law(family, 0.0, kind, window) for kind in subsampled),
        *(_at(family, c) for c in c_x),
        *(window_law(family, c, "origin", window) for c in (*scanned, *also) if window),
    ]
