"""The devices on which the kernels run."""

import contextlib
from collections.abc import Iterator
from typing import Any

import jax

from asymdist.errors import InputError
from asymdist.forks import require_jax


def find_devices(name: str) -> list[Any]:
    """The local JAX devices of one kind, such as ``cpu``."""
    require_jax()
    try:
        return jax.local_devices(backend=name)
    except RuntimeError:
        raise InputError(
            f"JAX finds no {name} device. Install a JAX build that supports yours, "
            "or choose another device."
        ) from None


@contextlib.contextmanager
def computing_on(name: str, group: int, double: bool = False) -> Iterator[None]:
    """Compute a group of paths on its device, in the precision asked for whatever JAX is set to.

    The groups go to the devices of the named kind in turn.
    """
    devices = find_devices(name)
    with jax.default_device(devices[group % len(devices)]), jax.enable_x64(double):
        yield
