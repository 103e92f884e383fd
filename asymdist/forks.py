"""A guard against forks. JAX's threads do not survive one, so a child that used JAX would hang."""

import os
import sys

from asymdist.errors import InputError

_inherited = False


def _after_fork() -> None:
    global _inherited
    # JAX has no public way to ask whether it has started, short of starting it.
    bridge = sys.modules.get("jax._src.xla_bridge")
    _inherited = bridge is not None and getattr(bridge, "backends_are_initialized", lambda: True)()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def jax_works() -> bool:
    """Whether JAX can compute here: not in a process that was forked after JAX had started."""
    return not _inherited


def require_jax() -> None:
    """Refuse to compute with JAX where it would hang."""
    if _inherited:
        raise InputError(
            "This process was forked after its parent had started JAX, whose threads do not "
            "survive a fork, so it cannot simulate. Start workers with "
            "multiprocessing.get_context('spawn'), or leave the parallel work to workers=."
        )
