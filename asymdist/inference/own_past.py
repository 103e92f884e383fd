"""The rows and the lags of y with which a sample is tested, once any dates are left out."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from asymdist.errors import InputError
from asymdist.inference.diagnostics.serial import serial_pvalue
from asymdist.inference.options import MOST_AUTOMATIC_LAGS, check_length, room_for_own_lags
from asymdist.inference.samples import FittedSample
from asymdist.inference.statistics.projections import basis_of, centred, orthonormal, residuals
from asymdist.statistics.paper.regression import PERFECT_FIT

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset, Sample

_SERIAL_LEVEL = 0.05  # at which the first autocorrelation calls for a lag
_FEWEST_ROWS = 80  # for the penalty of BIC, which in shorter samples often finds lags in noise
Rows = NDArray[np.intp]


def excluded_dates(datasets: Sequence[Dataset], exclude: Sequence[str] | None) -> frozenset[str]:
    """The labels of the rows that ``exclude`` names."""
    from asymdist.files.dataset import rows_of_dates  # needs pandas

    each = ((dataset.dates, rows_of_dates(dataset, exclude)) for dataset in datasets)
    return frozenset(dates[k] for dates, marked in each for k in np.flatnonzero(marked))


def beyond_own_past(sample: Sample, excluded: Collection[str], y_lags: int | str) -> FittedSample:
    """A sample with so many lags of y, or for ``auto`` as many as it needs, and with its checks.

    A row is left out if it would use a value of an ``excluded`` date: as y, or as any lag.
    """
    fitted = _with_lags(sample, excluded, 0)
    check_length(nobs := len(fitted.sample.y) - 1, bool(excluded))
    fitted.require_a_regression()
    room = room_for_own_lags(nobs, len(fitted.data) - 1, y_lags if isinstance(y_lags, int) else 0)
    lags = y_lags if isinstance(y_lags, int) else _best_lags(fitted, sample, excluded, room)
    if not lags:
        return fitted
    fitted = _with_lags(sample, excluded, lags)
    check_length(len(fitted.sample.y) - 1, bool(excluded))
    fitted.require_a_regression()
    y = fitted.data[0, 1:]
    left = residuals(y, basis_of(fitted.regressors))
    if left @ left <= PERFECT_FIT * (y @ y):
        raise InputError(
            f"{sample.y_name!r} is fitted perfectly by the regressors and its own lags, so there "
            "are no residuals to test. Check that y has a random part."
        )
    return fitted


def _best_lags(plain: FittedSample, sample: Sample, excluded: Collection[str], room: int) -> int:
    """The order by AIC, if BIC or the first autocorrelation calls for any lag. Fits are weighted.

    Too few lags make the test reject too often, and too many cost it little.
    """
    if plain.overlap or plain.regression.perfect_fit:
        return 0
    most, nobs = min(room, MOST_AUTOMATIC_LAGS), len(plain.sample.y) - 1
    while len(rows := _usable(sample, excluded, most)) < nobs / 2:  # many dates are left out
        most -= 1
    longest = _with_lags(sample, excluded, most)
    scale = plain.regression.scale[np.isin(_usable(sample, excluded, 0), rows)]
    y, count = longest.data[0, 1:] * scale, len(longest.data)
    basis, fits = basis_of(longest.regressors[:count] * scale), {}
    for lag, values in {0: 0 * y, **longest.past}.items():
        basis = orthonormal([centred(values) * scale], basis)
        left = residuals(y, basis)
        if left @ left > PERFECT_FIT * (y @ y):
            fits[lag] = len(y) * math.log(left @ left), len(basis)

    def best(penalty: float) -> int:
        return min(fits, key=lambda lag: fits[lag][0] + penalty * fits[lag][1], default=0)

    if (
        not best(math.log(max(len(y), _FEWEST_ROWS)))
        and serial_pvalue(plain.regression.errors) >= _SERIAL_LEVEL
    ):
        return 0
    fits.pop(0, None)
    return best(2)


def _with_lags(sample: Sample, excluded: Collection[str], lags: int) -> FittedSample:
    """The usable rows, with the lags of y that the regressors do not already hold."""
    rows = _usable(sample, excluded, lags)
    if len(rows) < 2:
        check_length(len(rows), bool(excluded))
    plain = FittedSample(_spliced(sample, rows))
    basis, past = basis_of(plain.regressors), {}
    for lag in range(1, lags + 1):
        wider = orthonormal([centred(sample.y[rows - lag] / plain.units[0])], basis)
        if len(wider) > len(basis):
            basis, past[lag] = wider, sample.y[rows - lag]
    return FittedSample(plain.sample, past=past) if past else plain


def _usable(sample: Sample, excluded: Collection[str], lags: int) -> Rows:
    """The places of the responses which have so many lags, and use no excluded date."""
    is_out, reach = np.array([date in excluded for date in sample.dates]), max(lags, 1)
    touched = np.convolve(is_out, np.ones(reach + 1))[: len(is_out)] > 0
    return reach + np.flatnonzero(~touched[reach:])


def _spliced(sample: Sample, rows: Rows) -> Sample:
    """The sample of these responses, in which each still follows its own lagged regressors."""
    of_y, of_x = np.append(rows[0] - 1, rows), np.append(rows - 1, rows[-1])
    return dataclasses.replace(
        sample,
        y=sample.y[of_y],
        x=sample.x[of_x],
        dates=tuple(sample.dates[k] for k in of_y.tolist()),
        controls={name: values[of_x] for name, values in sample.controls.items()},
    )
