"""The size and power of the tests on data: the table of docs/choosing.md, and its targets.

Each cell has a seed of its own. None of them was used in choosing a recipe.
Run, for about 20 minutes: python benchmarks/methods.py [--cache FOLDER]
"""

import argparse
import json
import multiprocessing
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import return_families  # noqa: F401

import asymdist

REPS, DRAWS, DRAWS_FOR_POWER = 2000, 99, 399
_LEVERAGE = {"dgp": "leverage"}
# The first six designs of real returns, in which the bootstrap must hold.
VOLATILITY: dict[str, dict[str, Any]] = {
    "leverage": _LEVERAGE,
    "leverage, t(5)": _LEVERAGE | {"df": 5},
    **{name: {"dgp": name} for name in ("sv-leverage", "skewed", "regimes")},
    **{name: {"dgp": name} for name in ("variance-break", "rate")},
}
PAPER = {f"DGP{k}": {"dgp": k} for k in range(1, 7)}
NULLS = {
    **PAPER,
    "common": {"dgp": "common"},
    **VOLATILITY,
    "variance-in-x": {"dgp": "variance-in-x"},
    "serial, 0.1": {"dgp": "serial", "e_root": 0.1},
    "serial, 0.3": {"dgp": "serial"},
    "overlap": {"dgp": "overlap"},
    "dividend-yield": {"dgp": "dividend-yield"},
}
CHANGES_IN_X = {
    f"leverage, Δx of root {root}": _LEVERAGE | {"dx_root": root} for root in (0.5, -0.5)
}
OTHERS = {
    **CHANGES_IN_X,
    "EGARCH": {"dgp": "egarch"},
    "NGARCH": {"dgp": "ngarch"},
    "serial, 0.3, unrelated x": {"dgp": "serial", "correlation": 0},
    "omitted predictor": {"dgp": "omitted"},
}
_SLOPES = {f"root {rho}": {"rho_beta": rho} for rho in (0.6, 0.9, 0.98)}
_SLOPES["break"] = {"alternative": "break"}
# Each with its T, and the least power of the drift test with lags and without.
ALTERNATIVES: dict[str, tuple[dict[str, Any], int, float | None, float | None]] = {
    **{
        f"DGP1, ω² = 0.03, {name}": (slope | {"omega2": 0.03}, 200, lags - 3, none - 3)
        for (name, slope), lags, none in zip(
            _SLOPES.items(), (33, 66, 63, 62), (50, 78, 71, 65), strict=True
        )
    },
    "DGP1, ω² = 0.5, root 0.6": ({"rho_beta": 0.6, "omega2": 0.5}, 100, None, 74),
    "DGP1, ω² = 0.5, root 0.98": ({"rho_beta": 0.98, "omega2": 0.5}, 100, None, 87),
    "leverage, ω² = 0.003, root 0.6": (_LEVERAGE | {"omega2": 0.003}, 600, 27, None),
    "leverage, ω² = 0.003, root 0.98": (
        _LEVERAGE | {"omega2": 0.003, "rho_beta": 0.98}, 600, 77, None,
    ),
}  # fmt: skip
TESTS: dict[str, dict[str, Any]] = {
    "drift": {"tests": "drift"},
    "drift, no lags": {"tests": "drift", "y_lags": 0},
    "bootstrap": {"method": "bootstrap"},
    "fixed-regressor": {"method": "fixed-regressor"},
    "default": {"tests": "lm,wald"},
}


class Cell(NamedTuple):
    """One study, and the range in which its rates, in percent, must lie."""

    case: str
    nobs: int
    tests: str
    low: float = 0
    high: float = 100


