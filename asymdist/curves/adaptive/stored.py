"""The adaptive rules of the paper's statistics that come with the package, and their building.

A file has one rule in each row, as its ratios to the critical value at c_x = -inf. Their logarithms
are smooth in the level's log-odds and in ``coordinates``.
"""

import csv
import functools
import itertools
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from asymdist._version import library_versions
from asymdist.arguments import complement
from asymdist.curves.adaptive.fitting import JointLaws
from asymdist.curves.adaptive.rule import AdaptiveRule
from asymdist.curves.nuisance.region import Region
from asymdist.display.records import to_csv, to_json
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.exact import ExactLaw
from asymdist.distributions.tabulated import lagrange
from asymdist.floats import Floats
from asymdist.progress import stages
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import FOLDER, stored_as, table_name
from asymdist.statistics.law import Law
from asymdist.statistics.registry import PAPER, law_of

GUIDE = law_of("df-gls", {"trend": "c"})
RANGES = {"c_x": (-math.inf, 0.0)}
LEVELS = (0.001, 0.003, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5)
SUBFOLDER = "adaptive"
_AXES = ("angle_xy", "angle_xeta", "partial")
_LAWS_AT_ONCE = 16  # whose joint histograms take about 1 GiB


def coordinates(law: Law) -> tuple[float, float, float]:
    """Where a law lies among the stored rules.

    The first two are the arcsines of |rho_xy| and |rho_xeta|, in right angles. The third is the
    partial correlation of W_y and W_eta given W_x, once both correlate positively with W_x.
    """
    load = law.correlations.unsigned().loadings()
    room = math.hypot(load.eta_2, load.eta_3)
    angles = (math.asin(rho) / (math.pi / 2) for rho in (load.y_x, load.eta_x))
    return next(angles), next(angles), load.eta_2 / room if room else 0.0


class StoredRules:
    """The stored rules of one of the paper's null laws, at every level."""

    def __init__(self, law: Law) -> None:
        family = law.under(None).at(c_x=0.0)
        self._table = _read(FOLDER / SUBFOLDER / f"{table_name(stored_as(family))}.csv")
        self._limit, self._logs = _limit_of(family), self._table.logs
        for nodes, place in zip(self._table.nodes, coordinates(family), strict=True):
            weights = lagrange(nodes, place, len(nodes))
            self._logs = np.sum([weight * self._logs[k] for k, weight in weights], axis=0)

    def at(self, level: float) -> AdaptiveRule:
        """The rule at a level within ``LEVELS``."""
        logs, errors = (_at_level(rows, logit(level)) for rows in (self._logs, self._table.errors))
        values = self._limit.quantile(complement(level)).value * np.exp(logs)
        return AdaptiveRule(self._table.knots, Estimate.stated(values, values * errors), far=0)

    def pvalue(self, guide: float, statistic: float) -> Estimate:
        """The least level at which the test rejects; a bound if that is below all ``LEVELS``.

        Above the last of those, the rule keeps that one's ratio to the textbook value.
        """
        from scipy.optimize import brentq  # slow to import

        def excess(z: float, errors: float = 0.0) -> float:
            logs = _at_level(self._logs + errors * self._table.errors, z)
            ratio = np.interp(guide, self._table.knots, np.exp(logs))
            return min(float(self._limit.sf(statistic / ratio)), 1.0) - float(expit(z))

        if statistic <= 0:
            return Estimate(1.0)
        if excess(lowest := float(logit(LEVELS[0]))) <= 0:
            return Estimate(LEVELS[0], is_bound=True)
        p = float(expit(z := brentq(excess, lowest, 40.0, xtol=1e-10)))
        return Estimate.stated(p, abs(excess(z, errors=1.0)))


def covers(law: Law, level: float) -> bool:
    """Whether a rule is stored for this law and level."""
    return law.definition.kind == "tuned" and LEVELS[0] <= level <= LEVELS[-1]


class _Table(NamedTuple):
    """Log ratios of the shape (the three axes, levels, knots), and their largest errors."""

    nodes: list[list[float]]
    knots: Floats
    logs: Floats
    errors: Floats


