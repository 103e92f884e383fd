"""From a study's designs, tests and parameters to its rows, and to where each critical value is."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, cast

from asymdist.arguments import idle, suggestion
from asymdist.curves.critical_values import sides
from asymdist.errors import InputError
from asymdist.experiments.designs import Changes
from asymdist.experiments.differences import RateDifference
from asymdist.experiments.study_designs import SLOPE, Cell, StudyDesign
from asymdist.experiments.study_results import MonteCarloRow
from asymdist.experiments.study_tests import (
    LIMIT,
    NULL_DESIGN,
    OWN_DESIGN,
    WINDOWS,
    Source,
    StudyTest,
)
from asymdist.inference.battery import Battery
from asymdist.inference.methods.registry import METHODS
from asymdist.processes.parameters import AUTO, C_X, COMMON, NOBS, WINDOW, Parameter
from asymdist.sources.resolver import closed_form, quadratic_form
from asymdist.statistics.declared import RESERVED
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.notation import assignment
from asymdist.statistics.on_data import Bound, DataStatistic
from asymdist.statistics.registry import law_of
from asymdist.statistics.subsampled import Subsampled, usual_block

MAX_ROWS = 1000  # each may hold a histogram of 340 kB
_COLUMNS = {one.name for row in (MonteCarloRow, RateDifference) for one in fields(row)} - {*SLOPE}
_TAILS = {
    "upper": "Large values of {} reject.",
    "lower": "Small values of {} reject.",
    "both": "Each tail of {} has half the level.",
}
_NO_NULL = "these methods do not take it"
Chosen = dict[str, Any]  # a value for each of some parameters


class Counted(NamedTuple):
    """A test's function on the samples of a cell."""

    cell: Cell
    test: StudyTest
    function: Bound


class Trial(NamedTuple):
    """One row of a study, before any sample is drawn.

    Attributes
    ----------
    case, params
        The row's released columns that name a design, and its parameters.
    of_design
        The names of the parameters that belong to the design.
    function, reference
        For a statistic on data: what is counted, and the law that gives any critical value.
    battery
        For a released method: the options with which it is run.
    """

    case: Chosen
    params: Chosen
    of_design: tuple[str, ...]
    test: StudyTest
    method: str
    cell: Cell
    function: Bound | None = None
    reference: Law | Counted | None = None
    battery: Battery | None = None

    @property
    def counted(self) -> Counted | None:
        """What is counted for this row, unless a released method decides it."""
        return Counted(self.cell, self.test, self.function) if self.function else None


