"""Sending a job to other processes: a cluster's workers, or this machine's."""

import contextlib
import functools
import inspect
import signal
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from asymdist.errors import InputError
from asymdist.interrupts import on_interrupt
from asymdist.simulation.execution.tasks import Counts, Job, Task

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class OtherCodeError(Exception):
    """A worker process cannot load a user's function, or gets other values from it."""


def pickled(job: Job) -> bytes:
    """The job, with the ``code`` of a user's functions, whose modules the workers need not have."""
    import cloudpickle

    with contextlib.ExitStack() as stack:
        for module in filter(None, map(_own_module, getattr(job, "code", ()))):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(job))
        except Exception as error:
            raise InputError(
                f"The function cannot be sent to the workers: {error}. Let it use only arrays, "
                "numbers and functions; or on one machine, give workers=1."
            ) from error


@contextlib.contextmanager
def in_processes(job: Job, workers: int) -> Iterator[Callable[[Task], Any]]:
    """A function that submits one of the job's tasks to this machine's worker processes.

    They are started afresh, not forked, which is safe beside JAX, and they serve later jobs too.
    A worker imports a user's other modules itself, and may see other code or variables in them. So
    each first counts one block, and raises ``OtherCodeError`` unless it gets the same counts.
    """
    import loky

    shipped, proof = pickled(job), job(Task(0, 0, job.block)).tobytes()
    pool = loky.get_reusable_executor(workers, initializer=_leave_ctrl_c, env=_ONE_THREAD)
    stop = functools.partial(pool.shutdown, wait=True, kill_workers=True)
    try:
        with on_interrupt(stop):
            yield functools.partial(pool.submit, _work, shipped, proof)
    except loky.BrokenProcessPool as error:
        raise InputError(
            "A worker process ended while it ran your function, which may have exited or run out "
            "of memory. With workers=1 it runs in this process."
        ) from error
    except BaseException:
        stop()
        raise


def _own_module(function: Any) -> ModuleType | None:
    """The module of a function, unless that is part of Python or of asymdist."""
    while isinstance(function := inspect.unwrap(function), functools.partial):
        function = function.func
    name = getattr(function, "__module__", None) or "asymdist"
    ours = name.partition(".")[0] in {"asymdist", "numpy", "scipy", "jax", *sys.stdlib_module_names}
    return None if ours else sys.modules.get(name)


def _leave_ctrl_c() -> None:
    """Leave Ctrl-C to the parent process, which stops its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@functools.lru_cache(maxsize=4)
def _unpickled(shipped: bytes, proof: bytes) -> Job:
    import cloudpickle

    try:
        job = cloudpickle.loads(shipped)
        counts = job(Task(0, 0, job.block))
    except Exception as error:
        raise OtherCodeError(f"{type(error).__name__}: {error}") from None
    if counts.tobytes() != proof:
        raise OtherCodeError("it gives other values there")
    return job


def _work(shipped: bytes, proof: bytes, task: Task) -> Counts:
    return _unpickled(shipped, proof)(task)
