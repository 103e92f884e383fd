"""Tests that the coefficients of a regression stay the same.

y is regressed on a constant and the dim - 1 columns of x, which may be left out if there are none.
All dim coefficients are tested.
"""

from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.either import (
    Either,
    diagonal,
    gram,
    library,
    product,
    running_total,
    total,
    whitening,
)
from asymdist.processes.least_squares import (
    Fit,
    checked_whitening,
    least_squares,
    require_rows,
    unless_cancelled,
)
from asymdist.processes.series import autoregression
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data.exact import Ratio, ratio_of_forms
from asymdist.statistics.catalogue.on_data.trimming import trimmed_rows
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import one_series, several_series, stable_regression

C_QLL = 10.0  # the alternative at which qLL is optimal


def sup_wald(y: Any, x: Any = None, dim: int | None = None, trim: float = 0.15) -> Either:
    """The largest Wald statistic for a break after one of the rows h to nobs - h.

    Each is (nobs - 2 dim) (S₀ / S₁ - 1), from the sums of squared residuals without the break and
    with it, and h is floor(trim nobs).
    """
    return _walds(y, x, dim, trim).max()


def ave_wald(y: Any, x: Any = None, dim: int | None = None, trim: float = 0.15) -> Either:
    """The mean of the Wald statistics of which ``sup_wald`` is the largest."""
    walds = _walds(y, x, dim, trim)
    return total(walds) / len(walds)


def exp_wald(y: Any, x: Any = None, dim: int | None = None, trim: float = 0.15) -> Either:
    """The log of the mean of exp(Wald / 2), over the Wald statistics of ``sup_wald``."""
    halves = _walds(y, x, dim, trim) / 2
    xp, top = library(halves), halves.max()  # taken out, so that nothing overflows
    return top + xp.log(total(xp.exp(halves - top)) / len(halves))


def nyblom(y: Any, x: Any = None, dim: int | None = None) -> Either:
    """Σ S_t' (X'X)⁻¹ S_t / (nobs s²), where S_t adds up the regressors times the residuals.

    s² is the sum of squared residuals over nobs - dim.
    """
    fit = _regression(y, x, dim)
    return total(running_total(_scores(fit)) ** 2).sum() / (fit.nobs * fit.variance)


def qll(y: Any, x: Any = None, dim: int | None = None) -> Either:
    """The qLL of Elliott and Müller (2006), robust to heteroskedasticity but with no lags.

    U_t is the regressors times the residual, whitened by the mean of its outer product. With
    r = 1 - 10 / nobs, w_t = r w_{t-1} + ΔU_t from w_1 = U_1. The statistic is r times the sum of
    squared residuals of w_t on r^t, less that of the squares of U_t.
    """
    scores = _scores(_regression(y, x, dim))
    nobs, dim = scores.shape
    _check_qll(nobs, dim)
    whitened = product(scores, checked_whitening(gram(scores)).T)
    return nobs * diagonal(_qll_gain(whitened)).sum()


def _regression(y: Any, x: Any, dim: int | None) -> Fit:
    y = one_series("y", y)
    x = several_series("x", np.empty((len(y), 0)) if x is None else x, dim and dim - 1)
    _check(len(y), x.shape[1] + 1)
    return least_squares(y, x if x.shape[1] else np.empty(x.shape), trend="c")


def _scores(fit: Fit) -> Either:
    """The residuals times the regressors, in a basis in which those are orthonormal."""
    return fit.residuals[:, None] * fit.basis


def _walds(y: Any, x: Any, dim: int | None, trim: float) -> Either:
    """The Wald statistic for a break at each date, from the one regression without a break.

    In each regime, the break takes s' A⁻¹ s off the sum of squares, where s adds up the regime's
    scores and A the products of its regressors.
    """
    fit = _regression(y, x, dim)
    basis, (nobs, dim) = fit.basis, fit.regressors.shape
    h = _margin(nobs, dim, trim)
    dates = slice(h - 1, nobs - h)
    sums = running_total(_scores(fit))[dates].T
    early = running_total(basis[:, :, None] * basis[:, None])[dates].transpose(1, 2, 0)
    try:
        factors = whitening(early), whitening(np.eye(dim)[:, :, None] - early)
    except np.linalg.LinAlgError:
        raise InputError(
            f"The regressors are collinear in the first or the last {h} rows. Use a larger trim, "
            "or leave one out."
        ) from None
    explained = sum(((sums[None] * C).sum(axis=1) ** 2).sum(axis=0) for C in factors)
    loss = sum((C**2).sum(axis=(0, 1)) for C in factors) * fit.ssr / (fit.ssr - explained)
    return unless_cancelled((nobs - 2 * dim) * explained / (fit.ssr - explained), loss)


def _qll_gain(U: Either) -> Either:
    """The matrix whose trace is qLL, for scores that are already whitened."""
    root = 1 - C_QLL / len(U)
    w = autoregression(library(U).concatenate([U[:1], U[1:] - U[:-1]]), root)
    return root * least_squares(w, root ** np.arange(len(U))).residual_products - gram(U)


def _nyblom_forms(nobs: int, dim: int = 1) -> Ratio:
    def parts(shocks: Floats) -> tuple[Floats, Floats]:
        fit = least_squares(shocks, trend="c")
        return gram(running_total(fit.residuals) / nobs), fit.residual_products / fit.df_resid

    return ratio_of_forms(parts, nobs) if dim == 1 else None


def _qll_forms(nobs: int, dim: int = 1) -> Ratio:
    def parts(shocks: Floats) -> tuple[Floats, Floats]:
        fit = least_squares(shocks, trend="c")
        return _qll_gain(fit.residuals), fit.residual_products / nobs

    return ratio_of_forms(parts, nobs) if dim == 1 else None


def _margin(nobs: int, dim: int, trim: float) -> int:
    """The fewest rows of a regime."""
    checks.trim(0.5)(trim)
    require_rows(nobs, 2 * dim)
    return trimmed_rows(nobs, trim, least=dim)


def _check(nobs: int, dim: int = 1) -> None:
    require_rows(nobs, dim, spare=2)  # with one, the residuals do not depend on y but for scale


def _check_break(nobs: int, dim: int = 1, trim: float = 0.15) -> None:
    _margin(nobs, dim, trim)


def _check_qll(nobs: int, dim: int = 1) -> None:
    _check(nobs, dim)
    if nobs <= C_QLL:
        raise InputError(
            f"Too few rows: qLL has the root 1 - {C_QLL:g}/nobs, so nobs must be above {C_QLL:g}, "
            f"but is {nobs}."
        )


_NORMAL = "The errors, and the regressors beside the constant, are taken to be independent normals."
SUP = DataForm(sup_wald, stable_regression, _check_break, order=0.5, remark=_NORMAL, effort=4)
AVE = DataForm(ave_wald, stable_regression, _check_break, remark=_NORMAL, effort=6)
EXP = DataForm(exp_wald, stable_regression, _check_break, remark=_NORMAL, effort=9)
NYBLOM = DataForm(
    nyblom, stable_regression, _check, quadratic=_nyblom_forms, remark=_NORMAL, effort=3
)
QLL = DataForm(qll, stable_regression, _check_qll, quadratic=_qll_forms, remark=_NORMAL)
