"""The verdicts of ``convergence`` on true limits that are slow to arrive, and on false ones.

Each law is simulated once. False limits are made from the true one, and judged on the same samples.
It fails if a true limit differs, or a false one agrees, at the default sizes.

Run: python benchmarks/limit_theorems.py
"""

from __future__ import annotations

import dataclasses
import math
import sys
import warnings
from collections import Counter, defaultdict

import jax.numpy as jnp
import numpy as np

import asymdist
from asymdist.curves.convergence_check import DEFAULT_SIZES
from asymdist.curves.convergence_rule import QUARTILES, Approach, judge, scale_of

MANY, FEW = 250_000, 20_000
PLANS = {  # samples, and sizes
    "default": (MANY, DEFAULT_SIZES),
    "50 to 400": (MANY, DEFAULT_SIZES[:4]),
    "50 to 200": (MANY, DEFAULT_SIZES[:3]),
    "400, 1600": (MANY, (400, 1600)),
    "100, 200": (MANY, (100, 200)),
    "as for plain Python": (FEW, DEFAULT_SIZES[:5]),
}


def walk(shocks):
    return asymdist.autoregression(shocks, start=0)


def heavy_walk(rng, nobs):
    return walk(rng.standard_t(3, nobs))


def skewed_walk(rng, nobs):
    return walk((rng.chisquare(1, nobs) - 1) / 2**0.5)


def heavy_returns(rng, nobs):
    return rng.standard_t(5, nobs + 1), walk(rng.standard_normal(nobs))


def lognormal(rng, nobs):
    return jnp.exp(1.5 * rng.standard_normal(nobs)) - math.exp(1.5**2 / 2)


def heavy(rng, nobs):
    return rng.standard_t(2.5, nobs) / 5**0.5


def persistent(rng, nobs):
    return asymdist.autoregression(rng.standard_normal(nobs), 0.8)


def signs(rng, nobs):
    return jnp.sign(rng.standard_normal(nobs))


def scaled_sum(x):
    return x.sum() / len(x) ** 0.5


def t_ratio(x):
    return scaled_sum(x) / x.std()


def hac_t(x):
    return scaled_sum(x) / asymdist.long_run_variance(x - x.mean(), int(len(x) ** (1 / 3))) ** 0.5


def normal_limit(function, design):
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
    "df, t(3) shocks": (asymdist.statistic("df", design=heavy_walk), {}, [N, CT]),
    "sadf, skewed shocks": (asymdist.statistic("sadf", design=skewed_walk), {}, []),
    "wald, t(5) errors": (asymdist.statistic("wald", design=heavy_returns), {}, []),
    "t ratio, lognormal": (normal_limit(t_ratio, lognormal), {}, []),
    "HAC t, root 0.8": (normal_limit(hac_t, persistent), {}, []),
    "sum of signs": (normal_limit(scaled_sum, signs), {}, []),
    "sum of t(2.5)": (normal_limit(scaled_sum, heavy), {}, []),
}


def simulated(name, reps):
    """A law's quantiles by prob as (values, errors), its limit's, and those of wrong limits."""
    statistic, law, mistakes = LAWS[name]
    rows = asymdist.check_convergence(statistic, reps=reps, **law).to_frame().groupby("prob")
    finite = {p: (some["quantile"].to_numpy(), some.se.to_numpy()) for p, some in rows}
    true = {p: (some.limit.iloc[0], some.limit_se.iloc[0]) for p, some in rows}
    tables = (asymdist.critical_value(statistic, prob=list(true), **law | m) for m in mistakes)
    return finite, true, [{r.prob: (r.quantile, r.se) for r in table.rows} for table in tables]


def approaches(finite, limit, sizes, order):
    places = [DEFAULT_SIZES.index(size) for size in sizes]
    quartiles, nobs = [limit[p][0] for p in QUARTILES], np.array(sizes, float)
    return [
        Approach(p, nobs, q[places], se[places], *limit[p], scale_of(limit[p][0], quartiles), order)
        for p, (q, se) in finite.items()
    ]


def claims(finite, true, wrong, sizes, order):
    """Each kind of claim, with the approaches of its quantiles."""

    def moved(factor, centre=0.0):
        limit = {p: (centre + factor * (q - centre), factor * se) for p, (q, se) in true.items()}
        return approaches(finite, limit, sizes, order)

    yield "true", moved(1)
    for factor in (0.9, 1.1):
        yield "scale off by 10%", moved(factor)
    for limit in wrong:
        yield "wrong deterministic terms", approaches(finite, limit, sizes, order)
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
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    counts, met = defaultdict(Counter), True
    for name, (statistic, *_) in LAWS.items():
        order = asymdist.statistic(statistic).on_data.order
        found = {reps: simulated(name, reps) for reps in (MANY, FEW)}
        for plan, (reps, sizes) in PLANS.items():
            for kind, some in claims(*found[reps], sizes, order):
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