@functools.cache
def _read(path: Path) -> _Table:
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    numbers, first = np.array(rows, float), len(_AXES) + 1
    nodes = [np.unique(column).tolist() for column in numbers.T[: len(_AXES)]]
    logs = np.log(numbers[:, first:]).reshape(*map(len, nodes), len(LEVELS), -1)
    errors = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["relative_errors"]
    return _Table(nodes, np.array(header[first:], float), logs, np.array(errors))


def _at_level(rows: Floats, z: float) -> Floats:
    """Between the rows of two ``LEVELS``, on a straight line in the log-odds z."""
    place = float(np.interp(z, logit(LEVELS), range(len(LEVELS))))
    below = min(int(place), len(LEVELS) - 2)
    return np.asarray(rows[below] + (place - below) * (rows[below + 1] - rows[below]))


def _limit_of(family: Law) -> ExactLaw:
    found = PAPER[family.statistic].exact(family.at(c_x=-math.inf))
    assert found is not None  # every statistic has a closed form there
    return found


def files_of(family: Law, resolver: Resolver) -> Iterator[tuple[str, str]]:
    """Simulate the rules of one statistic and model. Yield the name and the text of each file."""
    points = list(itertools.product(*_nodes(family)))
    laws = [_law_at(family, *point) for point in points]
    distinct, rules = list(dict.fromkeys(laws)), dict[Law, list[AdaptiveRule]]()
    batches = [distinct[k : k + _LAWS_AT_ONCE] for k in range(0, len(distinct), _LAWS_AT_ONCE)]
    for some, progress in zip(
        batches, stages(resolver.engine.progress, [*map(len, batches)]), strict=True
    ):
        engine = resolver.using(progress=progress).engine
        each = JointLaws.simulated([Region.of(law, RANGES) for law in some], GUIDE, engine)
        for law in some:
            joint = each.pop(0)
            rules[law] = [joint.rule(1, level, resolver) for level in LEVELS]

    knots = rules[laws[0]][0].knots.round(4)  # the guide's law is free of the correlations
    rows: list[list[Any]] = [
        [*point, level, *(rule(knots) / rule.values.value[0]).round(4).tolist()]
        for point, law in zip(points, laws, strict=True)
        for level, rule in zip(LEVELS, rules[law], strict=True)
    ]
    for row in rows:
        row[len(_AXES) + 1] = 1.0  # the limit itself
    errors = np.max([[r.values.se / r.values.value for r in own] for own in rules.values()], axis=0)
    description = {
        "guide": f"{GUIDE.statistic} with the trend {GUIDE.trend}",
        "settings": {"reps": resolver.settings.reps, "seed": resolver.settings.seed},
        "versions": library_versions(("jax", "numpy", "scipy")),
        "relative_errors": errors.round(4).tolist(),
    }
    yield f"{table_name(family)}.csv", to_csv([*_AXES, "level", *map(str, knots)], rows)
    yield f"{table_name(family)}.json", to_json(description)


def _nodes(family: Law) -> list[Sequence[float]]:
    """The nodes along each axis. LM is so small a part of Sum that ``partial`` hardly moves it."""
    entering = [family.get(name) is not None for name in ("rho_xy", "rho_xeta")]
    angles = np.linspace(0, 1, 5 if all(entering) else 6).round(4).tolist()
    partial = [-1.0, -0.5, 0.0, 0.5, 1.0] if family.statistic == "product" else [0.0]
    return [*(angles if enters else [0.0] for enters in entering), partial]


def _law_at(family: Law, angle_xy: float, angle_xeta: float, partial: float) -> Law:
    xy, xeta = (math.sin(angle * math.pi / 2) for angle in (angle_xy, angle_xeta))
    yeta = xy * xeta + partial * math.sqrt((1 - xy**2) * (1 - xeta**2))
    return family.at(rho_xy=xy, rho_xeta=xeta, rho_yeta=yeta if xy * xeta else abs(yeta))
