"""Monte Carlo studies: the size and power of the tests over a grid of designs."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, Unpack

from asymdist.arguments import (
    ONE,
    ZERO,
    Names,
    Numbers,
    choice,
    choice_list,
    complement,
    idle,
    items,
    number_list,
    omitted,
    whole_number,
)
from asymdist.curves.keywords import LongRunKeywords
from asymdist.curves.run import Run
from asymdist.curves.selection import Statistics
from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.experiments.controls import CONTROLS, sample_with_controls
from asymdist.experiments.designs import MAX_NOBS, Changes, read_design
from asymdist.experiments.differences import differences
from asymdist.experiments.paper_designs import Design
from asymdist.experiments.study_designs import design_entries, is_named
from asymdist.experiments.study_request import GridKeywords, any_study
from asymdist.experiments.study_results import MonteCarlo, MonteCarloRow, undecided_notices
from asymdist.experiments.study_tests import STUDY_METHODS, is_released
from asymdist.inference.battery import Battery, BatteryKeywords
from asymdist.inference.methods.interface import Method
from asymdist.inference.methods.registry import METHODS
from asymdist.inference.options import MAX_SAMPLES, MIN_NOBS, MIN_SAMPLES
from asymdist.inference.plan import Plan
from asymdist.inference.rejection_rates import RateJob
from asymdist.progress import Progress
from asymdist.released.studies import resumed
from asymdist.signatures import among, completed, spelled_out
from asymdist.simulation.execution.tasks import Counts
from asymdist.simulation.settings import MIN_TAIL_PATHS, Settings
from asymdist.sources.resolver import Resolver

DEFAULT_SAMPLES, MAX_CASES = 1000, 10_000
OneDesign = int | str | Callable[..., Any]


class Case(NamedTuple):
    """A design at a sample size."""

    design: Design
    nobs: int

    @property
    def null(self) -> Case:
        """A copy of this case with a constant slope."""
        return self._replace(design=dataclasses.replace(self.design, omega2=0.0, rho_beta=None))

    @property
    def simulated(self) -> Case:
        """The case whose samples are this one's."""
        return self if self.design.omega2 else self.null

    def described(self) -> dict[str, Any]:
        """The case as JSON, for a checkpoint."""
        return dataclasses.asdict(self.design) | {"nobs": self.nobs}


class StudyKeywords(BatteryKeywords, LongRunKeywords, GridKeywords, Changes):
    """The shared keywords of ``monte_carlo``."""


