"""The tables of running sums from which ``moments`` reads every window."""

import functools
from collections.abc import Sequence

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.moments import Key, Monomial
from asymdist.inference.statistics.projections import ratio
from asymdist.statistics.paper.longrun import parzen

_LAGGED = ("ended", "begun")


class RunningSums:
    """Running sums of samples of the shape (samples, nobs + 1), in series that cancel little.

    u is the residual of y_t on 1 and x_{t-1}, v is x_{t-1} less its mean, and d is x_t - x_{t-1}. A
    table's key has one of these forms, where m is a monomial in u, v and d:

    - ``fitted, k``: the mean of y, its slope or the mean of x, at every date.
    - ``total, m``: the running sum of m.
    - ``of_totals, m, ...``: the running sum of the product of the monomials' totals.
    - ``ended, pairs``: the running sum of Parzen's weight times early_{t-i} late_t, over the
      pairs (early, late) and the lags i.
    - ``begun, pairs``: ``ended`` with each product counted at its earlier date. The products
      within a window have ended by the window's end, and had not begun by its start.
    """

    def __init__(self, y: Floats, x: Floats, keys: tuple[Key, ...], length: int) -> None:
        level, mean = (one.mean(axis=1, keepdims=True) for one in (y[:, 1:], x[:, :-1]))
        u, v = y[:, 1:] - level, x[:, :-1] - mean
        slope = ratio(*((one * v).sum(axis=1, keepdims=True) for one in (u, v)))
        self._series = {"": np.ones_like(v), "u": u - slope * v, "v": v, "d": np.diff(x)}
        self.keys, self.count, self._rows = keys, y.size, np.zeros((len(keys), length))
        shaped = (row[: y.size].reshape(y.shape) for row in self._rows)
        self._tables, self._lags = dict(zip(keys, shaped, strict=True)), 0
        for key in sorted(keys, key=lambda key: key[0] == "of_totals"):
            kind, *given = key
            if kind == "fitted":
                self._tables[key][:] = (level, slope, mean)[given[0]]
            elif kind == "total":
                self._add_up(key, self._monomial(*given))
            elif kind == "of_totals":
                totals = (self._tables["total", m][:, 1:] for m in given)
                self._add_up(key, functools.reduce(np.multiply, totals))

    def tables(self, lags: int) -> Floats:
        """A row for each key: the samples end to end, then zeros. A later call overwrites them."""
        if lags != self._lags:
            self._lags, lagged = lags, functools.cache(self._lagged)
            for key in (key for key in self.keys if key[0] in _LAGGED):
                way = 1 if key[0] == "ended" else -1
                pairs: Sequence[Sequence[Monomial]] = [pair[::way] for pair in key[1]]
                terms = (lagged(other, way) * self._monomial(own) for other, own in pairs)
                self._add_up(key, functools.reduce(np.add, terms))
        return self._rows

    def _add_up(self, key: Key, terms: Floats) -> None:
        np.cumsum(terms, axis=1, out=self._tables[key][:, 1:])

    def _monomial(self, m: Monomial) -> Floats:
        if m not in self._series:
            self._series[m] = self._monomial(m[:-1]) * self._series[m[-1]]
        return self._series[m]

    def _lagged(self, m: Monomial, way: int) -> Floats:
        """The Parzen-weighted sum of a monomial's earlier values, or for way -1 its later ones."""
        series = self._monomial(m)
        found = np.zeros_like(series)
        for lag, weight in enumerate(parzen(self._lags), start=1):
            target, source = (slice(lag, None), slice(-lag))[::way]
            found[:, target] += weight * series[:, source]
        return found
