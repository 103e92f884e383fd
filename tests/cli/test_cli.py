import io
import os
import subprocess
import sys

import pandas as pd
import pytest

import asymdist
from asymdist.simulation import engine

LAW = "statistic,model,c_x,rho_xy,rho_xeta,rho_yeta"


@pytest.mark.parametrize(
    ("command", "header"),
    [
        ("table", f"{LAW},prob,quantile,se"),
        ("size", f"{LAW},level,method,windows,critical_value,size,se"),
        (
            "validity",
            f"{LAW.replace('c_x,', '')},level,method,windows,max_size,se,worst_c_x,verdict",
        ),
    ],
)
def test_csv_columns_are_fixed(cli, command, header):
    status, out, err = cli(f"{command} WALD --format csv")
    assert (status, out.splitlines()[0], err) == (0, header, "")


def test_the_command_gives_the_functions_numbers(cli):
    law = "LM Wald --c-x -5 --c-x=\u22122,-inf --rho-xy -0.6,0"
    out = cli(f"table {law} --level 5% --reps 2e3 --seed 4 --format csv").out
    table = asymdist.quantile_table(
        ["lm", "wald"], c_x=[-5, -2, "-inf"], rho_xy=[-0.6, 0], prob=0.95, reps=2000, seed=4
    )
    frame = pd.read_csv(io.StringIO(out))
    pd.testing.assert_frame_equal(frame, table.to_frame())
    assert repr(table.rows[0].quantile) in out
    wald = frame[frame.statistic == "wald"]
    assert len(wald) == 3
    assert wald[["model", "rho_xy", "rho_yeta"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("table lm --c-x nan", "c_x is NaN"),
        ("table lm --rho-xy NaN", "rho_xy is NaN"),
        ("table lm --prob 1", "strictly between 0 and 1"),
        ("size lm --level 5", "write 5%"),
        ("table lm --prob 0.9 --level 0.1", "not both"),
        ("critical ADF", "has the law df"),
        ("table wlad", "Did you mean 'wald'"),
        ("table lm --model intercpt", "Did you mean 'intercept'"),
        ("size lm --method hybird", "Did you mean 'hybrid'"),
        ("validity lm --windows fra", "Did you mean 'far'"),
        ("table lm --format cvs", "Did you mean 'csv'"),
        ("tabel lm", "table"),
        ("table lm --rho-yx 0", "--rho-xy"),
        ("table", "STAT"),
        ("table lm --c-x 5.1", "out of range"),
        ("table lm --c-x inf", "out of range"),
        ("table lm --c-x -1e9", "out of range"),
        ("validity lm --c-x 1", "from 0 to -inf"),
        ("table wald --rho-xy 1.2", "[-1, 1]"),
        ("table sum --rho-xy -0.9 --rho-xeta -0.9", "between 0.62 and 1"),
        ("table lm --reps 500 --prob 0.999", "reps = 10000 or more"),
        ("size lm --reps 500 --level 0.001", "Too few paths"),
        ("table lm --reps 0", "reps must be"),
        ("table lm --reps 1e30", "reps must be"),
        ("table lm --steps 1e9", "steps must be"),
        ("table lm --steps 100.5", "steps must be"),
        ("table lm --seed -1", "seed must be"),
        ("table lm --workers 0", "workers must be"),
        ("table lm --c-x 0:-1000:1e-9", "coarser grid"),
        ("table sum --rho-xy -1:1:0.001 --rho-xeta -1:1:0.001", "above the limit"),
        ("table lm --c-x 0:-999 --prob 0.1:0.9:0.0001", "above the limit"),
        ("power lm --c-x=0:-9999:1 --g=0:9999:1", "above the limit"),
        ("power lm --c-x=0:-9999:1 --nobs 100 --omega=0:9999:1", "above the limit"),
        ("table lm --out missing/t.csv", "does not exist"),
        ("table lm --out ~no-such-user/t.csv", "does not exist"),
        ("table lm --c-x 0 -5", "commas"),
        ("table lm --out .", "a folder"),
        ("table lm --out t.xlsx", "Cannot tell a format"),
        ("table lm --plot missing/t.png", "does not exist"),
        ("table lm --plot t.gif", ".png"),
        ("table lm --format csv --out t.png --plot t.png", "same file"),
        (f"demo --out {os.devnull}/x", "Cannot write"),
    ],
)
def test_bad_input_gets_one_message_before_any_simulation(cli, monkeypatch, line, cause):
    monkeypatch.setattr(engine.Engine, "_jobs", lambda *_: pytest.fail("the run started"))
    status, out, err = cli(line)
    assert (status, out, err.count("\n"), os.listdir()) == (2, "", 1, [])
    assert cause in err


