"""The stored tables themselves."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from support import NULL_QUANTILES

from asymdist import critical_value, quantile_table
from asymdist.lookup import build
from asymdist.sources.shipped import FOLDER, read_shipped, shipped_quantiles, table_name
from asymdist.statistics.registry import STATISTICS, law_of
from asymdist.statistics.tabulation import PROBS, NodeGroup

NAMES = [table_name(law) for law in build.paper_tables()]
NUMBER = re.compile(r"(\d+\.\d+)")


def columns(frame, kind, probs=PROBS):
    return frame[[f"{kind}_{prob}" for prob in probs]].to_numpy()


@pytest.mark.parametrize("name", NAMES)
def test_every_row_rises_and_is_precise_enough(name):
    frame = pd.read_csv(FOLDER / f"{name}.csv")
    assert (np.diff(columns(frame, "q")) > 0).all()
    assert (frame.c_x.min(), frame.c_x.max()) == (-math.inf, 5)
    relative = columns(frame, "se", (0.9, 0.95)) / columns(frame, "q", (0.9, 0.95))
    assert relative.max() <= (0.001 if name.startswith(("lm", "wald")) else 0.002)


@pytest.mark.parametrize("name", NAMES)
def test_each_table_says_how_it_was_made(name):
    about = json.loads((FOLDER / f"{name}.json").read_text())
    assert (about["format_version"], about["seed"]) == (1, build.SEED)
    assert about["runs"][1]["reps"] == build.DEFAULT_REPS
    assert sorted(p for run in about["runs"] for p in run["probs"]) == list(PROBS)
    assert "jax" in about["versions"]


def test_the_tables_are_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 10**7


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_stored_cells_agree_with_another_seed(name):
    stored = [pair for pair in read_shipped(FOLDER / f"{name}.csv") if -60 <= pair[0].c_x <= 0]
    for k in np.random.default_rng(0).choice(len(stored), 2, replace=False):
        law, quantiles = stored[k]
        given = dict(law.values, statistic=law.statistic)
        for row in quantile_table(**given, prob=[0.5, 0.95, 0.99], seed=11, reps=65_000).rows:
            place = PROBS.index(row.prob)
            allowed = 4 * math.hypot(row.se, quantiles.se[place]) + 1e-5 * row.quantile  # 6 digits
            assert abs(row.quantile - quantiles.values[place]) < allowed, row


def test_look_ups_match_every_reference_quantile():
    for law, rows in NULL_QUANTILES.groupby(["statistic", "model", "c_x", "rho_xy", "rho_xeta"]):
        name, model, c_x, rho_xy, rho_xeta = law
        found = critical_value(
            [name, "sum"], model=model, c_x=c_x, rho_xy=rho_xy, rho_xeta=rho_xeta, prob=rows.prob
        )
        gap = np.abs(found.quantile[:3] - rows["quantile"])
        assert (gap < 4 * np.hypot(found.se[:3], rows.se) + 0.003 * rows["quantile"]).all(), law


def test_every_feasible_point_is_covered():
    rng = np.random.default_rng(1)
    for k in range(60):
        c_x, angle = 5 - rng.exponential(3) ** 3, rng.uniform(0, 2 * math.pi)
        radius = 1 if k % 2 else rng.uniform()
        rho = {"rho_xy": radius * math.cos(angle), "rho_xeta": radius * math.sin(angle)}
        law = law_of("product", {"model": "demeaned", "c_x": c_x, **rho})
        assert shipped_quantiles(law) is not None, law


def test_the_printable_tables_come_from_the_stored_ones(tmp_path):
    for name in NAMES:
        (tmp_path / f"{name}.csv").write_bytes((FOLDER / f"{name}.csv").read_bytes())
    for path in build.write_printable(tmp_path):
        now, then = (NUMBER.split(one.read_text()) for one in (path, FOLDER / path.name))
        assert [text.split() for text in now[::2]] == [text.split() for text in then[::2]]
        for ours, stored in zip(now[1::2], then[1::2], strict=True):
            # A tie between two roundings is broken by the processor's last bits.
            last_digit = 10.0 ** -min(len(text.partition(".")[2]) for text in (ours, stored))
            assert abs(float(ours) - float(stored)) < 1.5 * last_digit


@pytest.mark.slow
def test_building_writes_tables_that_read_back(cli, monkeypatch, tmp_path):
    small = {"C_X_NODES": (0, -math.inf), "RHO": (0, 1), "write_printable": lambda _: []}
    small |= {"paper_tables": lambda: [law_of("wald", {})]}
    monkeypatch.setitem(STATISTICS["df"].tabulation.nodes, "c_x", (0,))
    for name, value in small.items():
        monkeypatch.setattr(build, name, value)
    assert cli("build-tables --out t --reps 160000 --parts paper,df,kpss").status == 0
    law, ours = read_shipped(tmp_path / "t" / "wald.csv")[2]
    stored = shipped_quantiles(law)
    assert (law.c_x, law.rho_xeta) == (0, 1)
    assert (np.abs(ours.values - stored.values) < 4 * ours.se).all()
    for name in ("df-ct", "kpss-n"):
        ((law, ours),) = read_shipped(tmp_path / "t" / f"{name}.csv")
        assert (np.abs(ours.values - shipped_quantiles(law).values) < 4.5 * ours.se)[2:-2].all()


@pytest.mark.slow
def test_a_table_built_in_batches_agrees_with_the_stored_one(cli, monkeypatch, tmp_path):
    batches = [NodeGroup({"dim": dim}, 50_000, 128) for dim in ([1], [2, 3])]
    law = STATISTICS["engle-granger"]
    monkeypatch.setitem(vars(law), "tabulation", law.tabulation._replace(batches=batches))
    assert cli("build-tables --out t --parts engle-granger").status == 0
    built = [pair for file in (tmp_path / "t").glob("*.csv") for pair in read_shipped(file)]
    assert len(built) == 9
    for point, ours in built:
        assert (np.abs(ours.values - shipped_quantiles(point).values) < 4.5 * ours.se)[3:-3].all()
