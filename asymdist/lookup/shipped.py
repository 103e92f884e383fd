"""The tables that come with the package."""

from __future__ import annotations

import csv
import dataclasses
import functools
import math
from pathlib import Path

import numpy as np

from asymdist.curves.results import LAW, FamilyRow
from asymdist.laws.parameters import MODELS, TRENDS, Law
from asymdist.laws.registry import FUNCTIONALS, STATISTICS
from asymdist.lookup.images import Quantiles, dickey_fuller_limit, image_of
from asymdist.lookup.surface import Surface, surface_key

PROBS = (
    *(0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85),
    *(0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9999),
)
TABULATED = ("df", "kpss")  # the functionals that have tables
_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "tables" if (_PACKAGE / "tables").is_dir() else _PACKAGE.parent / "tables"


@functools.cache
def catalogue() -> dict[tuple[object, ...], Law]:
    """A law of each stored surface, by its key. Models that give the same laws share a table."""
    found: dict[tuple[object, ...], Law] = {}
    for name, statistic in (STATISTICS | {name: FUNCTIONALS[name] for name in TABULATED}).items():
        models = MODELS if name in STATISTICS else TRENDS
        for model in models if "model" in statistic.parameters else (None,):
            law = Law(name, model, 0.0, None, None, None)
            found.setdefault(surface_key(law), law)
    return found


def table_name(law: Law | FamilyRow) -> str:
    """The stem of the files that hold a law of the catalogue."""
    return "-".join(filter(None, (law.statistic, law.model)))


def shipped_quantiles(law: Law) -> Quantiles | None:
    """The quantiles of the law's image, if a table covers it."""
    stored = catalogue().get(surface_key(law))
    return None if stored is None else _surface(FOLDER / f"{table_name(stored)}.csv").at(law)


def read_shipped(path: Path) -> list[tuple[Law, Quantiles]]:
    """One of our own files. Those of users are checked as they are read, which takes longer."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    probs = tuple(float(name[2:]) for name in header if name.startswith("q_"))
    numbers = np.array([row[len(LAW) :] for row in rows], float).reshape(len(rows), 2, -1)
    laws = [
        Law(name, model or None, float(c_x or 0), _rho(xy), _rho(xeta), _rho(yeta))
        for name, model, c_x, xy, xeta, yeta, *_ in rows
    ]
    return [
        (law, image_of(law).quantiles(probs, *pair))
        for law, pair in zip(laws, numbers, strict=True)
    ]


def _rho(text: str) -> float | None:
    return float(text) if text else None


@functools.cache
def _surface(path: Path) -> Surface:
    nodes = read_shipped(path)
    law, quantiles = nodes[0]
    if law.statistic == "df":
        nodes.append(
            (dataclasses.replace(law, c_x=-math.inf), dickey_fuller_limit(quantiles.probs))
        )
    return Surface(nodes)
