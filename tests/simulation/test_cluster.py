"""A real Dask cluster on loopback: a scheduler here, and workers in processes of their own."""

import socket
import subprocess
import sys

import pytest

from asymdist import InputError, monte_carlo, power_curve, quantile_table
from asymdist.simulation.execution import cluster

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
    pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning"),
]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A client, and its two workers' processes."""
    with (
        distributed.LocalCluster(n_workers=0, protocol="tcp", **LOOPBACK) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "dask", "worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path_factory.mktemp("workers")}
        workers = [subprocess.Popen(command, **quiet) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_killing_a_worker_in_mid_run_changes_no_digit(dask, monkeypatch):
    client, workers = dask
    held, submitted, in_flight, submit = set(), [], [], client.submit
    monkeypatch.setattr(client, "submit", lambda *a, **k: submitted.append(1) or submit(*a, **k))

    def kill_one(done):
        held.add(len(client.nthreads()))
        in_flight.append(len(submitted) - 1 - len(in_flight))  # one submission is the job itself
        if done > 0.3:
            workers[0].kill()

    options = {"c_x": [0, -5], "rho_xy": -0.6, "reps": 200_000}
    found = quantile_table("product", client=client, progress=kill_one, **options)
    assert found.to_text("json") == quantile_table("product", **options).to_text("json")
    assert held == {1, 2}
    assert max(in_flight) == 6  # three for each worker


@pytest.mark.slow
def test_a_functional_travels_without_its_module(dask, cli, tmp_path):
    source = (
        "def square(J):\n    return J * J\ndef f(path):\n    return path.integral(square(path.J))"
    )
    (tmp_path / "only_here.py").write_text(f"{source}\nimport functools\nf = functools.partial(f)")
    line = "table only_here:f --c-x=0,-5 --reps 2000 --format json"
    done = cli(line, "--scheduler", dask[0].scheduler.address)
    assert (done.status, done.out) == (0, cli(line).out)


@pytest.mark.slow
def test_parameters_and_further_motions_travel_too(dask):
    def shifted(path, drift=0.0, dim=1):
        return path.at(path.brownian(dim), 0.7).sum() + drift

    options = {"null": "drift=0", "params": {"drift": [0.5, 1], "dim": 2}, "reps": 2000}
    assert power_curve(shifted, client=dask[0], **options) == power_curve(shifted, **options)


@pytest.mark.slow
def test_studies_and_power_with_a_checkpoint(dask, tmp_path):
    remote = {"client": dask[0], "checkpoint": tmp_path / "c"}
    study = {"nobs": 80, "method": "hybrid,bootstrap", "draws": 19, "reps": 50}
    assert monte_carlo(**study, **remote).rows == monte_carlo(**study).rows
    assert power_curve("lm", g=5, reps=999, client=dask[0]) == power_curve("lm", g=5, reps=999)


@pytest.mark.parametrize("checked_at_the_start", [True, False])
def test_other_versions_are_refused(dask, monkeypatch, checked_at_the_start):
    ours = cluster._versions() | {"jax": "0.0.1"}
    monkeypatch.setattr(cluster, "_versions", lambda: ours)
    if not checked_at_the_start:  # as for a worker that has only just joined
        monkeypatch.setattr(cluster.Cluster, "_check_versions", lambda _: None)
    with pytest.raises(InputError, match=r"other versions.*\(here 0.0.1\)"):
        quantile_table("lm", c_x=0, reps=1000, client=dask[0])


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, but not listening
        ours.bind(("127.0.0.1", 0))
        done = cli("table lm --scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (done.status, "Cannot reach a Dask scheduler" in done.err) == (2, True)


def test_an_address_that_is_not_a_scheduler(dask, cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        port = mute.getsockname()[1]
        for address in (f"127.0.0.1:{port}", f"tls://127.0.0.1:{port}", max(dask[0].nthreads())):
            assert "Cannot reach a Dask scheduler" in cli("table lm --scheduler", address).err


def test_a_missing_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "'.[cluster]'" in cli("table lm --scheduler tcp://127.0.0.1:1").err
