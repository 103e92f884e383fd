"""From what a user names or passes, to statistics."""

import dataclasses
import importlib
import os
import runpy
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from asymdist.arguments import choice, items
from asymdist.errors import InputError
from asymdist.statistics.functional import functional
from asymdist.statistics.law import Statistic
from asymdist.statistics.registry import STATISTICS, TAKEN

OneStatistic: TypeAlias = str | Callable[..., Any]
Statistics: TypeAlias = OneStatistic | Iterable[OneStatistic]

# The nearest spelling would lead to quite another test.
MISTAKEN = {
    "adf": "The augmented Dickey-Fuller t has the law df.",
    "drift": "The drift test has no limit law here; test and montecarlo bootstrap it.",
}


def read_statistics(given: Statistics) -> list[Statistic]:
    """Names, ``module:function`` references and functions, keeping the first of any repeats."""
    found: dict[str, Statistic] = {}
    sources: dict[str, Any] = {}
    for item in items("statistic", given):
        if callable(item) or ":" in str(item):
            statistic = _own(item if callable(item) else load_function(item.strip()))
        else:
            statistic = item = _named(item)
        if sources.setdefault(statistic.name, item) != item:
            raise InputError(
                f"Two functions are called {statistic.name!r}. Tell them apart with "
                "asymdist.functional(name=...) or asymdist.statistic(name=...)."
            )
        found.setdefault(statistic.name, statistic)
    return list(found.values())


def as_given(statistics: Iterable[Statistic]) -> list[Any]:
    """What ``read_statistics`` takes for statistics that it has read, with no file run again."""
    return [one.name if one.built_in else one for one in statistics]


def _named(name: str) -> Statistic:
    if hint := MISTAKEN.get(str(name).strip().lower()):
        raise InputError(f"Unknown statistic {name!r}. {hint}")
    try:
        return STATISTICS[choice("statistic", name, STATISTICS)]
    except InputError as error:
        raise InputError(f"{error} One of your own is module:function.") from None


def _own(function: Callable[..., Any]) -> Statistic:
    """A fresh copy, which is traced afresh and so sees any change in the variables that it uses."""
    made: Any = function if isinstance(function, Statistic) else functional(function)
    if made.built_in and made.at_size(1):  # as ``statistic`` gives ours, to call on data
        return STATISTICS[made.name]
    # It must not pass for the built-in one in a stored table.
    name = f"own {made.name}" if made.name.lower() in TAKEN else made.name
    limit = getattr(made, "limit", None)
    own = {"limit": dataclasses.replace(limit, name=name)} if limit and not limit.built_in else {}
    return dataclasses.replace(made, name=name, built_in=False, **own)


def load_function(reference: str) -> Callable[..., Any]:
    """Find ``module:function`` from the current folder, or ``file.py:function``."""
    place, _, name = reference.rpartition(":")
    is_file, path = place.endswith(".py"), os.path.expanduser(place)
    folder = os.path.dirname(os.path.abspath(path)) if is_file else os.getcwd()
    sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        names = runpy.run_path(path) if is_file else vars(importlib.import_module(place))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"Cannot load {reference!r}: {type(error).__name__}: {str(error).rstrip('.')}. Write "
            "module:function for a module in this folder or an installed one, or file.py:function."
        ) from error
    finally:
        sys.path.remove(folder)
    if not callable(names.get(name)):
        raise InputError(f"{place!r} has no function called {name!r}.")
    return names[name]
