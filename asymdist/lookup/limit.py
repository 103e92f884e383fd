"""A limit law as a frozen distribution."""

import warnings
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from asymdist.arguments import ZERO
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LookupKeywords
from asymdist.curves.selection import OneStatistic
from asymdist.distributions.distribution import SMALLEST_PVALUE, Distribution
from asymdist.errors import AsymdistWarning, InputError
from asymdist.floats import Floats
from asymdist.lookup.request import array_of, resolver_for
from asymdist.processes.alternatives import NuisanceArguments
from asymdist.signatures import completed, spelled_out
from asymdist.statistics.law import Law
from asymdist.statistics.notation import law_phrase


@dataclass(frozen=True, repr=False)
class Limit:
    """One limit law, with the methods of a frozen SciPy distribution.

    Each method takes a scalar or an array of any shape, and returns that shape.
    """

    law: Law
    _distribution: Distribution = field(compare=False)

    @property
    def source(self) -> str:
        """``exact``, ``numerical``, ``interpolated``, ``simulated`` or ``user-table``."""
        return self._distribution.source

    def cdf(self, x: ArrayLike) -> Any:
        """P(statistic <= x)."""
        return expit(self._log_odds(x))

    def sf(self, x: ArrayLike) -> Any:
        """P(statistic > x). For a finite x it is never less than 1e-300."""
        least = np.where(array_of("x", x) < np.inf, SMALLEST_PVALUE, 0)
        return np.maximum(expit(-self._log_odds(x)), least)

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile with the chance q below it."""
        return self._value(_logit(q))

    def isf(self, q: ArrayLike) -> Any:
        """The quantile with the chance q above it: the critical value at that level."""
        return self._value(-_logit(q))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random draws. ``random_state`` is a seed or a NumPy generator."""
        legacy = isinstance(random_state, np.random.RandomState)
        rng = random_state if legacy else np.random.default_rng(random_state)
        z = np.asarray(rng.logistic(size=size))
        return self._distribution.draws(z.ravel()).reshape(z.shape)[()]

    def sf_se(self, x: ArrayLike) -> Any:
        """The standard error of ``sf`` and of ``cdf``."""
        values = array_of("x", x)
        found = self._distribution.pvalue(self._distribution.log_odds(values.ravel()))
        return found.se.reshape(values.shape)[()]

    def ppf_se(self, q: ArrayLike) -> Any:
        """The standard error of ``ppf``."""
        z = _logit(q)
        se = np.zeros_like(z)
        se[np.isfinite(z)] = self._distribution.quantile_at(z[np.isfinite(z)]).se
        return se[()]

    def _log_odds(self, x: ArrayLike) -> Floats:
        values = array_of("x", x)
        return self._distribution.log_odds(values.ravel()).value.reshape(values.shape)

    def _value(self, z: Floats) -> Any:
        values = np.where(z > 0, np.inf, self._distribution.lowest)
        values[np.isfinite(z)] = self._distribution.quantile_at(z[np.isfinite(z)]).value
        return values[()]

    def __repr__(self) -> str:
        more = ("alternative", "g") if self.law.departure else ("windows",)
        return f"Limit({law_phrase(self.law, *more)}; {self.source})"


def _logit(q: ArrayLike) -> Floats:
    chances = array_of("q", q)
    if ((chances < 0) | (chances > 1)).any():
        raise InputError("q is a probability and must lie in [0, 1].")
    return np.asarray(logit(chances))


class LimitKeywords(LookupKeywords, NuisanceArguments):
    """The shared keywords of ``limit``."""


@spelled_out(LimitKeywords, nuisance=Unpack[NuisanceArguments])
def limit(
    statistic: OneStatistic,
    *,
    c_x: float | str = ZERO,
    alternative: str | None = None,
    g: float | str | None = None,
    **keywords: Unpack[LimitKeywords],
) -> Limit:
    """One law, found once as ``critical_value`` finds it, with the same parameters.

    ``alternative``, ``g`` and the nuisance parameters are those of ``quantile_table``. Such a law
    is simulated.

    Examples
    --------
    >>> law = limit("lm", c_x=-5, rho_xy=-0.6)
    >>> law.source, round(float(law.sf(law.isf(0.05))), 12)
    ('interpolated', 0.05)
    """
    given = completed(keywords, LimitKeywords)
    grid = Grid.departing(statistic, c_x, given, alternative, g, any_c_x=True)
    laws = grid.laws(given["windows"])
    if len(laws) != 1:
        raise InputError(f"limit gives one law, but these values name {len(laws)}. Give scalars.")
    resolver = resolver_for(
        given, grid, lambda _, table: table.reaches(np.array([-np.inf, np.inf]))
    )
    (distribution,) = resolver.whole(laws)
    _ = distribution.lowest  # a numerical law that has no limit is refused now, not at its use
    for notice in (*grid.notices, *resolver.notices):
        warnings.warn(notice, AsymdistWarning, stacklevel=2)
    return Limit(laws[0], distribution)