@dataclass
class StudyGrid:
    """Every combination of the values given. ``trials`` checks them, and fills in the words.

    Attributes
    ----------
    given, null
        The values of the parameters as a user gave them, by name.
    options
        The keywords of ``constancy_test`` that are no parameters, for the released methods.
    assumptions
        Sentences on where the critical values are found, each with the tests that fill its {}.
    """

    designs: Sequence[StudyDesign]
    sizes: Sequence[int]
    tests: Sequence[StudyTest]
    given: Mapping[str, Any]
    null: Mapping[str, Any]
    level: float
    block: int | None
    options: Mapping[str, Any]
    assumptions: dict[str, dict[str, None]] = field(default_factory=dict)
    notices: dict[str, None] = field(default_factory=dict)
    null_values: Chosen = field(default_factory=dict)  # those of ``null`` that were used, as read
    _limits: dict[StudyTest, Statistic] = field(default_factory=dict)

    def trials(self) -> list[Trial]:
        """The rows, design by design."""
        self._check_names()
        for test in self.tests:
            self._assume(test, _TAILS[test.tail])
        axes = {(d.name, t): self._axes(d, t) for d in self.designs for t in self.tests}
        count = len(self.sizes) * sum(
            math.prod(map(len, some.values())) * len(test.sources + test.released)
            for (_, test), some in axes.items()
        )
        if count > MAX_ROWS:
            raise InputError(
                f"The study has {count:,} rows, above the limit of {MAX_ROWS:,}. Use fewer values, "
                "or split the run."
            )
        found: dict[Any, list[Trial]] = {}
        for design, nobs, test in itertools.product(self.designs, self.sizes, self.tests):
            some = axes[design.name, test]
            for chosen in itertools.product(*some.values()):
                values = dict(zip(some, chosen, strict=True))
                place = tuple(values.get(name) for name in design.parameters)
                rows = found.setdefault((design.name, nobs, place), [])
                rows += self._trials(design, nobs, test, values)
        unused = [name for name in self.null if name not in self.null_values]
        self.notices.update(dict.fromkeys(idle([f"null {n}" for n in unused], _NO_NULL)))
        return [trial for rows in found.values() for trial in rows]

    def _of_laws(self, test: StudyTest) -> dict[str, Parameter]:
        """The parameters of the laws from which a test's critical values are taken."""
        laws = [self._limit_of(test)] if LIMIT in test.sources else []
        laws += [cast(Statistic, test.statistic)] * (OWN_DESIGN in test.sources)
        found = [p for one in laws for p in one.declarations()]
        found += [C_X] * any(C_X.name in METHODS[name].takes for name in test.released)
        return {p.name: p for p in found if p.name not in (NOBS.name, WINDOW.name)}

    def _limit_of(self, test: StudyTest) -> Statistic:
        if test not in self._limits:
            statistic = cast(DataStatistic, test.statistic)
            limit, examples = cast(Statistic, statistic.limit), {}
            usual = {p.name: p.default for p in (*limit.own_parameters, *statistic.own_parameters)}
            for p in limit.own_parameters:
                stated = (p.read(one[p.name]) for one in (self.given, self.null) if p.name in one)
                tried = [*itertools.chain(*stated), usual[p.name]]
                examples[p.name] = [value for value in tried if value is not None]
                if not examples[p.name]:
                    raise _lacking(test.name, p.name)
            self._limits[test] = limit.traced_at(examples)
        return self._limits[test]

    def _check_names(self) -> None:
        owners = [design.parameters for design in self.designs]
        owners += [test.parameters | self._of_laws(test) for test in self.tests]
        known = list(dict.fromkeys(itertools.chain(*owners)))
        for name in (*self.given, *self.null):
            if name not in known or name in _COLUMNS:
                raise self._unknown(name, known)
        in_samples = {*self._of_designs, *(name for t in self.tests for name in t.parameters)}
        for name in self.given.keys() & self.null.keys() - in_samples:
            raise InputError(
                f"{name} has values and a null value, but no design takes it, so the samples would "
                f"not change with it. Give the design an argument {name}, or leave out its values."
            )

    def _unknown(self, name: str, known: list[str]) -> InputError:
        remedy = suggestion(str(name), known) if known else " Leave it out."
        if name in (*SLOPE, *Changes.__annotations__):
            remedy = " Its flag serves the named designs."
        elif name in _COLUMNS or name in RESERVED - {*COMMON}:
            remedy = " Results use that name, so use its flag, or rename the argument."
        tests, designs = (
            ", ".join(one.name for one in some) for some in (self.tests, self.designs)
        )
        return InputError(
            f"{name!r} is no parameter of the tests ({tests}), of their methods, or of the designs "
            f"({designs}).{remedy}"
        )

    @property
    def _of_designs(self) -> set[str]:
        return {name for design in self.designs for name in design.parameters}

    def _axes(self, design: StudyDesign, test: StudyTest) -> dict[str, Sequence[Any]]:
        """The values of each parameter that enters a test under a design."""
        needed = (design.parameters if design.function else {}) | test.parameters
        # What moves the samples of any design is an alternative, and moves no critical value.
        of_laws = {n: p for n, p in self._of_laws(test).items() if n not in self._of_designs}
        axes = {}
        for name, p in (design.parameters | of_laws | needed).items():
            theirs = design.parameters.get(name, p).default if design.function else None
            if name in self.given:
                axes[name] = p.read(self.given[name])
            elif name in needed:
                usual = [*dict.fromkeys(v for v in (theirs, p.default) if v is not None)]
                if not usual:
                    raise _lacking(test.name if name in test.parameters else design.name, name)
                if usual[1:] and AUTO not in usual:
                    raise InputError(
                        f"{test.name} has the default {name} = {p.default}, and the design "
                        f"{design.name} has {theirs}. They are one parameter, so give its value."
                    )
                axes[name] = usual[-1:]
        return {name: values for name, values in axes.items() if name not in _COLUMNS}

    def _null_values(self, parameters: Mapping[str, Parameter]) -> Chosen:
        found = {}
        for name in (name for name in self.null if name in parameters):
            found[name], *more = parameters[name].read(self.null[name])
            if more:
                raise InputError(f"null takes one value of {name}, but got {1 + len(more)}.")
        self.null_values.update(found)
        return found

    def _trials(
        self, design: StudyDesign, nobs: int, test: StudyTest, values: Chosen
    ) -> Iterator[Trial]:
        cell = _cell(design, nobs, test, values)
        case = {"dgp": design.name, "nobs": nobs, **design.slope(values, nobs)}
        params = {name: value for name, value in values.items() if name not in SLOPE}
        of_design = tuple(name for name in params if name in design.parameters)
        row = Trial(case, params, of_design, test, "", cell)
        for method in test.released:
            yield row._replace(method=method, battery=self._battery(design, test, values, nobs))
        for source in test.sources:
            function = Bound.of(
                cast(DataStatistic, test.statistic).function, values | {"nobs": nobs}
            )
            reference: Law | Counted | None = None
            if source is WINDOWS:
                function = function._replace(function=self._subsampled(test, function, nobs))
            elif source is NULL_DESIGN:
                reference = self._under_null(design, nobs, test, values)
            else:
                reference = self._of_its_own(source, design, cell, test, values)
            yield row._replace(method=source.name, function=function, reference=reference)

    def _battery(self, design: StudyDesign, test: StudyTest, values: Chosen, nobs: int) -> Battery:
        """A released test with all that have its methods, so that they share their windows."""
        alike = [
            one.name
            for one in self.tests
            if (one.released, one.parameters.keys()) == (test.released, test.parameters.keys())
        ]
        options = {**self.options, "block": self.block} | {n: values[n] for n in test.parameters}
        options["lags"] = None if options.get("lags") == AUTO else options.get("lags")
        options["c_x"] = None if "c_x" in design.parameters else values.get("c_x")
        # An option that only another test's method has is not this test's to refuse.
        others = {name for method in METHODS.values() for name in method.takes} - {"control"}
        others -= {name for method in test.released for name in METHODS[method].takes}
        options = {name: value for name, value in options.items() if name not in others}
        named = {"tests": alike, "method": test.released}
        battery = Battery.of(True, level=self.level, **named, **options)
        self._assume(
            test,
            f"For {{}}, the code of the command test decides under {', '.join(test.released)}.",
        )
        battery.cost(nobs)  # which refuses what does not fit
        self.notices.update(dict.fromkeys(battery.study_notices))
        return battery

    def _subsampled(self, test: StudyTest, function: Bound, nobs: int) -> Subsampled:
        shares = tuple(sides(test.tail, self.level))
        found = Subsampled(function.function, nobs, self.block or usual_block(nobs), shares)
        self._assume(
            test,
            "For {}, subsampling takes the critical value from all windows of "
            f"{self.block or 'floor(T^(2/3))'} rows in which the statistic has a value.",
        )
        if found.count * shares[0][1] < 1:
            few = f"At T = {nobs}, {found.count} windows are too few to resolve this level."
            self.notices[few] = None
        return found

    def _under_null(
        self, design: StudyDesign, nobs: int, test: StudyTest, values: Chosen
    ) -> Counted:
        held = self._null_values(design.parameters | test.parameters)
        held = held if design.function else {"omega2": 0.0} | held
        if not held:
            names = f" It has {', '.join(design.parameters)}." * bool(design.parameters)
            raise InputError(
                f"The {NULL_DESIGN.name} method must be told where the null holds in the design "
                f"{design.name}. Give --null NAME=VALUE for one of its parameters.{names}"
            )
        where = f"the design {design.name}" if design.function else "the same design"
        self._assume(test, f"For {{}}, the size-adjusted value is that of {where}{_at(held)}.")
        function = Bound.of(
            cast(DataStatistic, test.statistic).function, values | held | {"nobs": nobs}
        )
        return Counted(_cell(design, nobs, test, values | held), test, function)

    def _of_its_own(
        self, source: Source, design: StudyDesign, cell: Cell, test: StudyTest, values: Chosen
    ) -> Law | Counted:
        """A test's limit or finite law. Of the design's parameters it follows only its own."""
        statistic = cast(DataStatistic, test.statistic)
        owner = self._limit_of(test) if source is LIMIT else statistic
        declared = {p.name: p for p in owner.declarations() if p not in (NOBS, WINDOW)}
        usual = {p.name: p.default for p in (*declared.values(), *statistic.declarations())}
        following = {
            name: value
            for name, value in values.items()
            if name in test.parameters or name not in design.parameters
        }
        null = self._null_values(declared)
        held = {name: usual[name] for name in declared if name not in following} | null
        for name in (name for name in held if held[name] is None):
            raise InputError(
                f"The {source.name} critical value of {test.name} needs a value for {name}, which "
                f"has no default. Give --null {name}=VALUE."
            )
        if source is LIMIT:
            law = _checked(law_of(owner, following | held, test.tail))
            self._assume(
                test, f"For {{}}, the asymptotic value is that of the limit law{_at(held)}."
            )
            return law

        law = _checked(law_of(owner, following | held | {"nobs": cell.nobs}, test.tail))
        _require_a_root(law.c_x)
        remark = statistic.on_data.remark
        remark = remark and f" In that design, {remark[0].lower()}{remark[1:]}"
        shown = {n: v for n, v in held.items() if n in dict(statistic.bound(law)[0].keywords)}
        self._assume(
            test,
            f"For {{}}, the finite value is that of the statistic's own design{_at(shown | null)}, "
            f"in samples as long as the study's.{remark}",
        )
        law = self._as_long_as(cell, law, design)
        if closed_form(law) or quadratic_form(law):
            return law
        own, function = statistic.bound(law)
        return Counted(Cell(own, int(law.nobs)), test, function)

    def _as_long_as(self, cell: Cell, law: Law, design: StudyDesign) -> Law:
        """The finite law for samples of the cell's length, which may hold more values than nobs."""
        own = Cell(cast(DataStatistic, law.definition).bound(law)[0], cell.nobs)
        if own == cell:
            return law
        theirs, ours = cell.shapes(), own.shapes()
        if theirs and ours and theirs[0] and ours[0] and (gap := theirs[0][0] - ours[0][0]):
            own = own._replace(nobs=NOBS.read(cell.nobs + gap)[0])
            law, ours = law_of(law.definition, dict(law.at(nobs=own.nobs).values), law.tail), []
        ours = ours or own.shapes()
        if list(map(math.prod, theirs)) != list(map(math.prod, ours)):
            raise InputError(
                f"The design {design.name} gives arrays of the shapes {theirs}, and the own design "
                f"of {law.statistic} gives {ours}, so its finite critical value does not apply. If "
                "a parameter sets the shapes, make it an argument of the statistic too."
            )
        return law

    def _assume(self, test: StudyTest, sentence: str) -> None:
        self.assumptions.setdefault(sentence, {})[test.name] = None


def _cell(design: StudyDesign, nobs: int, test: StudyTest, values: Chosen) -> Cell:
    """A design's samples, at values that the test accepts if the design is its own."""
    if C_X.name in design.parameters:
        _require_a_root(values[C_X.name])
    if test.statistic and test.statistic.design is design.function:
        law_of(test.statistic, values | {"nobs": nobs}, test.tail)
    return design.at(values, nobs)


def _checked(law: Law) -> Law:
    if not law.correlations.feasible:
        raise InputError(law.correlations.infeasibility())
    if law.nobs == -law.c_x == math.inf and not law.definition.reaches_infinity:
        raise InputError(f"{law.statistic} has no law at c_x = -inf. Give a finite c_x.")
    return law


def _require_a_root(c_x: float) -> None:
    if c_x == -math.inf:
        raise InputError("At a finite nobs there is no c_x = -inf; c_x = -nobs gives white noise.")


def _lacking(owner: str, name: str) -> InputError:
    return InputError(f"{owner} needs a value for {name}; give --param {name}=VALUE.")


def _at(values: Chosen) -> str:
    return f" at {', '.join(assignment(*pair) for pair in values.items())}" if values else ""
