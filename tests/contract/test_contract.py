"""Whatever a program could rely on in a release still holds.

observation.py recorded the folder 0.2.0 from commit a38b739, and 0.3.0 from 8483931. Neither is
ever edited.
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
from scipy import stats

import asymdist

HERE = Path(__file__).parent
RELEASES = ("0.2.0", "0.3.0")
# A processor's last bits can move a path into the next bin, which among 8,000 paths shifts a 99%
# point by a ninth of its standard error. Other draws would shift it by 1.4 of them.
SHARE_OF_AN_ERROR = 0.3
# From 0.3.0, sizes are read from tables, and their errors are held to first order.
SHARE_OF_A_TABLES_ERROR = 0.01

# Results of 0.2.0 that were wrong, and have been corrected. tests/inference has the right ones.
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
# The same for 0.3.0, whose test of constancy in ``analyze`` was blind to large breaks.
CORRECTED_SINCE_0_3 = {
    "analyze": tuple(f"constancy_{p}{end}" for p in ("pvalue", "adjusted") for end in ("", "_se"))
}
# Flags that kept only their last value, and now take them all.
NOW_MANY = {"analyze": ("--y",), "predictability": ("--y", "--horizon")}


def released(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text())


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    observation.write_inputs()
    return tmp_path


def test_exported_names(release):
    names = released(release, "names")["exported"]
    assert set(names) <= set(asymdist.__all__) & set(dir(asymdist))
    assert all(getattr(asymdist, name) for name in names)


def test_arguments_keep_their_places_and_defaults_and_new_ones_are_optional(release):
    now = observation.signatures()
    for name, then in released(release, "signatures").items():
        assert {argument: now[name].get(argument) for argument in then} == then, name
        assert all(now[name][new][1] != "required" for new in now[name].keys() - then), name


def test_attributes_of_exported_classes(release):
    now = observation.attributes()
    for name, then in released(release, "attributes").items():
        assert set(then) <= set(now[name]), name


def test_attributes_of_what_results_hand_out(release):
    now = observation.records()
    for name, then in released(release, "records").items():
        assert json.loads(json.dumps({key: getattr(now[name], key) for key in then})) == then


def test_flags_remain_and_new_ones_are_optional(release):
    now = observation.flags()
    for command, then in released(release, "flags").items():
        then |= {flag: ["many", False] for flag in NOW_MANY.get(command, ())}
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


def test_numbers_of_functions(release, folder):
    now = observation.numbers()
    for name, then in released(release, "numbers").items():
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


def assert_correction_has_a_wider_error(old, new):
    """The release let the errors of a table's laws cancel in kappa, which understated them."""
    errors = old.keys() & {"se", "critical_value_se", "lower_critical_value_se"}
    assert all(new[key] >= 0.99 * old[key] for key in errors if old[key]), old
    assert new["critical_value"] == pytest.approx(old["critical_value"], rel=1e-9)
    assert new["size"] == pytest.approx(old["size"], rel=1e-9)
    return {key: old[key] for key in old.keys() - {*errors, "critical_value", "size"}}


def assert_two_tails_share_one_correction(old, new):
    """The release corrected each tail for its own worst case, and so fell short of the level."""
    assert new["size"] <= new["level"] + 1e-9
    if float(old["c_x"]) == -math.inf:  # the worst case
        assert old["size"] < 0.6 * old["level"]
        assert new["size"] == pytest.approx(new["level"])
    changed = (key for key in old if "critical_value" in key)
    return {key: old[key] for key in old.keys() - {"size", "se", *changed}}


def assert_predictive_t_has_a_wider_error(old, new):
    """The release's errors left out part of what interpolation in the table can miss."""
    errors = old.keys() & {"se", "critical_value_se", "lower_critical_value_se"}
    assert all(0.99 * old[key] <= new[key] <= 2 * old[key] for key in errors if old[key]), old
    return {key: old[key] for key in old.keys() - {key for key in errors if old[key]}}


