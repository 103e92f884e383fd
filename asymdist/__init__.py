"""Limit laws and critical values of tests for a random slope in a predictive regression.

The names here are the public interface. Importing them loads neither JAX nor matplotlib, and
changes no global setting.
"""

from asymdist.curves.quantiles import QuantileRow, QuantileTable, quantile_table
from asymdist.curves.size import SizeCurve, SizeRow, size_curve
from asymdist.curves.validity import Validity, ValidityRow, check_validity
from asymdist.errors import AsymdistWarning, InputError
from asymdist.simulation.paths import Paths, simulate_paths

__version__ = "0.1.0"

__all__ = [
    "AsymdistWarning",
    "InputError",
    "Paths",
    "QuantileRow",
    "QuantileTable",
    "SizeCurve",
    "SizeRow",
    "Validity",
    "ValidityRow",
    "check_validity",
    "quantile_table",
    "simulate_paths",
    "size_curve",
]
