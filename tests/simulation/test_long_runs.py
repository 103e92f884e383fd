"""Tolerances and checkpoints."""

import contextlib
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import time

import pytest
from support import DATA

from asymdist import (
    AsymdistWarning,
    InputError,
    monte_carlo,
    power_curve,
    quantile_table,
    size_curve,
)
from asymdist.simulation.execution import checkpoint, runner

LAW = {"c_x": [0, -5], "rho_xy": -0.6}
RUNS = {
    "table": lambda **run: quantile_table(["lm", "df"], prob=[0.1, 0.9], **LAW, **run),
    "size": lambda **run: size_curve("lm", **LAW, **run),
    "power": lambda **run: power_curve("lm", g=[0, 5], **LAW, **run),
    "montecarlo": lambda **run: monte_carlo(
        nobs=80, omega2=0.1, method="hybrid,size-adjusted", tests="lm", **run
    ),
}
COMMAND = [sys.executable, "-m", "asymdist"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


class Stop(Exception):
    pass


def stop_at(share):
    def progress(done):
        if done > share:
            raise Stop

    return progress


@pytest.fixture
def counted(monkeypatch):
    """The paths of each task that is run."""
    seen, tasks = [], runner.tasks

    def counting(*arguments):
        for task in tasks(*arguments):
            seen.append(task.stop - task.start)
            yield task

    monkeypatch.setattr(runner, "tasks", counting)
    return seen


@pytest.mark.parametrize("command", RUNS)
def test_a_run_resumes_and_extends_digit_for_digit(command, path, counted, monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    run = RUNS[command]
    expected = run(reps=777).to_text("json")
    whole = sum(counted)
    with pytest.raises(Stop):
        run(reps=300, checkpoint=path, progress=stop_at(0.6))
    run(reps=300, checkpoint=path)
    counted.clear()
    assert run(reps=777, checkpoint=path).to_text("json") == expected
    assert sum(counted) == whole * (777 - 300) // 777
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_a_tolerance_is_met_by_paths_that_reps_reproduces(counted, caplog):
    caplog.set_level("INFO", "asymdist")
    table = quantile_table("lm", prob=0.95, tol="0.2%", **LAW)
    assert 0.001 < max(row.se / row.quantile for row in table.rows) <= 0.002
    assert sum(counted) == table.settings.reps  # no path is drawn twice
    assert "the cap is 1,000,000,000" in caplog.text
    assert " left" in caplog.text
    assert quantile_table("lm", prob=0.95, reps=table.settings.reps, **LAW).rows == table.rows


def test_a_run_with_a_tolerance_resumes(path):
    expected = monte_carlo(tests="lm", method="stationary", tol=0.08)
    with pytest.raises(Stop):
        monte_carlo(
            tests="lm", method="stationary", tol=0.08, checkpoint=path, progress=stop_at(0.5)
        )
    assert monte_carlo(tests="lm", method="stationary", tol=0.08, checkpoint=path) == expected
    assert expected.relative_error <= 0.08


def test_a_cap_gives_a_notice_and_a_hopeless_tolerance_a_refusal():
    with pytest.warns(AsymdistWarning, match="not met: at the cap of 5,000"):
        size_curve("lm", tol=0.001, reps=5000, **LAW)
    with pytest.raises(InputError, match="above the cap"):
        quantile_table("lm", c_x=0, prob=0.999, tol=1e-5, steps=128)


def small(path, **changes):
    return quantile_table(
        "lm", **{"c_x": 0, "prob": 0.9, "reps": 3000, "checkpoint": path} | changes
    )


def assert_refused_and_untouched(path, cause, run=small, **changes):
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        run(path, **changes)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seed": 1}, "seed was 230904926, not 1"),
        ({"steps": 256}, "steps was null"),
        ({"c_x": -1}, "c_x was"),
        ({"rho_xy": 0.5}, "other settings"),
        ({"model": "demeaned"}, "other settings"),
        ({"reps": 2000}, "Use reps = 3000"),
    ],
)
def test_other_settings_are_refused(path, changes, cause):
    small(path)
    assert_refused_and_untouched(path, cause, **changes)


def test_an_edited_functional_is_refused(path):
    def run(path, power):
        return quantile_table(
            lambda p: p.J[-1] + (p.c_x + 1) * p.J[-1] ** power, c_x=-3, reps=1000, checkpoint=path
        )

    assert run(path, 3) == run(path, 3)
    assert_refused_and_untouched(path, "other settings", run, power=5)


