"""Sending tasks to ``dask.distributed``. Only a job's description and packed counts travel."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import functools
import logging
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from asymdist._version import library_versions
from asymdist.errors import InputError
from asymdist.simulation.execution.checkpoint import pack, unpack
from asymdist.simulation.execution.shipping import pickled
from asymdist.simulation.execution.tasks import Counts, Job, Task

# The waits to reach a scheduler, for its later answers, and for any worker.
CONNECT_SECONDS, ANSWER_SECONDS, WORKER_SECONDS = 10, 60, 600
_LIBRARIES = ("jax", "jaxlib", "numpy", "scipy")
_TASKS_IN_A_SLOT, _SECONDS_BETWEEN_LOOKS = 3, 2
_LOG = logging.getLogger("asymdist")


@contextlib.contextmanager
def connected(scheduler: str | None, client: Any) -> Iterator[Cluster]:
    """The cluster behind a client, which stays open, or behind an address."""
    if scheduler is not None and client is not None:
        raise InputError("Give scheduler or client, not both.")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask. Install the extra: in a clone of asymdist, "
            "pip install '.[cluster]'."
        ) from None
    with contextlib.ExitStack() as stack:
        if client is None:
            stack.enter_context(_quiet())
            client = stack.enter_context(_client(distributed, str(scheduler)))
        elif not isinstance(client, distributed.Client) or client.status != "running":
            raise InputError(f"client must be a running distributed.Client, but got {client!r}.")
        yield Cluster(client)


def _client(distributed: Any, address: str) -> Any:
    if not address.strip():
        raise InputError("scheduler is empty. Give its address, as in tcp://HOST:8786.")

    async def kind() -> Any:
        arguments = distributed.Security().get_connection_args("client")
        async with distributed.rpc(
            address, timeout=CONNECT_SECONDS, connection_args=arguments
        ) as peer:
            return (await peer.identity())["type"]

    try:
        # A client that is given another service's port waits for ever, so ask who is there first.
        found = _within(
            2 * CONNECT_SECONDS, lambda: asyncio.run(asyncio.wait_for(kind(), CONNECT_SECONDS))
        )
        if found != "Scheduler":
            raise ValueError(f"a {found} answered")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error) or 'no answer'}. Start one "
            "with `dask scheduler`, and give the address that it prints, as in tcp://HOST:8786."
        ) from error


def _within(seconds: float, ask: Callable[[], Any]) -> Any:
    """The answer of a call that could wait for ever, or else ``TimeoutError``."""
    answer: concurrent.futures.Future[Any] = concurrent.futures.Future()

    def run() -> None:
        try:
            answer.set_result(ask())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer.result(seconds)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Our own client would log tracebacks for the failures that are explained here."""
    loggers = [
        logging.getLogger(f"distributed.{name}")
        for name in ("client", "core", "batched", "comm", "utils")
    ]
    for logger in loggers:
        logger.addFilter(_nothing)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(_nothing)


def _nothing(_: logging.LogRecord) -> bool:
    return False


class Cluster:
    """The workers of a client. They may come and go; Dask repeats the tasks of one that dies."""

    def __init__(self, client: Any) -> None:
        self._client, self._slots, self._looked = client, 0, -float(_SECONDS_BETWEEN_LOOKS)
        self._checked: set[str] = set()

    def slots(self) -> int:
        """The number of the workers' threads, once there are any."""
        if time.monotonic() - self._looked >= _SECONDS_BETWEEN_LOOKS:
            with _explained():
                threads = self._wait_for_workers()
                if set(threads) - self._checked:
                    self._check_versions()
            self._slots, self._looked = sum(threads.values()), time.monotonic()
        return self._slots

    def window(self) -> int:
        """How many tasks to keep in flight."""
        return _TASKS_IN_A_SLOT * self.slots()

    @contextlib.contextmanager
    def serving(self, job: Job) -> Iterator[tuple[Callable[[Task], Any], Callable[[Any], Counts]]]:
        """A function that submits one of the job's tasks, and one that waits for its counts."""
        self.slots()
        with _explained():
            # Unlike scattered data, the result of a task can be made again if its worker dies.
            shipped, versions = self._client.submit(bytes, pickled(job), pure=False), _versions()
            yield (
                lambda task: self._client.submit(_work, shipped, versions, *task, pure=False),
                self._collect,
            )

    def _collect(self, future: Any) -> Counts:
        while True:
            try:
                return unpack(future.result(timeout=_SECONDS_BETWEEN_LOOKS))
            except OSError as error:  # a timeout is one too
                if future.status == "error":
                    raise InputError(f"A Dask worker failed: {error!r}.") from error
                if not isinstance(error, TimeoutError):
                    raise
                self.slots()

    def _wait_for_workers(self) -> dict[str, int]:
        deadline, told = time.monotonic() + WORKER_SECONDS, False
        while not (threads := _within(ANSWER_SECONDS, self._client.nthreads)):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The Dask scheduler has had no workers for {WORKER_SECONDS} seconds. Start "
                    "some with `dask worker ADDRESS`, and run the command again."
                )
            if not told:
                _LOG.warning("Waiting up to %d seconds for a Dask worker.", WORKER_SECONDS)
            told = True
            time.sleep(0.2)
        return dict(threads)

    def _check_versions(self) -> None:
        """Ask with Dask's own code, which a worker has even if it lacks asymdist."""
        found = _within(
            ANSWER_SECONDS, lambda: self._client.get_versions(packages=["asymdist", *_LIBRARIES])
        )
        # Dask reads what was installed, which an editable clone can have moved on from.
        ours = _versions() | {"asymdist": found["client"]["packages"]["asymdist"]}
        for address, worker in found["workers"].items():
            if "packages" in worker:  # else it has just died
                _require_same(ours, worker["packages"], f"The Dask worker at {address}")
                self._checked.add(address)


def _versions() -> dict[str, str]:
    return library_versions(_LIBRARIES)


def _require_same(ours: dict[str, str], theirs: dict[str, Any], who: str) -> None:
    def series(name: str, version: Any) -> Any:
        return str(version).split(".")[:2] if name == "python" else version

    differences = [
        f"{name} {theirs.get(name) or 'missing'} (here {version})"
        for name, version in ours.items()
        if series(name, theirs.get(name)) != series(name, version)
    ]
    if differences:
        raise InputError(
            f"{who} has other versions, which could change the numbers: {', '.join(differences)}. "
            "Install the same versions on every machine."
        )


@functools.lru_cache(maxsize=4)
def _unpickled(shipped: bytes, versions: tuple[tuple[str, str], ...]) -> Job:
    import cloudpickle

    _require_same(dict(versions), _versions(), "A Dask worker")  # it may have joined just now
    try:
        return cloudpickle.loads(shipped)
    except ImportError as error:
        raise InputError(
            f"A Dask worker lacks a module that your function uses: {error}. Install it there."
        ) from error


def _work(shipped: bytes, versions: dict[str, str], *task: int) -> bytes:
    return pack(_unpickled(shipped, tuple(versions.items()))(Task(*task)))


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    import distributed

    closed = getattr(distributed.client, "ClosedClientError", OSError)  # older releases lack it
    lost = (OSError, concurrent.futures.CancelledError, closed)
    try:
        yield
    except distributed.KilledWorker as error:
        raise InputError(
            "One task killed several Dask workers in turn. Give each worker more memory."
        ) from error
    except lost as error:
        raise InputError(
            "The connection to the Dask scheduler was lost. Start it again and repeat the "
            "command; with a checkpoint, the work so far is kept."
        ) from error
