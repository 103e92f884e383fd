"""The parameters that a law can declare."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from asymdist.arguments import Usual, choice, choice_list, items, number_list, whole_number
from asymdist.errors import InputError

MODELS = ("no-intercept", "intercept", "demeaned")
WINDOWS = ("origin", "far")  # where the predictor starts: at 0, or so far off that it acts as 1
TRENDS = ("n", "c", "ct")
TAILS = ("upper", "lower", "both")
CORRELATIONS = ("rho_xy", "rho_xeta", "rho_yeta")
PROCESSES = ("J", "W_x", "W_y", "W_eta")
MAX_DIM = 64  # further motions of a path
MIN_NOBS, MAX_NOBS = 3, 100_000  # rows of a sample whose law is simulated
AUTO = "auto"  # the lags of a statistic that chooses them itself
C_X_LOWEST, C_X_HIGHEST = -10_000.0, 5.0


class Parameter(NamedTuple):
    """Something that a law depends on.

    Attributes
    ----------
    default
        ``None`` if a value must be given.
    reader
        ``reader(name, given)`` turns what a user gives into a list of checked values.
    continuous
        Whether a table can be interpolated along it.
    whole
        Whether it is known to take only whole numbers.
    """

    name: str
    default: Any
    reader: Callable[[str, Any], Sequence[Any]]
    continuous: bool = False
    whole: bool = False

    def read(self, given: Any) -> Sequence[Any]:
        """The checked values in a scalar, a sequence, or text as on the command line."""
        return self.reader(self.name, given)

    @property
    def column(self) -> str:
        """Where it stands in results. Format version 1 has one column for model and trend."""
        return "model" if self.name == "trend" else self.name


def check_c_x(c_x: float) -> float:
    """Refuse a persistence outside the range over which accuracy has been measured."""
    if c_x != -math.inf and not C_X_LOWEST <= c_x <= C_X_HIGHEST:
        hint = " The root is 1 + c_x/T, so mean reversion is c_x < 0." if c_x > 0 else ""
        raise InputError(
            f"c_x = {c_x:.15g} is out of range: the simulation covers {C_X_LOWEST:g} to "
            f"{C_X_HIGHEST:g}, and -inf is exact.{hint}"
        )
    return c_x


def check_correlation(name: str, rho: float) -> float:
    """Refuse a correlation outside [-1, 1]."""
    if not -1 <= rho <= 1:
        raise InputError(f"{name} is a correlation and must lie in [-1, 1], but got {rho:.15g}.")
    return rho


def correlations_of(motions: Iterable[bool]) -> list[str]:
    """The names of the correlations among those of W_x, W_y and W_eta that are needed."""
    needed = itertools.compress(("x", "y", "eta"), motions)
    return [f"rho_{a}{b}" for a, b in itertools.combinations(needed, 2)]


def _persistences(name: str, given: Any) -> list[float]:
    return [check_c_x(value) for value in number_list(name, given)]


def _correlations(name: str, given: Any) -> list[float]:
    return [check_correlation(name, value) for value in number_list(name, given)]


def _sizes(name: str, given: Any) -> list[float]:
    sizes = number_list(name, given)
    return [n if n == math.inf else whole_number(name, n, MIN_NOBS, MAX_NOBS) for n in sizes]


def _lags(name: str, given: Any) -> list[int | str]:
    entries = list(items(name, given))
    counts = [entry for entry in entries if str(entry).strip().lower() != AUTO]
    found = (
        [whole_number(name, n, 0, MAX_NOBS) for n in number_list(name, counts)] if counts else []
    )
    return [*found, *[AUTO] * (len(counts) < len(entries))]


def _of_kind(kind: type, name: str, given: Any) -> Sequence[Any]:
    if kind is str:
        return list(dict.fromkeys(str(item).strip() for item in items(name, given)))
    if kind is bool:
        words = dict.fromkeys(choice(name, item, ("true", "false")) for item in items(name, given))
        return [word == "true" for word in words]
    values = number_list(name, given)
    return [int(value) if kind is int and value.is_integer() else value for value in values]


def own_parameter(name: str, default: Any, kind: type) -> Parameter:
    """A parameter of one statistic, whose values are of the kind float, int, str or bool."""
    return Parameter(name, default, partial(_of_kind, kind), continuous=kind is float)


MODEL = Parameter("model", Usual(MODELS[0]), partial(choice_list, accepted=MODELS))
TREND = Parameter("trend", Usual("c"), partial(choice_list, accepted=TRENDS))
RHO_XY, RHO_XETA, RHO_YETA = (Parameter(name, 0.0, _correlations, True) for name in CORRELATIONS)
WINDOW = Parameter("windows", WINDOWS[0], partial(choice_list, accepted=WINDOWS))
C_X = Parameter("c_x", 0.0, _persistences, True)
NOBS = Parameter("nobs", math.inf, _sizes, True)  # inf stands for the limit
AUTO_LAGS = Parameter("lags", AUTO, _lags, whole=True)
# Those that have a keyword and a column of their own. Any other is one statistic's own.
COMMON = {p.name: p for p in (MODEL, TREND, RHO_XY, RHO_XETA, RHO_YETA, WINDOW, C_X)}
