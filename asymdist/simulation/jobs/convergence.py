"""How a functional converges as its steps shrink, and so which steps and grids it gets.

A pilot follows the same paths on seven grids. Some are 5 times a power of two, since a rounded lag
like ``int(0.02 * n)`` can be off by the same share on every grid that is a power of two.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.numerical import at_zero
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.simulation.cells import FunctionalCell, Scheme
from asymdist.simulation.jobs import pathwise, pilots
from asymdist.simulation.settings import PATH_STEPS, Settings, automatic_path_steps
from asymdist.statistics.law import located
from asymdist.statistics.tracing import needs_of

_PROBE_C_X, _MOST_STEPS = -1.0, 4096
_BATCHES, _CLEAR = 32, 5  # whose spread gives a pilot's errors; errors that make a finding
_POINTS = 2**25  # of a pilot's paths, unless that leaves too few
_BANDS = ((1 / 16, 1 / 4), (1 / 4, 3 / 4), (3 / 4, 15 / 16))
# Biases, in standard errors of a run of one path. The first is about that of a default run.
_NEGLIGIBLE, _HOPELESS = 0.004, 0.1
_BETWEEN_ORDERS = 2.8  # a grid four times as coarse has 2 times the bias at order 1/2, and 4 at 1
_SLOWEST, _SURE = 0.03, 0.21  # orders that may show a limit, and that do so even for a maximum
_ANY_SLOW, _SLOWING = (0.1, 0.7), 0.88  # orders; a fall of one between pilots that shows a log
_NEARLY_HALF, _CONFIRMED = 0.34, 0.44  # an order that a finer pilot must confirm; one that does
_FINE_TOL = 0.003  # a tolerance that the bias left in a maximum could pass
# The pilot's steps as a multiple of the run's, and its thinnings. The second is for a function
# that needs a power of two.
_LAYOUTS = ((5, (1, 4, 16, 5, 8, 10, 20)), (4, (1, 4, 16, 2, 8)))


class Finding(NamedTuple):
    """What a pilot shows of a run with ``steps``.

    ``miss`` is the bias that extrapolation leaves, and ``rough`` over the steps bounds the part
    that jumps about from grid to grid. It is ``smooth`` if a third grid takes most of that away.
    ``repeats``, ``slow`` and ``lattice`` are those of a ``Scheme``. ``inner_miss`` leaves
    out the parts of the law that an atom of the grid's making hides. A slow law ``settles``
    if its paths show that it has a limit.
    """

    steps: int
    order: float
    repeats: bool
    miss: float = 0.0
    rough: float = 0.0
    smooth: bool = False
    slow: tuple[float, float] | None = None
    lattice: float = 0.0
    inner_miss: float = math.inf
    settles: bool = True

    @property
    def bias(self) -> float:
        """The larger of the miss and the rough part."""
        return max(self.miss, self.rough / self.steps)


def planned(cell: FunctionalCell, settings: Settings) -> FunctionalCell:
    """The cell with its steps, and with the grids from which its limit is extrapolated."""
    cell, found = piloted(cell)
    if settings.steps is None and not cell.functional.steps:
        wanted, rate = found.steps, needs_of(cell.functional, cell.arguments).rate
        if found.order < 1 and wanted < 4 * PATH_STEPS:
            demanding = (settings.tol or 1) <= _FINE_TOL or _too_coarse(probe(cell, wanted))
            resolving = automatic_path_steps(-4 * rate)  # its third grid has every 16th time
            wanted = min(max(wanted * 4**demanding, resolving), 4 * PATH_STEPS)
        cell = cell.on(max(cell.paths.steps, settings.path_steps(-rate, wanted)))
    cell = on_two_grids(cell, found, settings)
    k = cell.scheme.thinnings[-1]
    if k == 1 or cell.paths.steps % k**2:
        return cell
    checked = cell._replace(scheme=cell.scheme._replace(thinnings=(1, k, k**2)))
    try:
        pilots.edges_of(checked, settings.recipe)
    except InputError:  # it cannot be computed on so few steps; a notice says that two grids served
        return cell
    return checked


def piloted(cell: FunctionalCell) -> tuple[FunctionalCell, Finding]:
    """The cell with the further draws that it needs, and what is known of its convergence."""
    cell, statistic = pilots.with_extras(cell), cell.functional
    rate = needs_of(statistic, cell.arguments).rate
    least = min(automatic_path_steps(-max(rate, cell.extras.dim / 2)), _MOST_STEPS)
    if statistic.steps:
        return cell, Finding(0, statistic.order or 1, False)  # the cell has those that it asked for
    if statistic.built_in and not statistic.own_parameters:
        return cell, Finding(least, statistic.order or 1, False)  # docs/accuracy.md has its bias
    return cell, _settled(probe(cell, 0), least)


def probe(cell: FunctionalCell, steps: int) -> FunctionalCell:
    """The cell as pilots see it. All values of c_x share one pilot."""
    return cell._replace(paths=cell.paths._replace(steps=steps, c_x=_PROBE_C_X))


def on_two_grids(cell: FunctionalCell, found: Finding, settings: Settings) -> FunctionalCell:
    """The cell with a scheme that extrapolates from two grids; the paper's recipe has only one."""
    thinnings = (1,) if settings.recipe == "paper" else (1, 4 if found.order < 1 else 2)
    slack = max(3 * found.miss, found.rough / cell.paths.steps)
    scheme = Scheme(thinnings, found.order, found.repeats, slack, found.steps, found.slow)
    lattice = found.lattice * found.steps / cell.paths.steps
    return cell._replace(scheme=scheme._replace(lattice=lattice))