def assert_counted_pvalue_agrees(old, new):
    """The release interpolated a user's law between 26 quantiles, and took its tail on trust."""
    assert abs(new["pvalue"] - stats.ncx2.sf(old["value"], 1, old["drift"] ** 2)) < 3 * new["se"]
    if old["source"] == "simulated":
        assert abs(new["pvalue"] - old["pvalue"]) < 2 * old["se"], old
        assert new["se"] < 1.5 * old["se"], old
    return {key: old[key] for key in old.keys() - {"pvalue", "se"}}


def assert_same_output(release, name, now, but=(), resumed=False, record="outputs"):
    """A checkpoint that is ``resumed`` goes on as it began, so it has its release's numbers."""
    then, improved = released(release, record)[name], release == "0.2.0" and not resumed
    assert now["columns"][: len(then["columns"])] == then["columns"]
    assert set(then["keys"]) <= set(now["keys"])
    assert now["format"] == then["format"]
    for old, new in zip(then["rows"], now["rows"], strict=True):
        if name == "own-pvalue":
            old = assert_counted_pvalue_agrees(old, new)
        is_corrected = name == "size-stored" and old["method"] == "size-corrected"
        if is_corrected and old["lower_critical_value"] is not None:
            old = assert_two_tails_share_one_correction(old, new)
        elif is_corrected:
            old = assert_correction_has_a_wider_error(old, new)
        if name in ("critical-roots", "size-stored") and old["statistic"] == "predictive-t":
            old = assert_predictive_t_has_a_wider_error(old, new)
        if old.get("statistic") == "kpss" and improved:
            old = assert_kpss_is_more_exact(old, new)
        if (
            old.get("statistic") in ("sum", "product")
            and name in observation.SIMULATED
            and improved
        ):
            old = assert_integration_agrees(old, new)
        for key, value in ((key, old[key]) for key in old.keys() - but):
            error = old.get(f"{key}_se", value if key.endswith("_se") else old.get("se"))
            slack = SHARE_OF_AN_ERROR * (error or 0) if name in observation.SIMULATED else 0
            if release != "0.2.0" and key == "se":
                slack = max(slack, SHARE_OF_A_TABLES_ERROR * (value or 0))
            if isinstance(value, float):
                value = pytest.approx(value, rel=1e-7, abs=slack)
            assert new[key] == value, (key, old)


@pytest.mark.slow
@pytest.mark.parametrize("name", observation.COMMANDS)
def test_columns_keys_and_numbers_of_commands(name, folder):
    now = observation.output(name)
    if name in released("0.2.0", "outputs"):
        assert_same_output("0.2.0", name, now, but=CORRECTED.get(name, ()))
    if name == "laws":  # it may list more of them
        known = {row["name"] for row in released("0.3.0", "outputs")[name]["rows"]}
        now["rows"] = [row for row in now["rows"] if row["name"] in known]
    assert_same_output("0.3.0", name, now, but=CORRECTED_SINCE_0_3.get(name, ()))


@pytest.mark.parametrize("name", released("0.3.0", "look-ups"))
def test_stored_tables_give_the_same_answers(name, folder):
    now = observation.look_up(HERE / "0.3.0" / name)
    assert {row["source"] for row in now["rows"]} == {"user-table"}
    assert_same_output("0.3.0", name, now, record="look-ups")


def counts(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT * FROM counts ORDER BY job, stream").fetchall()


@pytest.mark.parametrize(
    "stored", sorted(HERE.glob("*/*.sqlite")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_checkpoints_open_whole(stored, folder):
    path = shutil.copy(stored, folder)
    before = counts(path)
    now = observation.output(stored.stem, "--checkpoint", path)
    assert_same_output(stored.parent.name, stored.stem, now, resumed=True)
    assert counts(path) == before


def test_a_study_of_the_released_bootstraps_resumes_with_their_recipes(folder):
    path = shutil.copy(HERE / "0.2.0" / "study-bootstrap.sqlite", folder)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM counts WHERE stream > 0")  # as if it had been killed early
    assert_same_output(
        "0.2.0", "study-bootstrap", observation.output("study-bootstrap", "--checkpoint", path)
    )
    line = observation.COMMANDS["study-bootstrap"]
    longer = json.loads(observation.run(line, "--reps", 250, "--checkpoint", path, "--format=json"))
    assert any("recipes of release 0.2.0" in notice for notice in longer["notices"])