def test_damage_is_refused_or_changes_nothing(path):
    expected, whole = small(path), path.read_bytes()
    for content in (whole[: len(whole) // 2], whole[:-1], whole + b"x", b"a,b\n1,2\n", whole[:50]):
        path.write_bytes(content)
        assert_refused_and_untouched(path, "damaged")
    refused, rng = 0, random.Random(0)
    for place in rng.sample(range(len(whole)), 60):
        path.write_bytes(
            content := whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]
        )
        try:
            assert small(path) == expected  # the byte was padding
        except InputError:
            refused += 1
            assert path.read_bytes() == content
    assert refused > 30


def test_a_changed_schema_and_a_stranger_beside_it_are_refused(path):
    small(path)
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b"paths INTEGER", b"pathr INTEGER"))
    assert_refused_and_untouched(path, "damaged")
    path.write_bytes(whole)
    (notes := path.with_name(f"{path.name}-journal")).write_text("Dear diary")
    assert_refused_and_untouched(path, "another file has it")
    assert notes.read_text() == "Dear diary"


def test_a_later_format_is_refused(path):
    small(path)
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 4")
    assert_refused_and_untouched(path, "Upgrade asymdist")


@pytest.mark.filterwarnings("ignore:The checkpoint was begun with")
@pytest.mark.parametrize("command", RUNS)
def test_checkpoints_of_format_1_still_open(command, path, counted):
    shutil.copy(DATA / f"checkpoint-v1-{command}.sqlite", path)
    stored = RUNS[command](reps=200, checkpoint=path).to_frame()
    assert not counted
    value = next(name for name in ("quantile", "size", "power", "rate") if name in stored)
    fresh = RUNS[command](reps=200).to_frame()
    assert ((stored[value] - fresh[value]).abs() <= stored.se).all()


def test_bad_input_leaves_no_checkpoint_behind(path):
    with pytest.raises(InputError, match="Too few paths"):
        small(path, prob=0.99999)
    assert not list(path.parent.iterdir())


LONG = "table lm --c-x=0,-5 --rho-xy -0.6 --prob 0.95 --reps 600000 --format csv --checkpoint"


@pytest.fixture(scope="module")
def undisturbed():
    return quantile_table("lm", prob=0.95, reps=600_000, **LAW).to_text("csv")


def started(path):
    """The command, once it has written to its checkpoint."""
    before = path.stat().st_mtime_ns if path.exists() else None
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([*COMMAND, *LONG.split(), path], **pipes)
    while process.poll() is None:
        if path.exists() and path.stat().st_size and path.stat().st_mtime_ns != before:
            break
        time.sleep(0.002)
    return process


@pytest.mark.slow
@posix
def test_kills_at_random_moments(path, undisturbed, cli, counted):
    rng = random.Random(1)
    for wait in (0, *(rng.uniform(0, 0.6) for _ in range(3))):  # the first lands in a write
        with started(path) as process:
            time.sleep(wait)
            process.kill()
    assert cli(LONG, path).out == undisturbed
    assert sum(counted) < 600_000


@pytest.mark.slow
@posix
def test_a_checkpoint_in_use_and_ctrl_c(path, undisturbed, cli):
    with started(path) as process:
        time.sleep(0.1)
        process.send_signal(signal.SIGSTOP)
        try:
            assert "in use by another run" in cli(LONG, path).err
        finally:
            process.send_signal(signal.SIGINT)
            process.send_signal(signal.SIGCONT)
        assert "the same command resumes it" in process.communicate()[1]
    assert process.returncode == 130
    assert cli(LONG, path).out == undisturbed


@pytest.mark.slow
@posix
def test_a_full_disk(path, undisturbed, cli):
    limited = (
        "import resource, sys; from asymdist.cli.main import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000)); sys.exit(main())"
    )
    command = [sys.executable, "-B", "-c", limited, *LONG.split(), path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "the disk may be full. It holds the work" in done.stderr
    assert cli(LONG, path).out == undisturbed


def test_the_checkpoint_cannot_be_the_output(cli):
    assert "same file as --checkpoint" in cli("table lm --checkpoint a.csv --out a.csv").err
