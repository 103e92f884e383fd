"""The tests of a study, ours or a user's own, and the methods that each is run with."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from asymdist.arguments import choice, items
from asymdist.curves.selection import MISTAKEN, load_function, read_statistics
from asymdist.errors import InputError
from asymdist.inference.methods.asymptotic import Asymptotic
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.methods.size_adjusted import SizeAdjusted
from asymdist.inference.methods.subsampling import Subsampling
from asymdist.processes.parameters import AUTO_LAGS, MODEL, TAILS, Parameter, own_parameter
from asymdist.statistics.law import Statistic
from asymdist.statistics.on_data import DataStatistic, keywords_of
from asymdist.statistics.own import no_design, statistic
from asymdist.statistics.registry import CATALOGUE, PAPER, on_data


class Source(NamedTuple):
    """A method for any statistic on data: where its critical value comes from."""

    name: str
    serves_the_paper: bool  # or else the paper's tests have a released method of this name


LIMIT, WINDOWS = Source(Asymptotic.name, False), Source(Subsampling.name, False)
OWN_DESIGN, NULL_DESIGN = Source("finite", True), Source(SizeAdjusted.name, True)
SOURCES = {source.name: source for source in (LIMIT, OWN_DESIGN, NULL_DESIGN, WINDOWS)}
STUDY_METHODS = tuple(dict.fromkeys([*METHODS, *SOURCES]))
_OF_RELEASED_TESTS = {
    "model": MODEL._replace(default="intercept"),
    "robust": own_parameter("robust", True, bool),
    "lags": AUTO_LAGS,
}


@dataclass(frozen=True, eq=False)
class StudyTest:
    """A test in a study.

    Attributes
    ----------
    statistic
        ``None`` for a test of ``constancy_test`` that is no function of the data alone.
    sources, released
        The methods that take it as a statistic on data, and the names of those that run it as
        ``constancy_test`` does.
    """

    name: str
    statistic: DataStatistic | None
    tail: str
    sources: tuple[Source, ...]
    released: tuple[str, ...] = ()

    @property
    def is_released(self) -> bool:
        """Whether the test is one of ``constancy_test``."""
        return self.statistic is None or (self.statistic.built_in and self.name in PAPER)

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters on which the statistic's value on a given sample depends."""
        if self.statistic is None or self.is_released:
            methods = [METHODS[name] for name in self.released]
            in_variance = self.sources or any("lags" in method.takes for method in methods)
            lagged = in_variance and TESTS[self.name].wald_based
            lagged = lagged or any(method.uses_limit_laws for method in methods)
            return {n: p for n, p in _OF_RELEASED_TESTS.items() if lagged or p is not AUTO_LAGS}
        names = [p.name for p in keywords_of(self.statistic.function)]
        return {p.name: p for p in self.statistic.declarations() if p.name in names}


def is_released(entry: Any) -> bool:
    """Whether an entry of ``tests`` names a test of ``constancy_test``. A wrong name is refused."""
    if callable(entry) or ":" in str(entry):
        return False
    try:
        return choice("test", entry, [*TESTS, *CATALOGUE]) in TESTS
    except InputError as error:
        if hint := MISTAKEN.get(str(entry).strip().lower()):
            raise InputError(f"Unknown test {entry!r}. {hint}") from None
        raise InputError(f"{error} One of your own is module:function.") from None


def read_tests(given: Any, methods: Sequence[str] | None, tail: str | None) -> list[StudyTest]:
    """The tests, each of which must have a method, as each method must have a test."""
    tail = None if tail is None else choice("tail", tail, TAILS)
    entries, found = list(items("test", given)), dict[str, StudyTest]()
    for entry in (one for k, one in enumerate(entries) if one not in entries[:k]):
        read = choice("test", entry, TESTS) if is_released(entry) else _statistic(entry)
        test = _released(read, methods) if isinstance(read, str) else _any(read, methods, tail)
        known = found.setdefault(test.name, test)
        if known.statistic is not test.statistic:
            raise InputError(
                f"Two tests are called {test.name!r}. Tell them apart with "
                "asymdist.statistic(name=...)."
            )
    tests = list(found.values())
    used = {name for test in tests for name in (*test.released, *(s.name for s in test.sources))}
    for name in (name for name in methods or () if name not in used):
        served = [one.name for one in METHODS[name].tests] if name in METHODS else list(PAPER)
        more = ", and any statistic on data" * (name in SOURCES)
        raise InputError(
            f"The {name} method serves none of these tests. It has {', '.join(served)}{more}."
        )
    if tail and all(test.is_released for test in tests):
        raise InputError("Only large values of these tests reject, so leave tail out.")
    return tests


def _statistic(entry: Any) -> DataStatistic | str:
    """A statistic on data; or the name of one of the paper's."""
    entry = load_function(entry.strip()) if isinstance(entry, str) and ":" in entry else entry
    if callable(entry) and not isinstance(entry, Statistic):
        entry = statistic(entry)
    (read,) = read_statistics([entry])
    if not isinstance(on_data(read), DataStatistic):
        raise InputError(
            f"{read.name} is a functional of a path, and a study needs a function of data. Make "
            "one with asymdist.statistic(function, design=..., limit=...)."
        )
    return read.name if read.built_in and read.name in PAPER else cast(DataStatistic, on_data(read))


def _released(name: str, methods: Sequence[str] | None) -> StudyTest:
    serving = [m.name for m in METHODS.values() if TESTS[name] in m.tests and not m.needs_null]
    sources = [one.name for one in SOURCES.values() if one.serves_the_paper and name in PAPER]
    usual = [one.name for one in METHODS.values() if name in one.default_for]
    # A test that has only one method needs no mention of it.
    chosen = usual if methods is None or len(serving + sources) == 1 else methods
    _require_one(name, chosen, serving + sources)
    return StudyTest(
        name,
        statistic(name) if name in PAPER else None,
        "upper",
        tuple(SOURCES[one] for one in chosen if one in sources),
        tuple(one for one in chosen if one in serving),
    )


def _any(read: DataStatistic, methods: Sequence[str] | None, tail: str | None) -> StudyTest:
    has_design = read.design is not no_design
    if methods is None and not (read.limit or has_design):
        raise InputError(
            f"{read.name} has no limit and no design of its own to give a critical value. Use the "
            f"method {NULL_DESIGN.name} or {WINDOWS.name}, or make it with asymdist.statistic."
        )
    chosen = methods or [(LIMIT if read.limit else OWN_DESIGN).name]
    _require_one(read.name, chosen, SOURCES)
    sources = tuple(SOURCES[name] for name in chosen if name in SOURCES)
    for source, part, has in ((LIMIT, "limit", read.limit), (OWN_DESIGN, "design", has_design)):
        if source in sources and not has:
            raise InputError(
                f"The {source.name} method needs a statistic's own {part}, and {read.name} has "
                f"none. Make it with asymdist.statistic({part}=...), or use another method."
            )
    return StudyTest(read.name, read, tail or read.tail, sources)


def _require_one(test: str, chosen: Sequence[str], offered: Iterable[str]) -> None:
    if not set(chosen) & set(offered):
        raise InputError(
            f"None of the methods {', '.join(chosen)} serves {test}. Add one of "
            f"{', '.join(offered)}, or leave the method out to give each test its usual one."
        )
