"""A picture described as data. This module does not import matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

RATES = "rates"  # the scale of chances, which lie between 0 and 1


class Curve(NamedTuple):
    """A labelled curve of points (x, y, standard error of y). x = inf goes at the right edge."""

    label: str
    points: Sequence[tuple[float, float, float]]


class Chart(NamedTuple):
    """One panel of a picture. Its text may hold mathematics between dollar signs."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    rules: Sequence[tuple[str, float]]  # labelled horizontal lines
    categories: Sequence[str] = ()  # if any, they stand at x = 0, 1, ..., and no line joins them
    scale: str = ""  # panels with the same scale and y label share their y axis
