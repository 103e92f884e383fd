"""Interpolation by a polynomial through the nearest nodes."""

import bisect
import math
from collections.abc import Sequence

_POINTS = 6  # the nodes along an axis through which a polynomial passes


def lagrange(nodes: Sequence[float], x: float, points: int) -> list[tuple[int, float]]:
    """The places and weights of the polynomial through so many sorted nodes around x."""
    right = bisect.bisect_left(nodes, x)
    if right < len(nodes) and nodes[right] == x:
        return [(right, 1.0)]
    nearer_left = right == len(nodes) or (right > 0 and x - nodes[right - 1] < nodes[right] - x)
    first = max(0, min(right - (points + nearer_left) // 2, len(nodes) - points))
    places = range(first, min(first + points, len(nodes)))
    return [
        (i, math.prod((x - nodes[j]) / (nodes[i] - nodes[j]) for j in places if j != i))
        for i in places
    ]


def orders(count: int) -> tuple[int, int]:
    """The points to use among so many nodes, and the fewer whose answer shows the error."""
    return min(count, _POINTS), max(min(count, _POINTS) - 1, 1)