@spelled_out(StudyKeywords, changes=Unpack[Changes])
def monte_carlo(
    dgp: OneDesign | Iterable[OneDesign] = ONE,
    *,
    nobs: Numbers = 100,
    rho_beta: Numbers | None = None,
    omega2: Numbers = ZERO,
    tests: Statistics | None = None,
    control: Names | None = None,
    reps: int | str | None = None,
    device: str = "cpu",
    progress: Progress | None = None,
    **keywords: Unpack[StudyKeywords],
) -> MonteCarlo:
    """How often each test rejects in samples from each design, with standard errors.

    The tests of ``constancy_test`` are run by its code, without its diagnostics. Any statistic on
    data can be studied too, under any design. All tests share their samples.

    Parameters
    ----------
    dgp, nobs, rho_beta, omega2
        As in ``simulate_data``, but each may be a list. All combinations share their shocks.
        A design may also be a function of ``rng`` and ``nobs``, or ``module:function``. Left out,
        it is the first test's own; for the tests of ``constancy_test``, that is 1.
    tests, model, method, level, block, robust, lags, residual_lambda, c_x, draws, y_lags
        As in ``constancy_test``. The further method ``size-adjusted`` takes its critical value
        from the same design under the null, and ``finite`` from the statistic's own design.
        A test may also be a law of the catalogue, a ``statistic``, a function of data, or
        ``module:function``. Its methods are those two, ``asymptotic`` and ``subsampling``.
    params, trend, rho_xy, dim, trim, case, b, kernel
        Values for the parameters of the designs and the statistics, each with a column.
        ``model``, ``lags`` and ``c_x`` are such parameters too.
    null
        The values at which critical values are found, as in ``{"c_x": 0}``.
    tail
        Which values of a statistic on data reject, if not its usual ones.
    control
        Persistent regressors to simulate and control for, each ``exogenous`` or ``endogenous``.
    reps
        The samples from each design: by default from 1,000 to 100,000, as their cost allows.
        Under ``tol`` it is the cap.
    **changes
        Those of ``simulate_data``, which apply to every design.

    Notes
    -----
    The other parameters are those of ``quantile_table``.

    References
    ----------
    Nishi, arXiv 2309.04926: Tables 2 to 5, C.1 and C.2.

    Examples
    --------
    >>> study = monte_carlo(1, nobs=100, omega2=[0, 0.5], tests="wald", reps=200)
    >>> [row.rate < 0.1 for row in study.rows]
    [True, False]
    """
    given = completed(keywords, StudyKeywords)
    changes, tol = among(given, Changes), given["tol"]
    control = (
        [choice("control", c, CONTROLS) for c in items("control", control)] if control else None
    )
    if not _is_released(dgp, tests, given):
        typed = {**keywords, "rho_beta": rho_beta, "omega2": None if omitted(omega2) else omega2}
        how = {"control": control, "reps": reps, "device": device, "progress": progress}
        return announced(any_study(dgp, nobs, tests, typed, {**given, **how}))
    battery = Battery.of(
        True, tests=tests, control=control, device=device, **among(given, BatteryKeywords)
    )
    cases, options = _cases(dgp, nobs, rho_beta, omega2, changes), battery.options
    for size in {case.nobs for case in cases}:  # refuse what does not fit before any work is done
        battery.cost(size)
    if reps is None:
        reps = DEFAULT_SAMPLES if tol is None else MAX_SAMPLES
    settings = dataclasses.replace(
        Settings.of(seed=given["seed"], workers=given["workers"], device=device, tol=tol),
        reps=whole_number("reps", reps, MIN_SAMPLES, MAX_SAMPLES),
    )
    least = round(MIN_TAIL_PATHS / min(options.level, complement(options.level)))
    if any(one.needs_null for one in battery.methods) and settings.reps < least:
        raise InputError(f"A size-adjusted critical value needs reps = {least} or more.")

    slope = {"rho_beta": rho_beta, **{name: changes.get(name) for name in ("alternative", "tau")}}
    if not any(case.design.omega2 for case in cases):
        unused = idle([name for name in slope if slope[name] is not None], "omega2 is 0")
        battery = dataclasses.replace(battery, notices=(*battery.notices, *unused))

    where = (progress, given["checkpoint"], given["scheduler"], given["client"])
    run = Run(settings, *where, has_steps=False, usual_cap=MAX_SAMPLES)

    def carried_out(battery: Battery, recipes: dict[str, Any]) -> MonteCarlo:
        compute, first = partial(run_study, cases, battery, changes), max(DEFAULT_SAMPLES, least)
        return run.result(compute, lambda: _request(cases, battery) | recipes, first)

    return announced(resumed(carried_out, battery))


def _is_released(dgp: Any, tests: Any, given: StudyKeywords) -> bool:
    """Whether a study has only the tests of ``constancy_test``, on named designs as they stand."""
    methods = (
        () if given["method"] is None else choice_list("method", given["method"], STUDY_METHODS)
    )
    return (
        all(map(is_released, [] if tests is None else items("test", tests)))
        and all(map(is_named, design_entries(dgp)))
        and all(name in METHODS for name in methods)
        and not any(_is_a_list(name, given.get(name)) for name in ("model", "lags", "c_x"))
        and all(value is None for value in among(given, GridKeywords).values())
    )


def _is_a_list(name: str, given: Any) -> bool:
    return len(list(items(name, given))) > 1 or ":" in str(given)


def _request(cases: Sequence[Case], battery: Battery) -> dict[str, Any]:
    """What a checkpoint must have been made for."""
    apart = ("reps", "workers", "device", "former_recipes")
    fixed = {name: value for name, value in vars(battery.options).items() if name not in apart}
    return {"command": "montecarlo", "designs": [c.described() for c in cases], **fixed}


