"""The residual wild bootstrap for IVX. docs/data-methods.md has its source and our changes."""

from collections.abc import Iterator

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.autoregression import (
    filtered,
    fit_autoregression,
    not_explosive,
    redrawn,
)
from asymdist.inference.statistics.ivx import least_squares
from asymdist.inference.statistics.projections import centred, lagged

_DATES_IN_A_BATCH = 40_000


def wild_samples(
    y: Floats, x: Floats, past: dict[int, Floats], draws: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats, list[Floats]]]:
    """Batches of bootstrap samples (y, x, lags of y) with no predictability.

    x has a row for each regressor, and ``past`` has the regression's lags of y, by their order.
    One random sign multiplies a date's residuals of y and of each regressor's autoregression.
    """
    slopes, errors = least_squares(y[None], x[None], [one[None] for one in past.values()])
    e, own, news = np.append(0, errors), np.zeros(max(past, default=0)), y.copy()
    for (lag, values), slope in zip(past.items(), slopes[0, len(x) :], strict=True):
        own[lag - 1] = slope
        news[1:] -= slope * centred(values)
    own = not_explosive(own)
    if len(x) == 1:
        fits = [fit_autoregression(centred(x[0]), news)]
    else:  # the published recipe, which starts them at 0
        each = (fit_autoregression(centred(one)) for one in x)
        fits = [fit and fit._replace(start=0 * fit.start) for fit in each]
    step = -(-_DATES_IN_A_BATCH // x.size)
    for done in range(0, draws, step):
        signs = np.copysign(1, rng.random((min(step, draws - done), len(e))) - 0.5)
        drawn = filtered(signs * e, own)
        yield drawn, redrawn(x, fits, signs), [lagged(drawn, lag)[:, 1:] for lag in past]
