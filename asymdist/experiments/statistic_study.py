"""A Monte Carlo study of any statistics on data, under any designs."""

import dataclasses
import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from asymdist.arguments import complement, listed
from asymdist.curves.critical_values import critical_values, sides
from asymdist.distributions.estimates import GROUPS, Estimate
from asymdist.errors import InputError
from asymdist.experiments.controls import sample_with_controls
from asymdist.experiments.differences import differences
from asymdist.experiments.statistic_results import StatisticRow, StatisticStudy, StudySettings
from asymdist.experiments.statistics_job import SIGNS, StatisticsJob, Tally, bins_around, has_atoms
from asymdist.experiments.study_designs import Cell
from asymdist.experiments.study_grid import Counted, StudyGrid, Trial
from asymdist.experiments.study_results import option_remarks, undecided_notices
from asymdist.experiments.study_tests import StudyTest
from asymdist.inference.battery import Battery
from asymdist.inference.methods.registry import METHODS
from asymdist.inference.rejection_rates import RateJob
from asymdist.simulation.engine import Engine
from asymdist.simulation.execution.tasks import Counts
from asymdist.simulation.settings import MIN_TAIL_PATHS, Settings
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.subsampled import Subsampled

# The samples in a default study, by the cost of its dearest part.
COMPILED_SAMPLES, SLOWER_SAMPLES, SLOWEST_SAMPLES = 100_000, 10_000, 1000
_FIRST_FREE = len(Estimate.counted(0.0, np.zeros(GROUPS)).errors)  # of an error's components
_CRITICAL = ("critical_value", "lower_critical_value")
_SHARES = ("median_block_share", "median_block_share_se")
_LAWS_SHARE = 0.1  # of the progress


class Rated(NamedTuple):
    """A row, and its rate with the components of error that pair it with other rows."""

    row: StatisticRow
    rate: Estimate