def _cases(
    dgp: Any, nobs: Numbers, rho_beta: Numbers | None, omega2: Numbers, changes: Changes
) -> list[Case]:
    designs = dict.fromkeys(read_design(name, changes) for name in design_entries(dgp))
    sizes = [whole_number("nobs", n, MIN_NOBS, MAX_NOBS) for n in number_list("nobs", nobs)]
    roots = [None] if rho_beta is None else number_list("rho_beta", rho_beta)
    variances = number_list("omega2", omega2)
    if (count := len(designs) * len(sizes) * len(roots) * len(variances)) > MAX_CASES:
        raise InputError(f"The grid has {count:,} designs, above the limit of {MAX_CASES:,}.")
    return [
        Case(design.with_slope(root, variance, size), size)
        for design, size, root, variance in itertools.product(designs, sizes, roots, variances)
    ]


def run_study(
    cases: Sequence[Case], battery: Battery, changes: Changes, resolver: Resolver
) -> MonteCarlo:
    """``monte_carlo`` for arguments that have been checked."""
    engine = resolver.engine
    reps, runner, level = engine.settings.reps, engine.runner, battery.options.level
    assert runner is not None
    batteries = dict.fromkeys((case.simulated for case in cases), battery)
    if adjusting := tuple(method.name for method in battery.methods if method.needs_null):
        bare = battery.changed(methods=adjusting, draws=None)  # for a null that was not asked for
        batteries = dict.fromkeys((case.null for case in cases), bare) | batteries
    jobs, kinds = [], battery.options.control or ()
    for case, own in batteries.items():
        sampler = partial(sample_with_controls, case.design, case.nobs, kinds)
        jobs.append(RateJob(sampler, case.nobs, own, case.described(), reps * len(batteries)))

    nulls: dict[tuple[Case, str], Estimate] = {}
    found: dict[Case, list[tuple[MonteCarloRow, Estimate]]] = {}
    counted = runner.tally(jobs, reps, engine.progress)
    for case, job, totals in zip(batteries, jobs, counted, strict=True):
        for test in (t for t, method in battery.each if method.needs_null and case == case.null):
            nulls[case, test] = job.statistic(totals, reps, test).quantile(complement(level))
        if batteries[case] is battery:
            found[case] = [_row(case, job, totals, reps, level, *e, nulls) for e in battery.each]

    rated = [
        [(dataclasses.replace(row, rho_beta=c.design.rho_beta), p) for row, p in found[c.simulated]]
        for c in cases
    ]
    rows = tuple(row for some in rated for row, _ in some)
    gaps = tuple(gap for some in rated for gap in differences(some, reps))
    notices = [*battery.notices, *battery.study_notices]
    notices += undecided_notices(rows, reps)
    given = tuple(f"{name} = {str(v).strip()}" for name, v in changes.items() if v is not None)
    designs = tuple(dict.fromkeys(c.null.design for c in cases))
    plan = Plan(**vars(battery.changed(reps=reps).options))
    return MonteCarlo(rows, tuple(notices), plan, designs, given, differences=gaps)


def _row(
    case: Case,
    job: RateJob,
    totals: Counts,
    reps: int,
    level: float,
    test: str,
    method: type[Method],
    nulls: dict[tuple[Case, str], Estimate],
) -> tuple[MonteCarloRow, Estimate]:
    """A row, and its rate with the components of error that pair it with other rows."""
    if not method.needs_null:
        rate, undecided = job.rate(totals, reps, test, method.name)
    elif case == case.null:
        rate, undecided = Estimate(level), 0
    else:
        rate, undecided = job.statistic(totals, reps, test).exceedance(nulls[case.null, test]), 0
    share, share_se = job.block_share(totals, test, method.name) or (None, None)
    paired = rate if method.needs_null else job.paired_rate(totals, reps, test, method.name)
    row = MonteCarloRow(
        dgp=case.design.name,
        nobs=case.nobs,
        rho_beta=case.design.rho_beta,
        omega2=case.design.omega2,
        test=test,
        method=method.name,
        rate=rate.value,
        se=rate.se,
        median_block_share=share,
        median_block_share_se=share_se,
        undecided=undecided,
    )
    return row, paired
