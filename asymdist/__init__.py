"""Limit laws and critical values of tests for a random slope in a predictive regression.

The names here are the public interface. Each is loaded when it is first used, and none changes
a global setting.
"""

import importlib
from typing import TYPE_CHECKING, Any

from asymdist._version import __version__
from asymdist.errors import AsymdistWarning, InputError

if TYPE_CHECKING:
    from asymdist.curves.power import power_curve
    from asymdist.curves.power_results import Detection, PowerCurve, PowerRow
    from asymdist.curves.quantile_results import AlternativeRow, QuantileRow, QuantileTable
    from asymdist.curves.quantiles import quantile_table
    from asymdist.curves.size import SizeCurve, SizeRow, size_curve
    from asymdist.curves.validity import Validity, ValidityRow, check_validity
    from asymdist.experiments.designs import SimulatedData, simulate_data
    from asymdist.experiments.results import MonteCarlo, MonteCarloRow
    from asymdist.experiments.study import monte_carlo
    from asymdist.files.load import read_data
    from asymdist.inference.constancy import Constancy, constancy_test
    from asymdist.inference.diagnostics import Diagnostics, Garch
    from asymdist.inference.example import example_data
    from asymdist.inference.persistence import PersistenceInterval, persistence_interval
    from asymdist.inference.rows import ConstancyRow
    from asymdist.laws.functional import Functional, functional
    from asymdist.laws.path import Path
    from asymdist.lookup.critical import CriticalRow, CriticalTable, critical_value
    from asymdist.lookup.limit import Limit, limit
    from asymdist.lookup.pvalues import PValueRow, PValues, pvalue
    from asymdist.lookup.stored import StoredTable, load_table
    from asymdist.replication.replicate import Replication, replicate
    from asymdist.simulation.paths import Paths, simulate_paths

__all__ = [
    "AlternativeRow",
    "AsymdistWarning",
    "Constancy",
    "ConstancyRow",
    "CriticalRow",
    "CriticalTable",
    "Detection",
    "Diagnostics",
    "Functional",
    "Garch",
    "InputError",
    "Limit",
    "MonteCarlo",
    "MonteCarloRow",
    "PValueRow",
    "PValues",
    "Path",
    "Paths",
    "PersistenceInterval",
    "PowerCurve",
    "PowerRow",
    "QuantileRow",
    "QuantileTable",
    "Replication",
    "SimulatedData",
    "SizeCurve",
    "SizeRow",
    "StoredTable",
    "Validity",
    "ValidityRow",
    "__version__",
    "check_validity",
    "constancy_test",
    "critical_value",
    "example_data",
    "functional",
    "limit",
    "load_table",
    "monte_carlo",
    "persistence_interval",
    "power_curve",
    "pvalue",
    "quantile_table",
    "read_data",
    "replicate",
    "simulate_data",
    "simulate_paths",
    "size_curve",
]

_HOMES = {
    "curves.power": ("power_curve",),
    "curves.power_results": ("Detection", "PowerCurve", "PowerRow"),
    "curves.quantile_results": ("AlternativeRow", "QuantileRow", "QuantileTable"),
    "curves.quantiles": ("quantile_table",),
    "curves.size": ("SizeCurve", "SizeRow", "size_curve"),
    "curves.validity": ("Validity", "ValidityRow", "check_validity"),
    "experiments.designs": ("SimulatedData", "simulate_data"),
    "experiments.results": ("MonteCarlo", "MonteCarloRow"),
    "experiments.study": ("monte_carlo",),
    "files.load": ("read_data",),
    "inference.constancy": ("Constancy", "constancy_test"),
    "inference.diagnostics": ("Diagnostics", "Garch"),
    "inference.example": ("example_data",),
    "inference.persistence": ("PersistenceInterval", "persistence_interval"),
    "inference.rows": ("ConstancyRow",),
    "laws.functional": ("Functional", "functional"),
    "laws.path": ("Path",),
    "lookup.critical": ("CriticalRow", "CriticalTable", "critical_value"),
    "lookup.limit": ("Limit", "limit"),
    "lookup.pvalues": ("PValueRow", "PValues", "pvalue"),
    "lookup.stored": ("StoredTable", "load_table"),
    "replication.replicate": ("Replication", "replicate"),
    "simulation.paths": ("Paths", "simulate_paths"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