class Study:
    """The work that a grid calls for. Making one runs the pilots, which refuse bad functions."""

    def __init__(self, grid: StudyGrid, device: str) -> None:
        self._grid, self._trials = grid, grid.trials()
        references = [trial.reference for trial in self._trials]
        self.laws = list(dict.fromkeys(one for one in references if isinstance(one, Law)))
        self._nulls = list(dict.fromkeys(one for one in references if isinstance(one, Counted)))
        self._cells: dict[Cell, list[Counted]] = {}
        for one in dict.fromkeys([*filter(None, (t.counted for t in self._trials)), *self._nulls]):
            self._cells.setdefault(one.cell, []).append(one)
        self._batteries = list(
            dict.fromkeys((t.cell, t.battery) for t in self._trials if t.battery)
        )
        for cell in dict.fromkeys(cell for cell, _ in self._batteries if not cell.named):
            _check_pairs(cell)
        token = object()  # so that the next study sees any change in a user's variables
        self._evaluations = {cell: self._evaluation(cell, device, token) for cell in self._cells}
        self._pilots = {
            one: values
            for cell, some in self._cells.items()
            for one, values in zip(some, self._evaluations[cell].pilot, strict=True)
            if not _windows(one)
        }
        self._discrete = {one.test for one, values in self._pilots.items() if has_atoms(values)}

    @property
    def least_samples(self) -> int:
        """The fewest samples from which the critical values can be simulated; 0 if none is."""
        levels = (level for one in self._nulls for _, level in self._sides(one.test))
        return max((round(MIN_TAIL_PATHS / min(p, complement(p))) for p in levels), default=0)

    @property
    def usual_samples(self) -> int:
        """The samples of each design, unless a user sets them."""
        tiers = [2] * bool(self._batteries)
        for cell, evaluation in self._evaluations.items():
            in_numpy = bool(evaluation.why_plain) or self._is_numbered(cell)
            windows = any(map(_windows, self._cells[cell]))
            tiers.append(2 if windows and evaluation.why_plain else int(windows or in_numpy))
        usual = (COMPILED_SAMPLES, SLOWER_SAMPLES, SLOWEST_SAMPLES)[max(tiers)]
        return max(usual, self.least_samples)

    def request(self) -> dict[str, Any]:
        """What a checkpoint must have been made for."""
        engine = Engine(Settings.of())
        own = [one for cell, one in self._evaluations.items() if not self._is_ours(cell)]
        return {
            "command": "montecarlo",
            "rows": [
                str((t.case, t.params, t.test.name, t.method, t.test.tail)) for t in self._trials
            ],
            "designs": [_described(cell) for cell in dict.fromkeys(t.cell for t in self._trials)],
            "options": [_fixed(battery) for _, battery in self._batteries],
            "null": str(self._null),
            "level": self._grid.level,
            "block": self._grid.block,
            "functionals": [one.signature() for one in own]
            + [engine.simulator(law).signature(law) for law in self.laws if law.functional],
            "samples": [_first_values(cell) for cell, _ in self._batteries if not cell.named],
        }

    def run(self, resolver: Resolver) -> StatisticStudy:
        """Draw the samples, and give each row its rate."""
        settings, runner = resolver.settings, resolver.engine.runner
        assert runner is not None
        reps, share = settings.reps, _LAWS_SHARE * bool(self.laws)
        of_laws = self._of_laws(resolver.stage(0, share))
        jobs = [self._job(cell, settings.seed) for cell in self._cells]
        released = [self._rate_job(*pair, reps) for pair in self._batteries]
        progress = resolver.stage(share, 1 - share).engine.progress
        counted = list(runner.tally([*jobs, *released], reps, progress))
        tallies: dict[Counted, Tally] = {}
        for some, job, totals in zip(self._cells.values(), jobs, counted, strict=False):
            tallies.update(zip(some, job.tallies(totals, reps), strict=True))
        decided = dict(
            zip(self._batteries, zip(released, counted[len(jobs) :], strict=True), strict=True)
        )
        lost = [text for one in self._nulls for text in self._lost(one, tallies[one], reps)]

        rated = [
            _released(trial, *decided[trial.cell, trial.battery], reps)
            if trial.battery
            else self._rated(trial, tallies, of_laws, reps)
            for trial in self._trials
        ]
        rows, cases = tuple(one.row for one in rated), dict[Any, list[Rated]]()
        for trial, one in zip(self._trials, rated, strict=True):
            cases.setdefault((trial.cell, *trial.case.values()), []).append(one)
        notices = [*self._notices(reps), *resolver.notices, *undecided_notices(rows, reps), *lost]
        named = (trial.cell.named for trial in self._trials)
        nulls = (dataclasses.replace(d, omega2=0.0, rho_beta=None) for d in named if d)
        return StatisticStudy(
            rows,
            tuple(dict.fromkeys(notices)),
            self._settings(settings),
            tuple(dict.fromkeys(nulls)),
            differences=tuple(gap for some in cases.values() for gap in differences(some, reps)),
            assumptions=tuple(dict.fromkeys(self._assumptions())),
            _of_designs=tuple(dict.fromkeys(n for t in self._trials for n in t.of_design)),
            _released=tuple(test.name for test in self._grid.tests if test.is_released),
        )

    @property
    def _null(self) -> tuple[tuple[str, Any], ...]:
        return tuple(self._grid.null_values.items())

    def _sides(self, test: StudyTest) -> list[tuple[int, float]]:
        return sides(test.tail, self._grid.level)

    def _is_numbered(self, cell: Cell) -> bool:
        """Whether a cell's samples must be those that the released methods get."""
        function = cell.design.function
        return bool(cell.named) or any(c.design.function is function for c, _ in self._batteries)

    def _is_ours(self, cell: Cell) -> bool:
        """Whether a cell has only our statistics, on the whole samples of their own design."""
        owners = (None if _windows(one) else one.test.statistic for one in self._cells[cell])
        return all(s and s.built_in and s.design is cell.design.function for s in owners)

    def _evaluation(self, cell: Cell, device: str, token: object) -> Any:
        from asymdist.experiments.numbered_samples import Numbered
        from asymdist.simulation.jobs.evaluation import evaluation_of, with_a_law

        functions: dict[str, Any] = {}
        for one in self._cells[cell]:
            name = one.test.name + " in windows" * bool(_windows(one))
            names = itertools.chain([name], (f"{name} ({k})" for k in itertools.count(2)))
            functions[next(name for name in names if name not in functions)] = one.function
        if self._is_numbered(cell):
            return with_a_law(Numbered(cell, functions, device, token))
        return evaluation_of(cell.design, functions, cell.nobs, device, self._is_ours(cell))

    def _job(self, cell: Cell, seed: int) -> StatisticsJob:
        def bins(one: Counted) -> Any:
            if one.test not in self._discrete:
                return bins_around(self._pilots[one])
            # A critical value is then an edge, which every law that it serves must have.
            pooled = (v for c, v in self._pilots.items() if c.test is one.test)
            return bins_around(np.concatenate(list(pooled)), atoms=True)

        each = [SIGNS if _windows(one) else bins(one) for one in self._cells[cell]]
        return StatisticsJob(self._evaluations[cell], each, seed)

    def _rate_job(self, cell: Cell, battery: Battery, reps: int) -> RateJob:
        sampler = partial(sample_with_controls, cell, cell.nobs, battery.options.control or ())
        total = reps * len(self._batteries)
        job = RateJob(sampler, cell.nobs, battery, _described(cell), total)
        job.code = [cell.design.function]
        return job

    def _of_laws(self, resolver: Resolver) -> dict[Law, list[Estimate]]:
        """The critical values of the limits and the exact laws, which no sample enters."""
        if not self.laws:
            return {}
        each = [sides(law.tail, self._grid.level) for law in self.laws]
        probs = [complement(p) if sign > 0 else p for some in each for sign, p in some]
        laws = resolver.prepared(self.laws, probs).distributions(self.laws)
        found, components = {}, itertools.count(_FIRST_FREE)
        for law, distribution, some in zip(self.laws, laws, each, strict=True):
            values = critical_values(distribution, some)
            # The errors of two tables must not cancel in a difference.
            apart = [Estimate.stated(v.value, v.se, component=next(components)) for v in values]
            found[law] = values if law.functional and distribution.source == "simulated" else apart
        return found

    def _lost(self, null: Counted, tally: Tally, reps: int) -> Iterator[str]:
        """A notice about the samples that a critical value had to do without."""
        evaluation = self._evaluations[null.cell]
        name = list(evaluation.functions)[self._cells[null.cell].index(null)]
        words = f"{evaluation.place(name)} had no value on {tally.undecided:,} of {reps:,} samples"
        if tally.undecided > reps / 2:
            raise InputError(f"The statistic {words}. That leaves too few for a critical value.")
        if tally.undecided:
            yield f"The statistic {words}. Its critical value there is that of the others."

    def _rated(
        self,
        trial: Trial,
        tallies: dict[Counted, Tally],
        of_laws: dict[Law, list[Estimate]],
        reps: int,
    ) -> Rated:
        counted, reference = cast(Counted, trial.counted), trial.reference
        tally, tails, more = tallies[counted], self._sides(trial.test), dict[str, Any]()
        if reference is None:
            windows = cast(Subsampled, _windows(counted))
            more.update(zip(_SHARES, (windows.block / windows.nobs, 0.0), strict=True))
            found = tally.positive()
        elif isinstance(reference, Law):
            found = tally.against_values(tails, of_laws[reference])
        elif trial.test in self._discrete:
            found = tally.against_atoms(tails, tallies[reference])
        else:
            found = tally.against_samples(tails, tallies[reference])
        for name, value in zip(_CRITICAL, found.critical_values, strict=False):
            more |= value.named(name)
        return Rated(_row(trial, found.rate.value, found.se, tally.undecided, **more), found.rate)

    def _notices(self, reps: int) -> Iterator[str]:
        yield from self._grid.notices
        for evaluation in self._evaluations.values():
            yield from evaluation.notices(reps)
        failures = (one.failure for one in self._evaluations.values() if one.failure)
        yield from (
            f"A function raised an error: {text}." for text in itertools.islice(failures, 1)
        )
        simulated = {one.test for one in self._nulls}
        for test in (test for test in self._grid.tests if test in self._discrete & simulated):
            yield (
                f"The statistic {test.name} takes some values repeatedly. It rejects only beyond a "
                "simulated critical value, so its size may be below the level."
            )

    def _assumptions(self) -> Iterator[str]:
        for sentence, names in self._grid.assumptions.items():
            yield sentence.replace("{}", listed([*names], "and"), 1)
        for trial in self._trials:
            if trial.battery:
                yield from METHODS[trial.method].remarks(trial.battery.options)
                yield from option_remarks(trial.battery.options)
        for design in self._grid.designs:
            if changed := [f"{n} = {str(v).strip()}" for n, v in (design.changes or {}).items()]:
                yield f"The named designs are changed: {', '.join(changed)}."

    def _settings(self, settings: Settings) -> StudySettings:
        return StudySettings(
            tests=tuple(test.name for test in self._grid.tests),
            methods=tuple(dict.fromkeys(trial.method for trial in self._trials)),
            tails=tuple(test.tail for test in self._grid.tests),
            level=self._grid.level,
            block=self._grid.block,
            null=self._null,
            reps=settings.reps,
            seed=settings.seed,
            workers=settings.workers,
            device=settings.device,
        )


