"""Results that stand for their numbers."""

import dataclasses
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray


class Answer(NDArrayOperatorsMixin):
    """A mixin by which a frozen result compares, computes and formats as a number or an array.

    Two results are equal if all their compared fields are equal.
    """

    @abstractmethod
    def _numbers(self) -> NDArray[np.float64]: ...

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._numbers(), dtype)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(one, Answer) for one in options.get("out", ())):
            del options["out"]  # as for a float, ``p *= 2`` gives the name a new value
        plain = (one._numbers() if isinstance(one, Answer) else one for one in inputs)
        found = getattr(ufunc, method)(*plain, **options)
        return found.item() if isinstance(found, np.generic) else found

    def __float__(self) -> float:
        if (values := self._numbers()).size != 1:
            raise TypeError(f"This result has {values.size} values; ask for one, or use its rows.")
        return float(values.item())

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __format__(self, form: str) -> str:
        return format(float(self), form) if form else str(self)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, int | float | np.number | np.ndarray):
            return super().__eq__(other)
        return type(other) is type(self) and _compared(self) == _compared(other)

    def __ne__(self, other: object) -> Any:
        return (self == other) ^ True

    def __hash__(self) -> int:
        return hash(_compared(self))


def _compared(result: Any) -> tuple[Any, ...]:
    return tuple(getattr(result, one.name) for one in dataclasses.fields(result) if one.compare)
