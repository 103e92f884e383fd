"""The verdicts of ``convergence`` on true limits that are slow to arrive, and on false ones.

Each law is simulated once. False limits are made from the true one, and judged on the same samples.
It fails if a true limit differs, or a false one agrees, at the default sizes.

Run: python benchmarks/limit_theorems.py
"""

from __future__ import annotations

import dataclasses
import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import jax.numpy as jnp
import numpy as np

import asymdist
from asymdist.curves.convergence_check import DEFAULT_SIZES
from asymdist.curves.convergence_rule import QUARTILES, Approach, judge, scale_of

Quantiles = dict[float, tuple[Any, Any]]  # values and their errors, by probability

MANY, FEW = 250_000, 20_000
PLANS = {  # samples, and sizes
    "default": (MANY, DEFAULT_SIZES),
    "50 to 400": (MANY, DEFAULT_SIZES[:4]),
    "50 to 200": (MANY, DEFAULT_SIZES[:3]),
    "400, 1600": (MANY, (400, 1600)),
    "100, 200": (MANY, (100, 200)),
    "as for plain Python": (FEW, DEFAULT_SIZES[:5]),
}


def _walk(shocks: Any) -> Any:
    return asymdist.autoregression(shocks, start=0)


def _heavy_walk(rng: Any, nobs: int) -> Any:
    return _walk(rng.standard_t(3, nobs))


def _skewed_walk(rng: Any, nobs: int) -> Any:
    return _walk((rng.chisquare(1, nobs) - 1) / 2**0.5)


def _heavy_returns(rng: Any, nobs: int) -> Any:
    return rng.standard_t(5, nobs + 1), _walk(rng.standard_normal(nobs))


def _lognormal(rng: Any, nobs: int, sigma: float = 1.5) -> Any:
    return jnp.exp(sigma * rng.standard_normal(nobs)) - jnp.exp(sigma**2 / 2)


def _heavy(rng: Any, nobs: int) -> Any:
    return rng.standard_t(2.5, nobs) / 5**0.5


def _persistent(rng: Any, nobs: int, root: float = 0.8) -> Any:
    return asymdist.autoregression(rng.standard_normal(nobs), root)


def _signs(rng: Any, nobs: int) -> Any:
    return jnp.sign(rng.standard_normal(nobs))


def _scaled_sum(x: Any) -> Any:
    return x.sum() / len(x) ** 0.5


def _t_ratio(x: Any) -> Any:
    return _scaled_sum(x) / x.std()


def _hac_t(x: Any) -> Any:
    return _scaled_sum(x) / asymdist.long_run_variance(x - x.mean(), int(len(x) ** (1 / 3))) ** 0.5


def _normal_limit(function: Any, design: Any) -> asymdist.DataStatistic:
    return asymdist.statistic(function, design=design, tail="both", limit="predictive-t")


# A statistic, its law, and the values at which its limit would be the wrong one.
N, CT = {"trend": "n"}, {"trend": "ct"}
LAWS = {
    "df": ("df", {}, [N, CT]),
    "df-gls": ("df-gls", {}, [CT]),
    "df-coef, c_x = -10": ("df-coef", {"c_x": -10}, [N, CT]),
    "kpss, 12 lags": ("kpss", {"lags": 12}, [CT]),
    "sup-wald": ("sup-wald", {}, []),
    "sup-wald, trim 0.033": ("sup-wald", {"trim": 0.033}, []),
    "sadf": ("sadf", {}, []),
    "johansen-trace, 5 series": ("johansen-trace", {"dim": 5}, [{"case": 1}, {"case": 5}]),
    "wald": ("wald", {}, []),
    "lm": ("lm", {"c_x": -5, "rho_xy": -0.9, "model": "demeaned"}, [{"model": "no-intercept"}]),
    "df, t(3) shocks": (asymdist.statistic("df", design=_heavy_walk), {}, [N, CT]),
    "sadf, skewed shocks": (asymdist.statistic("sadf", design=_skewed_walk), {}, []),
    "wald, t(5) errors": (asymdist.statistic("wald", design=_heavy_returns), {}, []),
    "t ratio, lognormal": (_normal_limit(_t_ratio, _lognormal), {}, []),
    "HAC t, root 0.8": (_normal_limit(_hac_t, _persistent), {}, []),
    "sum of signs": (_normal_limit(_scaled_sum, _signs), {}, []),
    "sum of t(2.5)": (_normal_limit(_scaled_sum, _heavy), {}, []),
    "t ratio, lognormal of sigma 1": (
        _normal_limit(_t_ratio, _lognormal),
        {"params": "sigma=1"},
        [],
    ),
    "t ratio, lognormal of sigma 2": (
        _normal_limit(_t_ratio, _lognormal),
        {"params": "sigma=2"},
        [],
    ),
    "HAC t, root 0.95": (_normal_limit(_hac_t, _persistent), {"params": "root=0.95"}, []),
    "kpss, 30 lags": ("kpss", {"lags": 30, "trend": "ct"}, [{"trend": "c"}]),
    "df-gls, 8 lags": ("df-gls", {"lags": 8, "trend": "ct"}, [{"trend": "c"}]),
    "product": ("product", {"c_x": -20, "level": 0.01}, []),
}


