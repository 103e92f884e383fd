"""The joint test of constancy in ``analyze``, and its breaks: the tables of docs/analyze.md.

No recipe was chosen on its seeds.
Run, for about half an hour: python benchmarks/breaks.py [PART ...], with the names in PARTS
"""

import math
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import methods
import numpy as np
from scipy.signal import lfilter

import asymdist
from asymdist.files.dataset import Sample
from asymdist.floats import Floats
from asymdist.inference import moves
from asymdist.inference.break_dates import best_break, break_fields, described
from asymdist.inference.methods.draws import share_beyond
from asymdist.inference.methods.wild import STREAM
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.verdicts import Examined

REPS, REPS_OF_SHAPES, REPS_OF_THEIR_BOUNDS, NOBS, LEVEL = 2000, 300, 100, 200, 0.05
DATES, JUMPS = (0.25, 0.5, 0.75), (1, 3, 10)
AT_OTHER_LENGTHS = ("leverage", "variance-break", "serial, 0.1")
_BURN_IN, _X_ROOT = 100, 0.93
SHAPES: dict[str, Callable[[Floats], Any]] = {
    "reversed": lambda t: (t > 0.35) & (t <= 0.65),
    "two steps": lambda t: 0.5 * (t > 1 / 3) + 0.5 * (t > 2 / 3),
    "trend": lambda t: t.clip(0),
    "wave": lambda t: np.sin(4 * np.pi * t) / 2,
    "late": lambda t: t > 0.9,
}


