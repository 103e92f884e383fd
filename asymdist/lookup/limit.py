"""A limit law as a frozen distribution."""

import warnings
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from asymdist.arguments import Names, Numbers
from asymdist.curves.common_results import law_phrase
from asymdist.curves.grid import Grid, Params
from asymdist.curves.quantile_results import QuantileTable
from asymdist.curves.selection import OneStatistic
from asymdist.distributions.tabulated import Odds
from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.output import PathLike
from asymdist.floats import Floats
from asymdist.lookup import answers
from asymdist.lookup.finder import Finder
from asymdist.processes.alternatives import NuisanceArguments
from asymdist.processes.parameters import MODEL, TREND
from asymdist.progress import Progress
from asymdist.simulation.settings import DEFAULT_SEED
from asymdist.sources.user_tables import StoredTable
from asymdist.statistics.law import Law


@dataclass(frozen=True, repr=False)
class Limit:
    """One limit law, with the methods of a frozen SciPy distribution.

    Each takes a scalar or an array of any shape, and returns the same.
    """

    law: Law
    _odds: Odds = field(compare=False)

    @property
    def source(self) -> str:
        """``exact``, ``numerical``, ``interpolated``, ``simulated`` or ``user-table``."""
        return self._odds.source

    def cdf(self, x: ArrayLike) -> Any:
        """P(statistic <= x)."""
        return expit(self._log_odds(x))

    def sf(self, x: ArrayLike) -> Any:
        """P(statistic > x). For a finite x it is never less than 1e-300."""
        least = np.where(answers.array_of("x", x) < np.inf, answers.SMALLEST_PVALUE, 0)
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
        return self._value(np.asarray(rng.logistic(size=size)))

    def sf_se(self, x: ArrayLike) -> Any:
        """The standard error of ``sf`` and of ``cdf``."""
        values = answers.array_of("x", x)
        return answers.pvalues(self._odds, values.ravel()).se.reshape(values.shape)[()]

    def ppf_se(self, q: ArrayLike) -> Any:
        """The standard error of ``ppf``."""
        z = _logit(q)
        se = np.zeros_like(z)
        se[np.isfinite(z)] = answers.quantiles(self._odds, z[np.isfinite(z)]).se
        return se[()]

    def _log_odds(self, x: ArrayLike) -> Floats:
        values = answers.array_of("x", x)
        return answers.log_odds(self._odds, values.ravel()).reshape(values.shape)

    def _value(self, z: Floats) -> Any:
        values = np.where(z > 0, np.inf, 0.0)
        values[np.isfinite(z)] = self._odds.value(z[np.isfinite(z)])
        return np.asarray(self._odds.transform.back(values))[()]

    def __repr__(self) -> str:
        more = ("alternative", "g") if self.law.departure else ("windows",)
        return f"Limit({law_phrase(self.law, *more)}; {self.source})"


def _logit(q: ArrayLike) -> Floats:
    chances = answers.array_of("q", q)
    if ((chances < 0) | (chances > 1)).any():
        raise InputError("q is a probability and must lie in [0, 1].")
    return np.asarray(logit(chances))


def limit(
    statistic: OneStatistic,
    *,
    c_x: float | str = 0,
    rho_xy: float | str = 0,
    rho_xeta: float | str = 0,
    rho_yeta: float | str = 0,
    model: str = MODEL.default,
    windows: str = "origin",
    trend: str = TREND.default,
    params: Params | None = None,
    dim: Numbers | None = None,
    trim: Numbers | None = None,
    case: Numbers | None = None,
    b: Numbers | None = None,
    kernel: Names | None = None,
    alternative: str | None = None,
    g: float | str | None = None,
    table: PathLike | QuantileTable | StoredTable | None = None,
    reps: int | str | None = None,
    steps: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    workers: int | str | None = None,
    device: str = "cpu",
    progress: Progress | None = None,
    **nuisance: Unpack[NuisanceArguments],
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
    grid, finder = Grid.asked(locals(), any_c_x=True), Finder.asked(locals())
    laws = grid.laws(windows)
    if len(laws) != 1:
        raise InputError(f"limit gives one law, but these values name {len(laws)}. Give scalars.")
    (odds,) = finder.find(laws, lambda _, own: own.reaches(np.array([-np.inf, np.inf])))
    for notice in (*grid.notices, *finder.notices):
        warnings.warn(notice, AsymdistWarning, stacklevel=2)
    return Limit(laws[0], odds)