def simulated(name: str, reps: int) -> tuple[Quantiles, Quantiles, list[Quantiles]]:
    """A law's quantiles at each size, its limit's, and those of wrong limits."""
    statistic, law, mistakes = LAWS[name]
    rows = asymdist.check_convergence(statistic, reps=reps, **law).to_frame().groupby("prob")
    finite = {p: (some["quantile"].to_numpy(), some.se.to_numpy()) for p, some in rows}
    true = {p: (some.limit.iloc[0], some.limit_se.iloc[0]) for p, some in rows}
    tables = (asymdist.critical_value(statistic, prob=list(true), **law | m) for m in mistakes)
    return finite, true, [{r.prob: (r.quantile, r.se) for r in table.rows} for table in tables]


def approaches(finite: Quantiles, limit: Quantiles, sizes: Sequence[int]) -> list[Approach]:
    """The way of each quantile towards a limit, over some of the sizes."""
    places = [DEFAULT_SIZES.index(size) for size in sizes]
    quartiles, nobs = [limit[p][0] for p in QUARTILES], np.array(sizes, float)
    return [
        Approach(p, nobs, q[places], se[places], *limit[p], scale_of(limit[p][0], quartiles))
        for p, (q, se) in finite.items()
    ]


def claims(
    finite: Quantiles, true: Quantiles, wrong: list[Quantiles], sizes: Sequence[int]
) -> Iterator[tuple[str, list[Approach]]]:
    """Each kind of claim, with the approaches of its quantiles."""

    def moved(factor: float, centre: float = 0.0) -> list[Approach]:
        limit = {p: (centre + factor * (q - centre), factor * se) for p, (q, se) in true.items()}
        return approaches(finite, limit, sizes)

    yield "true", moved(1)
    for factor in (0.9, 1.1):
        yield "scale off by 10%", moved(factor)
    for limit in wrong:
        yield "wrong deterministic terms", approaches(finite, limit, sizes)
    for factor in (0.85, 1.15):
        yield "wrong shape", moved(factor, true[max(true, key=lambda p: abs(p - 0.5))][0])
    for kind, rate, unit in (("T^0.25", 0.25, 50), ("T^0.1, right at the last T", 0.1, sizes[-1])):
        for factors in ((np.array(sizes) / unit) ** power for power in (rate, -rate)):
            drifting = [
                dataclasses.replace(one, quantiles=factors * one.quantiles, se=factors * one.se)
                for one in moved(1)
            ]
            yield f"diverges or collapses as {kind}", drifting


def main() -> int:
    """Print each false verdict, and then the counts."""
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    counts, met = defaultdict(Counter), True
    for name in LAWS:
        found = {reps: simulated(name, reps) for reps in (MANY, FEW)}
        for plan, (reps, sizes) in PLANS.items():
            for kind, some in claims(*found[reps], sizes):
                verdict = judge(some).verdict
                counts[plan, kind][verdict] += 1
                is_false = verdict == ("differs" if kind == "true" else "agrees")
                if is_false or (plan, kind) == ("default", "true"):
                    print(f"{name}; {plan}; {kind}: {verdict}{', FALSE' * is_false}", flush=True)
                met &= not (is_false and plan == "default")
    print("\nagrees / undecided / differs")
    for (plan, kind), count in counts.items():
        print(f"{plan}; {kind}: {count['agrees']} / {count['undecided']} / {count['differs']}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
