"""The t of a predictive regression, on a response and a predictor of nobs + 1 values."""

from typing import Any

from asymdist.processes.either import Either
from asymdist.processes.least_squares import least_squares, require_rows
from asymdist.processes.series import count_terms
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import check_root, no_prediction, same_dates


def predictive_t(y: Any, x: Any, trend: str = "c") -> Either:
    """The t of x_{t-1} in the regression of y_t on it and the trend."""
    y, x = same_dates(y, x)
    return least_squares(y[1:], x[:-1], trend=trend).t[0]


def _check(nobs: int, trend: str = "c", c_x: float = 0.0) -> None:
    require_rows(nobs, 1 + count_terms(trend))
    check_root(nobs, c_x)


def _student(nobs: int, trend: str = "c", rho_xy: float = 0.0) -> Any:
    """Student's law, which holds where y is independent of all of x."""
    if rho_xy:
        return None
    from scipy import stats  # slow to import

    return stats.t(nobs - 1 - count_terms(trend))


PREDICTIVE_T = DataForm(
    predictive_t,
    no_prediction,
    _check,
    closed_form=_student,
    remark="The shocks are taken to be normal and serially uncorrelated.",
    effort=4,
)
