"""A ``cached_property`` that threads do not wait for.

Before Python 3.12, ``functools.cached_property`` holds one lock for all instances while it
computes. Workers that test different samples would take turns.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class cached_property(Generic[_Value]):
    """Compute an attribute when it is first read, and keep it in the instance."""

    def __init__(self, method: Callable[[Any], _Value]) -> None:
        self._method, self.__doc__ = method, method.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._method.__name__] = self._method(instance)
        return value
