"""Other devices, as far as they can be tested without a GPU; and the cache of compiled kernels."""

import math
import os
import re
import subprocess
import sys
import warnings

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from asymdist import InputError, functional, monte_carlo, power_curve, quantile_table
from asymdist.cli.cache import use_compilation_cache
from asymdist.inference.statistics import compiled
from asymdist.processes import compiling
from asymdist.simulation.execution import devices
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.jobs import draws, null_pass, pilots, shifted, whole_paths
from asymdist.simulation.settings import MAX_STEPS, Settings, block_size

KERNELS = {
    draws: {"device_words": 1, "null_draws": 2, "brownian_steps": 0, "scalars": 0},
    null_pass: {"reduce_paths": 2, "count_values": 2},
    whole_paths: {"processes": 1, "motions": 1},
    shifted: {"reduce_shifted": 4, "count_shifted": 1},
    pilots: {"functional_values": 3},
}  # with the number of each one's static arguments


def test_an_absent_device_is_an_error_even_for_an_exact_law():
    if any(device.platform == "gpu" for device in jax.devices()):
        pytest.skip("this machine has a GPU")
    with pytest.raises(InputError, match="no gpu device"):
        quantile_table("wald", device="gpu")
    with pytest.raises(InputError, match="no gpu device"):
        monte_carlo(device="gpu")


def precisions_of_products(exported):
    """The precision of each product or convolution of floats in a lowered program."""
    lines = exported.mlir_module().splitlines()
    products = (
        s for s in lines if re.search(r"stablehlo\.(dot_general|convolution).*f(32|64)>", s)
    )
    return ["HIGHEST" if line.count("HIGHEST") == 2 else "lower" for line in products]


@pytest.mark.parametrize(
    ("asked", "expected"), [(None, {"HIGHEST"}), ("default", {"HIGHEST", "lower"})]
)
def test_a_functionals_products_keep_their_digits_on_a_gpu_unless_it_asks(asked, expected):
    def own(path):
        X = jnp.stack([path.time, path.W_y], axis=1)
        smooth = jnp.convolve(path.W_y, jnp.ones(3), "same")
        return jnp.matmul(X.T, X, precision=asked).sum() + jnp.einsum("t,t", smooth, path.W_y)

    program = (functional(own), (), (16,), {"W_y": np.zeros((17, 8), "f4")}, np.float32(0), {})
    with jax.default_matmul_precision("tensorfloat32"):
        exported = jax.export.export(pilots.functional_values, platforms=["cuda"])(*program)
    assert len(found := precisions_of_products(exported)) == 3
    assert set(found) == expected


def pretend_gpu(monkeypatch, modules):
    """Run a GPU's route on the CPU, and export whatever is called. Return what has been."""
    lowered = set()

    def exporting(name, kernel, static):
        def call(*arguments):
            if (key := (name, *arguments[:static])) not in lowered:
                exported = jax.export.export(kernel, platforms=["cuda"])(*arguments)
                assert exported.platforms == ("cuda",)
                assert set(precisions_of_products(exported)) <= {"HIGHEST"}, name
                lowered.add(key)
            return kernel(*arguments)

        return call

    for module, kernels in modules.items():
        for name, static in kernels.items():
            monkeypatch.setattr(module, name, exporting(name, getattr(module, name), static))
    monkeypatch.setattr(devices, "find_devices", lambda _: jax.devices("cpu"))
    return lowered


@pytest.mark.slow
def test_a_studys_kernels_lower_for_cuda_and_give_the_same_rates(monkeypatch):
    kernels = {compiled: {"window_kernel": 3, "drift_kernel": 2, "bootstrap_kernel": 3}}
    lowered = pretend_gpu(monkeypatch, kernels)
    study = {"nobs": 60, "reps": 32, "omega2": 0.2, "draws": 19, "y_lags": 1, "block": 20}
    study |= {"tests": "lm,drift", "method": "subsampling,bootstrap"}
    assert monte_carlo(device="gpu", **study).rows == monte_carlo(**study).rows
    assert {key[0] for key in lowered} == {name for some in kernels.values() for name in some}


@pytest.mark.slow
def test_every_kernel_lowers_for_cuda_and_the_gpu_route_gives_the_same_laws(monkeypatch):
    lowered = pretend_gpu(monkeypatch, KERNELS)
    monkeypatch.setattr("asymdist.simulation.settings._GPU_FACTOR", 2)

    run = {"c_x": -5, "rho_xy": -0.6, "reps": 16_384}
    for ours, usual in zip(
        *(
            quantile_table(["product", "df"], level=0.1, device=d, **run).rows
            for d in ("gpu", "cpu")
        ),
        strict=True,
    ):
        assert 0 < abs(ours.quantile - usual.quantile) < 4 * math.hypot(ours.se, usual.se)
    (row,) = power_curve("lm", alternative="persistent", g=30, device="gpu", **run).rows
    assert abs(row.power - 0.486) < 4 * row.se + 0.005  # tests/data/local-power.csv
    (row,) = quantile_table(
        lambda p: p.at(p.brownian(2), 0.3).sum(), prob=0.9, device="gpu", reps=8192
    ).rows
    assert abs(row.quantile - 1.281552 * math.sqrt(0.6)) < 4 * row.se
    assert {key[0] for key in lowered} == {name for some in KERNELS.values() for name in some}