@functools.lru_cache(maxsize=4096)
def _settled(cell: FunctionalCell, steps: int) -> Finding:
    """Add steps until the bias is negligible. Refuse a functional whose bias stays large."""
    found = earlier = _examined(cell.on(steps))
    while found.bias > _NEGLIGIBLE:
        if found.smooth:
            doubled = 2 * steps if pilots.fits(cell.on(2 * steps)) else steps
            return found._replace(steps=doubled, miss=0.0, rough=0.0)
        more = min(4 * steps, _MOST_STEPS)
        if more == steps or not pilots.fits(cell.on(_LAYOUTS[0][0] * more)):
            break
        steps, earlier, found = more, found, _examined(cell.on(more))
    if found.miss == math.inf:  # the run itself reports values that are not numbers
        return found._replace(miss=0.0)
    found = found._replace(miss=min(found.miss, found.inner_miss))
    if found.slow and found.settles:
        # The miss is that of a wrong order, and the run measures the right one. But if the order
        # keeps falling, as for 1 / log(steps), more is to come than any geometric series shows.
        slowing = earlier.slow and found.slow[0] < _SLOWING * earlier.slow[0]
        found = found._replace(miss=2 * found.miss if slowing else 0.0)
    if max(3 * found.miss, found.bias) > _HOPELESS:
        raise InputError(
            f"The functional {cell.functional.name}{located(cell.arguments)} has not settled at "
            f"{steps:,} steps, so it has no limit, or nears one too slowly to simulate. If it is a "
            "supremum that is unbounded near 0 or 1, trim it with path.sup(f, over=(a, b)); and "
            "write a lag as path.lag(f, b)."
        )
    # A small miss is left to the run's own three grids, which measure it better.
    return found if found.miss > _NEGLIGIBLE else found._replace(miss=0.0)