def _windows(counted: Counted) -> Subsampled | None:
    function = counted.function.function
    return function if isinstance(function, Subsampled) else None


def _released(trial: Trial, job: RateJob, totals: Counts, reps: int) -> Rated:
    names = (trial.test.name, trial.method)
    rate, undecided = job.rate(totals, reps, *names)
    shares = dict(zip(_SHARES, job.block_share(totals, *names) or (), strict=False))
    row = _row(trial, rate.value, rate.se, undecided, **shares)
    return Rated(row, job.paired_rate(totals, reps, *names))


def _row(trial: Trial, rate: float, se: float, undecided: int, **more: Any) -> StatisticRow:
    return StatisticRow(
        **trial.case,
        params=tuple(trial.params.items()),
        test=trial.test.name,
        method=trial.method,
        rate=rate,
        se=se,
        undecided=undecided,
        **dict[str, Any](dict.fromkeys(_SHARES), **more),
    )


def _check_pairs(cell: Cell) -> None:
    """Refuse a user's design that the released tests cannot take, or that is not random."""
    from asymdist.simulation.jobs.evaluation import Plain

    cell.sample(cell.nobs, [np.random.default_rng(0)])
    Plain(cell.design, {}, cell.nobs, why="")


def _described(cell: Cell) -> str:
    return str((cell.named or cell.design.keywords, cell.nobs))


def _fixed(battery: Battery) -> dict[str, Any]:
    return {name: value for name, value in vars(battery.options).items() if name != "workers"}


def _first_values(cell: Cell) -> list[str]:
    """What shows a checkpoint that a user's design has been edited."""
    series = cell.sample(cell.nobs, [np.random.default_rng(k) for k in range(8)])
    return [f"{value:.4g}" for one in series for value in (one.mean(), one.std())]
