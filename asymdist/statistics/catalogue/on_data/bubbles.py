"""Tests for an explosive episode in a series of nobs + lags + 1 values."""

from typing import Any

from asymdist.errors import InputError
from asymdist.processes.either import Either, library
from asymdist.processes.growing_windows import largest_t
from asymdist.processes.series import lagged, require_lags, trend_terms
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data.trimming import trimmed_rows
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import one_series, walk

_LONGEST = 2000


def sadf(x: Any, trim: float = 0.1, lags: int = 0) -> Either:
    """The largest ``df`` with a constant, over the first floor(trim nobs) rows or more."""
    return _largest(x, trim, lags, anywhere=False)


def gsadf(x: Any, trim: float = 0.1, lags: int = 0) -> Either:
    """The largest ``df`` with a constant, over all windows of floor(trim nobs) rows or more."""
    return _largest(x, trim, lags, anywhere=True)


def _largest(x: Any, trim: float, lags: int, anywhere: bool) -> Either:
    x = one_series("x", x)
    dx, nobs = x[1:] - x[:-1], len(x) - lags - 1
    shortest = _shortest(nobs, trim, lags)
    regressors = library(x).hstack([trend_terms(nobs), lagged(dx, lags), x[lags:-1, None]])
    return largest_t(dx[lags:], regressors, nobs - shortest + 1 if anywhere else 1, shortest)


def _shortest(nobs: int, trim: float, lags: int) -> int:
    checks.trim(1)(trim)
    require_lags(lags)
    return trimmed_rows(nobs, trim, least=lags + 3)


def _check(nobs: int, trim: float = 0.1, lags: int = 0) -> None:
    _shortest(nobs, trim, lags)


def _check_general(nobs: int, trim: float = 0.1, lags: int = 0) -> None:
    _check(nobs, trim, lags)
    if nobs > _LONGEST:
        raise InputError(
            f"gsadf takes nobs up to {_LONGEST:,}, since its work grows as the square, but got "
            f"{nobs:,}. Use a response surface, or the limit."
        )


def _walk(rng: Any, nobs: int, lags: int = 0) -> Either:
    """A random walk. The limits have no c_x, so neither has their design."""
    return walk(rng, nobs, lags=lags)


_WALK = "The series is taken to be a normal random walk with no drift, and the lags to be fixed."
SADF = DataForm(sadf, _walk, _check, order=0.5, remark=_WALK, effort=3)
GSADF = DataForm(gsadf, _walk, _check_general, order=0.5, remark=_WALK, effort=1.5, longest=400)