def test_an_absent_device_is_an_error(cli):
    import jax

    if jax.default_backend() != "cpu":
        pytest.skip("this machine has an accelerator")
    status, _, err = cli("table wald --device gpu")
    assert (status, "no gpu device" in err) == (2, True)


def test_infeasible_correlations_in_a_grid_are_skipped_with_a_notice(cli):
    status, out, err = cli("table sum --c-x -inf --rho-xy -0.9 --rho-xeta 0,-0.9 --format csv")
    assert (status, set(pd.read_csv(io.StringIO(out)).rho_xeta)) == (0, {0})
    assert "(-0.9, -0.9, 0)" in err


def test_out_takes_its_format_from_the_suffix(cli, tmp_path):
    assert cli("size wald --out s.tex --plot s.svg")[:2] == (0, "")
    assert r"\toprule" in (tmp_path / "s.tex").read_text()
    assert sorted(os.listdir()) == ["s.svg", "s.tex"]


def test_a_write_that_fails_late_keeps_the_old_file_and_the_numbers(cli, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "t.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    status, out, err = cli("table wald --c-x 0 --out t.csv")
    assert (status, (tmp_path / "t.csv").read_text(), os.listdir()) == (2, "old", ["t.csv"])
    assert "No space" in err
    assert "5.99146" in out


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_stops_at_once_and_leaves_no_file(tmp_path):
    code = (
        "import os, signal, sys; from asymdist.cli.main import run_program;"
        "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGINT);"
        "sys.argv[1:] = ['table', 'wald', '--out', 't.csv']; run_program()"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr, os.listdir(tmp_path)) == (130, b"Interrupted.\n", [])


def test_every_public_name_loads():
    assert all(getattr(asymdist, name) for name in dir(asymdist))
    assert not hasattr(asymdist, "quantile_tables")


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("size wald --level 0.95", "Did you mean 0.05"),
        ("table wald --level 95%", "Did you mean 0.05"),
        ("critical lm --level 95%", "Did you mean 0.05"),
        ("table wald --model demeaned", "not enter"),
        ("critical df --model no-intercept", "are set by trend"),
        ("pvalue lm 1 --trend c", "are set by model"),
        ("critical lm --rho-xeta 0", "rho_xeta does not enter"),
        ("critical kpss --c-x 0", "c_x does not enter"),
        ("critical df --prob 0.5 --tail upper", "tail has no effect"),
        ("critical lm --reps 1e6 --seed 1", "reps, seed have no effect"),
        ("size wald --recipe paper", "recipe has no effect"),
        ("size wald --method stationary --windows far", "windows has no effect"),
        ("power wald --g 0 --tau 0.5", "tau does not enter"),
        ("replicate --parts table6 --reps 300", "reps has no effect"),
    ],
)
def test_likely_slips_get_a_notice(cli, line, notice):
    status, _, err = cli(line)
    assert (status, notice in err) == (0, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_stays_out_of_the_result():
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "asymdist", "table", "wald", "--c-x=0", "--format=csv"]
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    shown = os.read(reader, 10_000)
    os.close(reader)
    os.close(terminal)
    assert b"Working" in shown
    assert done.stdout.startswith(b"statistic,")


@pytest.mark.slow
def test_demo_writes_the_four_figures_with_their_numbers(cli, tmp_path):
    status, out, _ = cli("demo --out d --reps 4000")
    assert (status, "oversized" in out) == (0, True)
    for stem, curves in {"1-lm": 4, "2-wald": 4, "3-sum": 8, "4-product": 8}.items():
        assert (tmp_path / f"d/figure{stem}.png").read_bytes().startswith(b"\x89PNG")
        for kind in ("quantiles", "size"):
            assert len(pd.read_csv(tmp_path / f"d/figure{stem}-{kind}.csv")) == 22 * curves


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("critical wald --tail lower --tail upper", "the last is used: upper, and not lower"),
        ("table wald --c-x 0 --robust --plain", "the last is used: --plain"),
        ("laws --format json --format json --format csv", "csv, and not json."),
    ],
)
def test_a_flag_that_is_given_twice_loses_no_value_in_silence(cli, line, notice):
    status, _, err = cli(line)
    assert status == 0
    assert notice in err
