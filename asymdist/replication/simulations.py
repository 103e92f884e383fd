"""Tables 2 to 5, C.1 and C.2: the paper's Monte Carlo studies."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from asymdist.experiments.study import monte_carlo
from asymdist.experiments.study_results import MonteCarlo, MonteCarloRow
from asymdist.replication import printed
from asymdist.replication.exhibits import ComparedEntry, Exhibit, against_the_paper

_ERRORS_ALLOWED, _ROUNDING = 3, 0.0005
_BLOCK_TOLERANCE = 0.02  # about one step of the grid of blocks at T = 100
_RATE_RULE = (
    "{reps:,} samples for each entry. An entry agrees if it is within three standard errors of the "
    "difference, which allows for the paper's own 5,000 samples."
)
_METHODS = " LM has the hybrid critical value, and Wald and Sum the subsampling one."


def size_tables(
    names: tuple[str, str], designs: str, wanted: Collection[str], run: Mapping[str, Any]
) -> Iterator[Exhibit]:
    """The tables of sizes and of median blocks in three designs, if they are ``wanted``."""
    study = monte_carlo(designs, nobs=printed.NOBS, tests=printed.TESTS[:3], **run)

    def entry(table: Mapping[str, Any]) -> Callable[[MonteCarloRow], float]:
        return lambda r: table[r.dgp][printed.NOBS.index(r.nobs)][printed.TESTS.index(r.test)]

    if names[0] in wanted:
        yield _rates(names[0], "size", study, ("dgp", "nobs"), entry(printed.SIZES), _METHODS)
    if names[1] in wanted:
        rows = [
            ComparedEntry(
                case={"dgp": row.dgp, "nobs": row.nobs, "test": row.test},
                ours=row.median_block_share,
                se=row.median_block_share_se,
                paper=entry(printed.BLOCK_SHARES)(row),
                allowed=_BLOCK_TOLERANCE + _ERRORS_ALLOWED * (row.median_block_share_se or 0),
            )
            for row in study.rows
        ]
        rule = (
            f"{study.settings.reps:,} samples for each entry. A median moves in steps along the "
            f"grid of blocks, so it agrees within {_BLOCK_TOLERANCE} plus three standard errors."
        )
        picture = against_the_paper(rows, "median b/T")
        yield Exhibit(tuple(rows), (), study.settings, names[1], "median of b/T", rule, picture)


def power_table(name: str, run: Mapping[str, Any]) -> Iterator[Exhibit]:
    """Table 4 or 5: power at T = 100 in DGP 1."""
    adjusted = name == "table4"
    table: Mapping[Any, Any] = printed.ADJUSTED_POWER if adjusted else printed.SUBSAMPLING_POWER
    study = monte_carlo(
        rho_beta=printed.RHO_BETA,
        omega2=printed.OMEGA2,
        tests=printed.TESTS[: 3 + adjusted],
        method="size-adjusted" if adjusted else None,
        **run,
    )
    yield _rates(
        name,
        "size-adjusted power" if adjusted else "power of the subsampling tests",
        study,
        ("rho_beta", "omega2"),
        lambda row: table[row.rho_beta, row.omega2][printed.TESTS.index(row.test)],
        " T = 100, in DGP 1." + _METHODS * (not adjusted),
    )


def _rates(
    name: str,
    title: str,
    study: MonteCarlo,
    keys: tuple[str, str],
    entry: Callable[[MonteCarloRow], float],
    remark: str,
) -> Exhibit:
    reps, rows = study.settings.reps, []
    for row in study.rows:
        paper = entry(row)
        # If our rate agrees with the paper's, our error is at least the binomial one at that rate.
        se = max(row.se, math.sqrt(paper * (1 - paper) / reps))
        allowed = _ERRORS_ALLOWED * se * math.sqrt(1 + reps / printed.SAMPLES) + _ROUNDING
        case = {key: getattr(row, key) for key in (*keys, "test")}
        rows.append(
            ComparedEntry(case=case, ours=row.rate, se=row.se, paper=paper, allowed=allowed)
        )
    rule, picture = _RATE_RULE.format(reps=reps) + remark, against_the_paper(rows, title)
    return Exhibit(tuple(rows), study.notices, study.settings, name, title, rule, picture)