def _examined(cell: FunctionalCell) -> Finding:
    statistic, steps = cell.functional, cell.paths.steps
    values, grids = _on_many_grids(cell)
    if not np.isfinite(values).all():
        only_coarse = np.isfinite(values[0]).all()
        return Finding(steps, statistic.order or 1, False, math.inf if only_coarse else 0.0)
    repeats, lattice = pathwise.ties(values, grids, steps)

    bands = _bands(values)
    unit = bands[0].std(axis=0, ddof=1) * math.sqrt(values.shape[1] / _BATCHES)
    _require_limit(cell, bands.mean(axis=1), unit)
    bands = bands[..., unit > 0] / unit[unit > 0]

    near, far = -np.diff(bands[:3], axis=0)
    # Ranks cannot compare shifts that are larger than the law's spread, as in many dimensions.
    large = _clear(far) > 1 and _clear(far) > _BETWEEN_ORDERS * _clear(near)
    order = statistic.order or (1.0 if large else order_of(values[:3]))

    def limit(*some: int) -> Floats:
        return np.tensordot(at_zero(some, order), bands[list(map(grids.index, some))], 1)

    second = steps // (4 if order < 1 else 2)
    misses = limit(*grids[:2]) - limit(steps, second)
    low, high = (0, 0) if repeats else pathwise.edge_masses(values[grids.index(second)])
    inner = np.array([low <= a and b <= 1 - high for a, b in _BANDS])[unit > 0]
    miss, inner_miss = _clear(misses), _clear(misses[:, inner]) if inner.any() else math.inf
    after = limit(*sorted(grids)[-3:]) - limit(steps, steps // 2, steps // 4)
    # What no series in the step explains, where rounding would give each grid one step's worth.
    n = np.array(grids)[:, None]
    series = np.linalg.qr(n * (n / steps) ** (-order * np.arange(4)))[0]
    left = np.tensordot((np.eye(len(n)) - series @ series.T) * n.T, bands, 1)
    rough = 4 / min(order, 1) * max(map(_clear, left))
    smooth = order >= 1 and max(np.abs(after.mean(axis=0)).max(initial=0), rough / steps) < miss / 2
    slow = None if large else _slow_orders(cell, values, grids, biased=_clear(far) > 0)
    extreme, least = needs_of(statistic, cell.arguments).has_extreme, slow[0] if slow else 1
    settles = least > _SURE or (
        least > _SLOWEST and (not extreme or pathwise.moves_every_path(values))
    )
    found = Finding(steps, order, repeats, miss, rough, bool(smooth))
    return found._replace(slow=slow, lattice=lattice, inner_miss=inner_miss, settles=settles)


def _slow_orders(
    cell: FunctionalCell, values: NDArray[np.float32], grids: list[int], biased: bool
) -> tuple[float, float] | None:
    """The range of the bias's order, unless that order can be taken as 1/2, 1 or as stated.

    The bias has the order at which a path's value settles if the grid errs to one side, as for a
    maximum, and twice that if its errors have the mean 0, as for an integral.
    """
    needs, stated = needs_of(cell.functional, cell.arguments), cell.functional.order
    (order, slow), lags = pathwise.path_order(values, grids), order_of(values[:3]) < 1
    if needs.usage.fractional:
        # Its paths settle slowly, but it has the right law, and so only a maximum or the like lags.
        slow = order < 0.9 and (biased or lags)
    elif slow and order > _NEARLY_HALF and grids[0] <= 2 * _MOST_STEPS:
        slow = _slow_when_finer(cell.on(4 * grids[0]))
    if slow and not (stated and stated < 2.2 * order):
        return 0.85 * max(order, _SLOWEST), 2.2 * max(order, _SLOWEST)
    # A slow term may hide in the noise of a faster one. Only a maximum is known to have 1/2.
    return _ANY_SLOW if lags and not (slow or stated or needs.has_extreme) else None


def _slow_when_finer(cell: FunctionalCell) -> bool:
    """Whether finer grids confirm a slow order. A trimmed maximum seems slow on coarse ones."""
    if not pilots.fits(cell):
        return True
    values = pilots.sample(cell, (1, 4, 16), count=_pilot_paths(cell))
    order, slow = pathwise.path_order(values, [cell.paths.steps // k for k in (1, 4, 16)])
    return slow and order < _CONFIRMED


def _pilot_paths(cell: FunctionalCell) -> int:
    return pilots.PATHS if pilots.PATHS * cell.paths.steps * cell.extras.dim <= _POINTS else 512


def _on_many_grids(cell: FunctionalCell) -> tuple[NDArray[np.float32], list[int]]:
    def run(factor: int, thinnings: tuple[int, ...]) -> tuple[NDArray[np.float32], list[int]]:
        steps = factor * cell.paths.steps
        values = pilots.sample(cell.on(steps), thinnings, count=_pilot_paths(cell.on(steps)))
        return values, [steps // k for k in thinnings]

    try:
        return run(*_LAYOUTS[0])
    except InputError:
        return run(*_LAYOUTS[1])


@functools.lru_cache(maxsize=4096)
def _too_coarse(cell: FunctionalCell) -> bool:
    """Whether a maximum's third grid is too coarse to have the bias that its order implies."""
    try:
        values = pilots.sample(cell, (1, 4, 16))
    except InputError:
        return True
    if not np.isfinite(values).all():
        return True
    near, far = -np.diff(_bands(values), axis=0)
    short = (1.6 * near - far) * np.sign(near.mean(axis=0))
    return _clear(short[:, short.mean(axis=0) > 0], errors=2) > 0


def _bands(values: NDArray[np.float32]) -> Floats:
    """Means of the sorted values, of shape (grids, batches, bands). They move as quantiles do."""
    batches = np.sort(values.astype(float).reshape(len(values), _BATCHES, -1))
    size = batches.shape[-1]
    return np.stack([batches[..., int(a * size) : int(b * size)].mean(-1) for a, b in _BANDS], -1)


def _clear(gaps: Floats, errors: float = _CLEAR) -> float:
    """The largest mean of gaps (batches, bands) that is beyond doubt, or else 0."""
    mean, se = np.abs(gaps.mean(axis=0)), gaps.std(axis=0, ddof=1) / math.sqrt(len(gaps))
    return float(mean[mean > errors * se].max(initial=0))


def _require_limit(cell: FunctionalCell, bands: Floats, unit: Floats) -> None:
    """Refuse at once a law that moves far and no less with finer grids, or changes its scale."""
    near, far = np.abs(np.diff(bands[:3], axis=0))
    narrow, wide = sorted(bands[:2, -1] - bands[:2, 0])
    if ((near > 0.3 * unit) & (near > 0.9 * far) & (unit > 0)).any() or wide > 1.6 * narrow > 0:
        raise InputError(
            f"The functional {cell.functional.name}{located(cell.arguments)} changes with the "
            "number of steps, so it has no limit. Use path.integral or path.ito in place of a sum "
            "over the times, and path.lag in place of a shift by so many of them."
        )


def order_of(values: NDArray[np.float32]) -> float:
    """The bias's order, 1/2 or 1, from ranks on three grids, each a quarter as fine as the last."""
    from scipy.stats import rankdata

    if not np.isfinite(values).all():
        return 1.0
    for view in (values, np.abs(values - np.median(values[0]))):  # a bias in level, or in spread
        near, far = np.diff(rankdata(view).reshape(view.shape) / view.size, axis=0)
        biased = abs(near.mean()) > _CLEAR * near.std() / np.sqrt(len(near))
        if biased and 1 < far.mean() / near.mean() < _BETWEEN_ORDERS:
            return 0.5
    return 1.0
