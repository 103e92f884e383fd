"""A statistic's form on data, with the design under whose samples it has its null law."""

from collections.abc import Callable
from typing import Any, NamedTuple


class DataForm(NamedTuple):
    """How a statistic is computed from a sample, and how such a sample is drawn.

    Each function is given, by name, those of the law's parameters that it has as arguments.

    Attributes
    ----------
    function
        ``function(*arrays, ...)`` gives the statistic's value on one sample.
    design
        ``design(rng, nobs, ...)`` draws one sample: an array, or a tuple of them, with time first.
    check
        ``check(nobs, ...)`` raises an ``InputError`` for values that leave too few rows.
    closed_form
        ``closed_form(nobs, ...)`` gives a frozen SciPy distribution where the law is known.
    quadratic
        ``quadratic(nobs, ...)`` gives a pair of ``Quadratic`` where the statistic is exactly their
        ratio in standard normals. Elsewhere it, like ``closed_form``, gives ``None``.
    order
        Its quantiles are a series in powers of 1 / nobs**order: 1, or 0.5 for a maximum.
    remark
        What its law at a finite T assumes and its limit does not, as a sentence for results.
    effort
        The samples of a default run as a multiple of the usual, or a function of the parameters
        that gives it. Ours have enough for the precision that the manual states.
    longest
        The largest nobs that a check of convergence takes by default.
    """

    function: Callable[..., Any]
    design: Callable[..., Any]
    check: Callable[..., None] | None = None
    closed_form: Callable[..., Any] | None = None
    quadratic: Callable[..., Any] | None = None
    order: float = 1
    remark: str = ""
    effort: Callable[..., float] | float = 1
    longest: int = 1600