def test_an_option_that_xla_lacks_is_left_out():
    assert compiling._supported({"xla_no_such_option": 1}) == {}


@pytest.mark.slow
def test_several_devices_share_the_work_and_change_no_digit():
    code = """
import asymdist
from asymdist.processes import compiling
from asymdist.simulation.jobs import null_pass

used, count = set(), null_pass.count_values
def watched(*arguments):
    counts = count(*arguments)
    used.update(counts.devices())
    return counts
null_pass.count_values = watched
print(asymdist.quantile_table("lm", c_x=-5, reps=5000).to_text("csv"), len(used), sep="")
"""
    flags = {"XLA_FLAGS": "--xla_force_host_platform_device_count=2"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | flags, capture_output=True, text=True
    )
    assert done.stdout == quantile_table("lm", c_x=-5, reps=5000).to_text("csv") + "2\n", (
        done.stderr
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_the_cache_is_the_users_alone(tmp_path, monkeypatch):
    def chosen(**variables):
        monkeypatch.setattr(os, "environ", {"XDG_CACHE_HOME": str(tmp_path), **variables})
        with warnings.catch_warnings():
            use_compilation_cache()
        return os.environ.get("JAX_COMPILATION_CACHE_DIR")

    folder = chosen()
    assert (os.path.dirname(folder), os.stat(folder).st_mode & 0o777) == (
        f"{tmp_path}/asymdist",
        0o700,
    )
    assert chosen(JAX_COMPILATION_CACHE_DIR="mine") == "mine"
    assert chosen(ASYMDIST_CACHE="off") is None
    os.chmod(folder, 0o777)
    assert chosen() is None


@pytest.mark.slow
def test_a_truncated_entry_of_the_cache_is_written_again(tmp_path):
    environment = {name: value for name, value in os.environ.items() if "JAX_COMP" not in name}
    command = [sys.executable, "-m", "asymdist", "table", "df", "--c-x", "0", "--reps", "1000"]

    def run():
        settings = environment | {"ASYMDIST_CACHE": str(tmp_path)}
        settings["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
        done = subprocess.run(command, env=settings, capture_output=True, check=True)
        return done.stdout, done.stderr

    before = run()
    entry = max(tmp_path.glob("*/*"), key=lambda path: path.stat().st_size)
    entry.write_bytes(half := entry.read_bytes()[:100])
    assert run() == before
    assert len(entry.read_bytes()) > 2 * len(half)


def test_the_draws_on_a_gpu_are_bounded_whatever_the_threads(monkeypatch):
    monkeypatch.setattr(devices, "find_devices", lambda _: ["first", "second"])
    (runner := Runner(workers=64)).require("gpu")
    for steps in (128, 1000, 4096, 20_000, MAX_STEPS):
        grid = Settings.of(steps=steps).grid(0)
        words = (2 * grid.steps + 2 * grid.intervals) * block_size(grid.block, steps, "gpu")
        assert runner._workers / 2 * 4 * 4 * words < 2**30  # four arrays of that many floats


@pytest.mark.slow
def test_tests_on_data_stay_on_the_cpu_whatever_the_default_device():
    code = """
import jax, numpy as np
from asymdist.inference.statistics import compiled, windows
from asymdist.statistics.paper import regression

jax.config.update("jax_default_device", jax.devices()[1])
kernel = compiled.window_kernel
compiled.window_kernel = lambda *given: print((found := kernel(*given)).device.id) or found
y, x = np.random.default_rng(0).random((2, 30, 1))
windows.window_statistics(y, x, regression.Specification("intercept"), 0, {"lm": [9]}, device="cpu")
"""
    flags = {"XLA_FLAGS": "--xla_force_host_platform_device_count=2"}
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | flags, capture_output=True)
    assert done.stdout.strip() == b"0", done.stderr


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_answers_or_names_the_fork():
    code = """
import multiprocessing, asymdist
from asymdist.inference import rejection_rates

CALLS = [
    lambda: asymdist.quantile_table("df", c_x=0, reps=1000),
    lambda: asymdist.quantile_table("lm", c_x=0, reps=1000),
    lambda: asymdist.limit(lambda path: path.J[-1]),
    lambda: asymdist.simulate_paths(),
    lambda: asymdist.critical_value("lm"),
    lambda: asymdist.monte_carlo(reps=10),
]
def attempt(k):
    try:
        return CALLS[k]() and "answered"
    except asymdist.InputError as error:
        return "refused" if "forked" in str(error) and "spawn" in str(error) else str(error)

rejection_rates.DATES_WORTH_COMPILING = 0  # so that the study would be compiled
CALLS[0]()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(attempt, range(len(CALLS))))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=600)
    assert done.stdout.split() == ["refused"] * 4 + ["answered"] * 2, done.stderr


@pytest.mark.parametrize("make", [jax.random.key, jax.random.PRNGKey])
def test_a_jax_key_is_the_seed_that_made_it(make):
    assert Settings.of(seed=make(7)).seed == 7
    assert len({Settings.of(seed=key).seed for key in jax.random.split(make(7))}) == 2
    for arguments in ({"seed": jax.random.split(make(7), 3)}, {"reps": make(7)}):
        with pytest.raises(InputError, match="must be a number"):
            Settings.of(**arguments)
