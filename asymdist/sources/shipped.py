"""The tables that come with the package."""

import csv
import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.transforms import Quantiles
from asymdist.processes.parameters import MODELS
from asymdist.sources.nodes import tabulated, transform_of
from asymdist.sources.surface import Surfaces, surface_key
from asymdist.statistics.law import Law
from asymdist.statistics.registry import STATISTICS, law_of

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "tables" if (_PACKAGE / "tables").is_dir() else _PACKAGE.parent / "tables"


def table_name(law: Any) -> str:
    """The stem of the files for a law, or for a row about one."""
    return "-".join(filter(None, (law.statistic, law.model)))


@functools.lru_cache(maxsize=1024)
def stored_as(family: Law) -> Law | None:
    """The family whose table serves this one. Models that give the same laws share the first's."""
    alike = (family.at(model=model, windows="origin") for model in MODELS)
    return next((law for law in alike if surface_key(law) == surface_key(family)), None)


def shipped_quantiles(law: Law) -> Quantiles | None:
    """The quantiles of the law's positive image, if a table covers it."""
    stored = stored_as(law.at(c_x=0.0)) if law.definition.tabulation else None
    return _table(FOLDER / f"{table_name(stored)}.csv").quantiles(law) if stored else None


@functools.lru_cache(maxsize=1024)
def shipped_law(
    law: Law, source: Callable[[Law], Quantiles | None] = shipped_quantiles
) -> Tabulated | None:
    """The whole law, if a table covers it. A user's function and an alternative have none."""
    image = None if law.functional or law.definition.departure(law) else source(law)
    if not image:
        return None
    found, table = transform_of(law).undone(image), law.definition.tabulation
    if table and table.allowance:
        further = table.allowance(np.array(found.probs), found.values, **dict(law.values))
        found = found._replace(se=np.hypot(found.se, further))
    return tabulated(law, found, "interpolated")


def best_shipped(law: Law) -> Tabulated | None:
    """The shipped law, if that is several times as precise as a default run."""
    return shipped_law(law) if law.definition.is_best_stored else None


def read_shipped(path: Path) -> list[tuple[Law, Quantiles]]:
    """The laws in a shipped file. Unlike a user's table it is not checked, which saves time."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    probs = tuple(float(name[2:]) for name in header if name.startswith("q_"))
    numbers = np.array([row[-2 * len(probs) :] for row in rows], float).reshape(len(rows), 2, -1)
    statistic, read = STATISTICS[rows[0][0]], functools.cache(lambda p, text: p.read(text)[0])
    places = {p: header.index(p.column) for p in statistic.declarations() if p.column in header}
    laws = (law_of(statistic, {p.name: read(p, row[k]) for p, k in places.items()}) for row in rows)
    return [
        (law, transform_of(law).quantiles(probs, *pair))
        for law, pair in zip(laws, numbers, strict=True)
    ]


@functools.cache
def _table(path: Path) -> Surfaces:
    nodes = read_shipped(path)
    table, probs = nodes[0][0].definition.tabulation, nodes[0][1].probs
    if table and table.centred_limit:
        limit = (
            transform_of(nodes[0][0])
            ._replace(centre=0.0)
            .quantiles(probs, table.centred_limit(probs), np.zeros(len(probs)))
        )
        nodes += {law.at(c_x=-math.inf): limit for law, _ in nodes}.items()
    return Surfaces(nodes)