def cells() -> Iterator[Cell]:
    """Those with targets come first."""
    for name, (_, nobs, lags, none) in ALTERNATIVES.items():
        yield Cell(name, nobs, "drift", lags or 0)
        yield Cell(name, nobs, "drift, no lags", none or 0)
        yield from (Cell(name, nobs, tests) for tests in list(TESTS)[2:])
    for name in NULLS | OTHERS:
        size = {"serial, 0.3": (3, 9), "overlap": (0, 10)}.get(name, (3, 7))
        drawn = (2.5, 100) if name in PAPER else (0, 8.5) if name in VOLATILITY else ()
        for nobs in (100, 200, 600):
            yield Cell(name, nobs, "drift", *size if name in NULLS else ())
            if nobs > 100 or name in PAPER:
                yield Cell(name, nobs, "bootstrap", *drawn)
        serial = name == "dividend-yield" or name in CHANGES_IN_X
        yield Cell(name, 200, "fixed-regressor", *(0, 8) if serial else ())
        yield from (Cell(name, 200, tests) for tests in ("drift, no lags", "default"))


def measure(cache: Path | None, cell: Cell) -> dict[str, tuple[float, float]]:
    """For each test, the percentages of samples that rejected and that gave no decision."""
    seed = 10**6 + zlib.crc32(repr(cell[:3]).encode())
    if cache and (kept := cache / f"{seed}.json").exists():
        return json.loads(kept.read_text())
    is_null = cell.case not in ALTERNATIVES
    options = TESTS[cell.tests] | (
        (NULLS | OTHERS)[cell.case] if is_null else ALTERNATIVES[cell.case][0]
    )
    if cell.tests != "default":
        options["draws"] = DRAWS_FOR_POWER if "drift" in cell.tests and not is_null else DRAWS
    warnings.simplefilter("ignore", asymdist.AsymdistWarning)
    rows = asymdist.monte_carlo(nobs=cell.nobs, reps=REPS, seed=seed, workers=1, **options).rows
    found = {row.test: (100 * row.rate, 100 * row.undecided / REPS) for row in rows}
    if cache:
        kept.write_text(json.dumps(found))
    return found


def table(found: dict[tuple[str, int, str], dict[str, tuple[float, float]]]) -> str:
    """As Markdown. An entry has its values at each T that was run."""
    columns = [("drift", "drift"), ("drift, no lags", "drift"), ("default", "lm")]
    columns += [("default", "wald"), *(("bootstrap", test) for test in ("lm", "wald", "product"))]
    columns += [("fixed-regressor", "lm"), ("fixed-regressor", "supf")]

    def entry(case: str, rate: float, undecided: float) -> str:
        text = f"{rate:.1f}" if rate < 10 else f"{rate:.0f}"
        text = f"**{text}**" if rate > 8.5 and case not in ALTERNATIVES else text
        return text + "†" * (undecided > 50)

    lines = []
    for case in (*NULLS, *OTHERS, *ALTERNATIVES):
        entries = (
            " ".join(entry(case, *found[key][test]) for key in found if key[::2] == (case, tests))
            for tests, test in columns
        )
        nobs = f", T = {ALTERNATIVES[case][1]}" if case in ALTERNATIVES else ""
        lines.append(f"| {case}{nobs} | {' | '.join(entries)} |")
    return "\n".join(lines)


def main() -> int:
    """The status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, help="Keep finished cells in this folder.")
    run, every = partial(measure, parser.parse_args().cache), list(cells())
    found, missed = {}, []
    with multiprocessing.get_context("spawn").Pool() as pool:
        for cell, rates in zip(every, pool.imap(run, every), strict=True):
            found[cell[:3]] = rates
            print(*cell[:3], {t: [round(v, 2) for v in rates[t]] for t in rates}, flush=True)
            missed += [(cell, t) for t in rates if not cell.low <= rates[t][0] <= cell.high]
    if found["DGP1, ω² = 0.5, root 0.6", 100, "bootstrap"]["wald"][0] <= 68:
        missed.append((Cell("DGP1, ω² = 0.5, root 0.6", 100, "bootstrap", 68), "wald"))
    print(table(found), *(f"Missed: {cell}, {test}" for cell, test in missed), sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    raise SystemExit(main())