class Case(NamedTuple):
    """y_t = root y_{t-1} + slope_t x_{t-1} + e_t, where x has the variance 1.

    The slope is ``size`` times a shape, or a step at ``date``. The intercept steps by ``shift``.
    """

    size: float
    date: float = 0.5
    shape: str = ""
    mean: float = 2
    root: float = 0
    shift: float = 0

    def samples(self, reps: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each sample's y, x and slope."""
        rng, t = np.random.default_rng(_seed(self)), np.arange(-_BURN_IN, NOBS + 1) / NOBS
        slope = self.size * (SHAPES[self.shape](t) if self.shape else t > self.date)
        for _ in range(reps):
            u, e = rng.standard_normal((2, len(t)))
            x = self.mean + lfilter([math.sqrt(1 - _X_ROOT**2)], [1, -_X_ROOT], u)
            shocks = slope * np.roll(x, 1) + self.shift * (t > self.date) + e
            y = lfilter([1], [1, -self.root], shocks)
            yield y[_BURN_IN:], x[_BURN_IN:], slope[_BURN_IN + 1 :]


def _seed(cell: Any) -> int:
    return 2 * 10**6 + zlib.crc32(repr(cell).encode())


def _examined(y: Floats, x: Floats, seed: int) -> Examined:
    """What ``analyze`` tests, without the time that its other columns take."""
    sample = Sample("y", "x", y, x, tuple(map(str, range(len(y)))), False, ())
    return Examined(sample, (), AnalysisOptions(seed=seed))


def _rejects(examined: Examined, draws: int) -> bool:
    found = examined.constancy(draws)
    return found is not None and found.joint.value <= LEVEL


def _drift_rejects(examined: Examined, draws: int) -> bool:
    """The drift test alone, on the same signs."""
    fit = examined.fitted.regression
    rng = np.random.default_rng(np.random.SeedSequence(examined.options.seed, spawn_key=(STREAM,)))
    t = fit.t_ratios(examined.lags_for(fit), draws, rng).max(axis=1)
    return not fit.overlap and share_beyond(t[0], t[1:]).value <= LEVEL


def _shown(name: object, **outcomes: Sequence[float]) -> list[float]:
    """Print and return each mean in percent."""
    means = [
        100 * float(np.mean(values)) if len(values) else math.nan for values in outcomes.values()
    ]
    errors = (
        100 * np.std(values or [0]) / math.sqrt(len(values) or 1) for values in outcomes.values()
    )
    each = (f"{k} {m:.1f} ±{e:.1f}" for k, m, e in zip(outcomes, means, errors, strict=True))
    print(name, *each, sep=" | ", flush=True)
    return means


def _simulated(design: dict[str, Any], nobs: int) -> Iterator[Examined]:
    data = asymdist.simulate_data(nobs=nobs, reps=REPS, seed=_seed((design, nobs)), **design)
    return (_examined(y, x, k) for k, (y, x) in enumerate(zip(data.y, data.x, strict=True)))


def size() -> bool:
    """The size must be 3 to 7% wherever that of the drift test is."""
    met = True
    for name, design in (methods.NULLS | methods.OTHERS).items():
        for nobs in (100, 200, 600) if name in AT_OTHER_LENGTHS else (200,):
            found = [_rejects(one, 39) for one in _simulated(design, nobs)]
            (rate,) = _shown(f"{name}, T = {nobs}", joint=found)
            met &= 3 <= rate <= 7 or name in ("overlap", "omitted predictor")
    return met


def persistence() -> bool:
    """The size where y is persistent, or its intercept shifts. It has no target."""
    for case in [Case(0, root=0.65), Case(0, root=0.9), *(Case(0, shift=k) for k in (0.5, 1, 2))]:
        each = [_examined(y, x, k) for k, (y, x, _) in enumerate(case.samples(REPS // 2))]
        _shown(
            case,
            joint=[_rejects(one, 39) for one in each],
            drift=[_drift_rejects(one, 39) for one in each],
            shift_is_named=[one.stability.shift is not None for one in each],
        )
    return True


def power() -> bool:
    """In the drift test's own designs, the power must be within 4 points of that test's."""
    met = True
    for name, (design, nobs, *_) in methods.ALTERNATIVES.items():
        found = [(_rejects(one, 199), _drift_rejects(one, 199)) for one in _simulated(design, nobs)]
        joint, drift = zip(*found, strict=True)
        met &= _shown(name, joint=joint, drift=drift, loss=[b - a for a, b in found])[2] <= 4
    return met


def jumps() -> bool:
    """The power against one break, and how often its date and its omega are covered.

    The bound on omega is that of the fitted breaks, which the printed one is never below. So the
    filter, which takes most of the time, need not run.
    """
    met, others = True, [Case(1, date, mean=mean) for mean in (0, 1, 20) for date in DATES[:2]]
    for case in [*(Case(size, date) for size in JUMPS for date in DATES), Case(0.3), *others]:
        rejects, dated, bounded, row = [], [], [], round(case.date * NOBS) + 1
        for k, (y, x, slope) in enumerate(case.samples(REPS_OF_SHAPES if case in others else REPS)):
            examined = _examined(y, x, k)
            fitted, pvalues = examined.fitted, examined.constancy(99 if case.size == 1 else 39)
            rejects.append(pvalues is not None and pvalues.joint.value <= LEVEL)
            if pvalues and rejects[-1] and (steps := moves.clear_breaks(examined, pvalues)):
                main = break_fields(described(fitted, steps))
                dated.append(int(main["break_lower"]) <= row <= int(main["break_upper"]))
                bounded.append(moves.bound_of(fitted, steps) * fitted.slope_units[0] >= slope.std())
            elif pvalues and (one := best_break(fitted, trim=moves.TRIM_OF_THE_BOUND)):
                bounded.append(one.omega[2] * fitted.slope_units[0] >= slope.std())
        rate, *covered = _shown(case, rejects=rejects, date_covers=dated, omega_covers=bounded)
        if case.size in JUMPS and case not in others:
            met &= rate >= (80 if case.size == 1 else 95) and min(covered) >= 85
    return met


def shapes() -> bool:
    """The power must rise with the size of each other shape of change."""
    met = True
    for shape in SHAPES:
        rates = []
        for case in (Case(size, shape=shape) for size in JUMPS):
            each = enumerate(case.samples(REPS_OF_SHAPES))
            rates += _shown(
                case, rejects=[_rejects(_examined(y, x, k), 99) for k, (y, x, _) in each]
            )
        met &= rates == sorted(rates)
    return met


def bounds() -> bool:
    """What ``analyze`` prints, for each shape of change. It has no target."""
    for case in [Case(0.3), *(Case(size, shape=one) for one in ("", *SHAPES) for size in (3, 10))]:
        bound, band, is_break = [], [], []
        for k, (y, x, slope) in enumerate(case.samples(REPS_OF_THEIR_BOUNDS)):
            result = asymdist.analyze(y, x, draws=39, seed=k, workers=1)
            (row,), path = result.rows, result.paths
            if row.omega_upper is not None:
                own = slope[-len(path) :]
                bound.append(row.omega_upper >= slope.std())
                band.append(np.mean((path.lower <= own) & (own <= path.upper)))
                is_break.append(row.kind == "break")
        _shown(case, omega_covers=bound, band_covers=band, called_a_break=is_break)
    return True


PARTS = {part.__name__: part for part in (size, power, jumps, persistence, shapes, bounds)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    raise SystemExit(not all([PARTS[name]() for name in sys.argv[1:] or PARTS]))  # noqa: C419
