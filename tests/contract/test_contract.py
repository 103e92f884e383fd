"""Whatever a program could rely on in release 0.2.0, commit a38b739, still holds.

The folder 0.2.0 was recorded from that commit by observation.py, and is never edited.
"""

import contextlib
import copy
import json
import math
import pickle
import shutil
import sqlite3
from pathlib import Path

import observation
import pytest

import asymdist

RELEASE = Path(__file__).parent / "0.2.0"
# A processor's last bits can move a path into the next bin, which among 8,000 paths shifts a 99%
# point by a ninth of its standard error. Other draws would shift it by 1.4 of them.
SHARE_OF_AN_ERROR = 0.3

# Results that were wrong, and have been corrected. tests/inference has the right ones.
CORRECTED = {
    "test-bootstrap": (
        "critical_value",
        "critical_value_se",
        "pvalue",
        "pvalue_se",
        "pvalue_is_bound",
        "reject",
    ),
    "test-size": ("size", "size_se"),
    "study-bootstrap": ("rate", "se", "undecided"),
}


def released(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    observation.furnish()
    return tmp_path


def test_exported_names():
    names = released("names")["exported"]
    assert set(names) <= set(asymdist.__all__) & set(dir(asymdist))
    assert all(getattr(asymdist, name) for name in names)


def test_arguments_keep_their_places_and_defaults_and_new_ones_are_optional():
    now = observation.signatures()
    for name, then in released("signatures").items():
        assert {argument: now[name].get(argument) for argument in then} == then, name
        assert all(now[name][new][1] != "required" for new in now[name].keys() - then), name


def test_attributes_of_exported_classes():
    now = observation.attributes()
    for name, then in released("attributes").items():
        assert set(then) <= set(now[name]), name


def test_attributes_of_what_results_hand_out():
    now = observation.records()
    for name, then in released("records").items():
        assert json.loads(json.dumps({key: getattr(now[name], key) for key in then})) == then


def test_flags_remain_and_new_ones_are_optional():
    now = observation.flags()
    for command, then in released("flags").items():
        assert {flag: now[command].get(flag) for flag in then} == then, command
        assert not any(now[command][new][1] for new in now[command].keys() - then), command


def test_results_can_be_pickled_and_copied():
    data = asymdist.simulate_data()
    results = [
        asymdist.quantile_table("wald"),
        asymdist.critical_value(["sum", "df"], c_x=-3),
        asymdist.pvalue("kpss", 0.3),
        asymdist.limit("lm", c_x=-3),
        asymdist.monte_carlo(tests="lm", reps=10),
        asymdist.constancy_test(data.y[0], data.x[0]),
    ]
    assert pickle.loads(pickle.dumps(results)) == copy.deepcopy(results) == results


def test_numbers_of_functions(folder):
    now = observation.numbers()
    for name, then in released("numbers").items():
        assert now[name] == pytest.approx(then, rel=1e-8), name


def assert_kpss_is_more_exact(old, new):
    """The release simulated kpss. Its law is now computed, within the errors that were reported."""
    assert abs(new["quantile"] - old["quantile"]) < 3 * old["se"], old
    assert 0 < new["se"] < 1e-5 * new["quantile"]
    assert new.get("source", "numerical") == "numerical"
    return {key: old[key] for key in old.keys() - {"quantile", "se", "source"}}


def assert_integration_agrees(old, new):
    """The release counted every value of Sum and Product, where Wald is now partly integrated."""
    estimates = [key for key in ("quantile", "critical_value", "size") if key in old]
    errors = ["critical_value_se" if key == "critical_value" else "se" for key in estimates]
    for key, error in zip(estimates, errors, strict=True):
        assert abs(new[key] - old[key]) <= 3.5 * math.hypot(old[error], new[error]) + 1e-9, old
    return {key: old[key] for key in old.keys() - {*estimates, *errors}}


def assert_same_output(name, now, but=(), resumed=False):
    then = released("outputs")[name]
    assert now["columns"][: len(then["columns"])] == then["columns"]
    assert set(then["keys"]) <= set(now["keys"])
    assert now["format"] == then["format"]
    for old, new in zip(then["rows"], now["rows"], strict=True):
        if old.get("statistic") == "kpss" and not resumed:  # a checkpoint goes on as it began
            old = assert_kpss_is_more_exact(old, new)
        if (
            old.get("statistic") in ("sum", "product")
            and name in observation.SIMULATED
            and not resumed
        ):
            old = assert_integration_agrees(old, new)
        for key, value in ((key, old[key]) for key in old.keys() - but):
            error = old.get(f"{key}_se", value if key.endswith("_se") else old.get("se"))
            slack = SHARE_OF_AN_ERROR * (error or 0) if name in observation.SIMULATED else 0
            if isinstance(value, float):
                value = pytest.approx(value, rel=1e-7, abs=slack)
            assert new[key] == value, (key, old)


@pytest.mark.slow
@pytest.mark.parametrize("name", released("outputs"))
def test_columns_keys_and_numbers_of_commands(name, folder):
    assert_same_output(name, observation.output(name), but=CORRECTED.get(name, ()))


def counts(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT * FROM counts ORDER BY job, stream").fetchall()


@pytest.mark.parametrize("stored", sorted(RELEASE.glob("*.sqlite")), ids=lambda path: path.stem)
def test_checkpoints_open_whole(stored, folder):
    path = shutil.copy(stored, folder)
    before = counts(path)
    now = observation.output(stored.stem, "--checkpoint", path)
    assert_same_output(stored.stem, now, resumed=True)
    assert counts(path) == before


def test_a_study_of_the_released_bootstraps_resumes_with_their_recipes(folder):
    path = shutil.copy(RELEASE / "study-bootstrap.sqlite", folder)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM counts WHERE stream > 0")  # as if it had been killed early
    assert_same_output(
        "study-bootstrap", observation.output("study-bootstrap", "--checkpoint", path)
    )
    line = observation.COMMANDS["study-bootstrap"]
    longer = json.loads(observation.run(line, "--reps", 250, "--checkpoint", path, "--format=json"))
    assert any("recipes of release 0.2.0" in notice for notice in longer["notices"])
