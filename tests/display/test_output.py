import dataclasses
import json
import os
from types import SimpleNamespace

import pytest

from asymdist import InputError, check_validity, quantile_table, size_curve
from asymdist.display.formats import FORMATS
from asymdist.display.latex import to_latex
from asymdist.display.latex_text import escape
from asymdist.display.report import Measured, Panel, Report, measured
from asymdist.display.text import to_html, to_markdown
from asymdist.files.output import write_whole

RUN = {"rho_xy": [0, -0.6], "rho_xeta": -0.3, "reps": 2000}


@pytest.fixture(scope="module", params=[quantile_table, size_curve, check_validity])
def result(request):
    return request.param(["lm", "lt", "sum"], c_x=[0, -2.5, -10, "-inf"], **RUN)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_names_the_model(result, format):
    assert "no-intercept" in result.to_text(format)


def test_results_are_frozen_and_show_well(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.rows[0].se = 0
    assert repr(result) == result.to_text().rstrip()
    assert "<table>" in result._repr_html_()
    assert list(result.to_frame().index) == list(range(len(result.rows)))


def test_json_is_strict_and_records_how_it_was_made(result):
    document = json.loads(result.to_text("json"), parse_constant=pytest.fail)
    assert (document["format_version"], document["settings"]["reps"]) == (1, 2000)
    assert "jax" in document["versions"]
    assert [row["se"] for row in document["rows"]] == [row.se for row in result.rows]


@pytest.mark.parametrize(
    "grid",
    [
        {"prob": "0.9,0.95", "rho_xy": "0,-0.5"},
        {"prob": 0.95, "rho_xy": "0,-0.9", "rho_xeta": "0,-0.3"},
        {"prob": "0.3:0.9:0.1"},
        {"prob": "0.3:0.9:0.1", "rho_xy": "0,-0.5"},
        {"prob": 0.95, "rho_xy": "0:0.5:0.1"},
    ],
)
def test_any_layout_prints_every_quantile_once(grid):
    table = quantile_table("product", c_x=[0, -3], reps=2000, **grid)
    body = [line for line in table.to_text("markdown").splitlines() if line.startswith("|")][2:]
    shown = sorted(
        float(cell.split()[0])
        for line in body
        for cell in line.split("|")
        if "±" in cell or "exact" in cell
    )
    assert shown == pytest.approx(sorted(row.quantile for row in table.rows), abs=0.001)


def test_rounding_follows_the_errors_and_hides_nothing():
    assert measured([(0.346378, 0.00034), (0.461361, 0)]) == [
        ("0.34638", "0.00034"),
        ("0.46136", "exact"),
    ]
    assert measured([(3.84, 0.011), (2.7, 0.01), (1.571e-6, 2e-8)])[2] == ("1.571e-06", "2.0e-08")
    assert measured([(0.06222, 0.012), (0.05, 0)]) == [("0.062", "0.012"), ("0.050", "exact")]
    assert measured([(0.00181, 0.0004), (0.000995, 0.00034)])[1] == ("0.00100", "0.00034")


def test_text_stays_text():
    name = r"a_b|<i>*50%* & $x$ \input"
    report = Report([Panel(name, [name], [[name], [Measured("1.5", "0.1")]], [False])], name)
    assert (
        r"a\_b\textbar{}\textless{}i\textgreater{}{*}50\%{*} \& \$x\$ \textbackslash{}input"
        in to_latex(report)
    )
    assert r"a_b\|\<i\>\*50%\* \& \$x\$ \\input" in to_markdown(report)
    assert "<i>" not in to_html(report)


def test_latex_compiles_and_fits_the_page(result, typeset_page):
    log = typeset_page(result)
    assert "Overfull" not in log
    assert "too large" not in log


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
def test_pictures(suffix, start, tmp_path):
    curve = size_curve("lm", c_x=[-10, 0, "-inf"], rho_xy=[0, -0.6, -0.9], reps=2000)
    (axes,) = curve.plot(tmp_path / f"size.{suffix}").axes
    assert (tmp_path / f"size.{suffix}").read_bytes().startswith(start)
    *curves, level = axes.get_legend_handles_labels()[0]
    assert list(curves[0].get_xdata()) == [0, 10]
    assert list(curves[0].get_ydata()) == [curve.rows[1].size, curve.rows[0].size]
    assert list(level.get_ydata()) == [0.05, 0.05]
    assert len({line.get_marker() for line in curves}) == len(axes.collections) == 3


@pytest.mark.parametrize("c_x", [-5, "-inf", "5,0,-1,-3,-10,-1000"])
def test_a_quantile_plot_always_marks_the_limit(c_x):
    figure = quantile_table("wald", c_x=c_x, prob=0.95).plot()
    assert figure.axes[0].lines[-1].get_ydata()[0] == pytest.approx(5.991465)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_verdict_plots_the_sizes_behind_it():
    found = check_validity("lm", reps=2000)
    drawn = [y for line in found.plot().axes[0].lines for y in line.get_ydata()]
    assert found.rows[0].max_size in drawn


def test_a_plot_with_too_many_panels_is_refused():
    with pytest.raises(InputError, match="smaller grid"):
        quantile_table("wald", c_x=[0, -1], prob="0.01:0.99:0.01").plot()


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_writing_keeps_links_permissions_and_devices(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_whole(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )

    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_whole(pipe, b"through")
    assert (os.read(reader, 99), pipe.is_fifo()) == (b"through", True)
    os.close(reader)


def test_latex_compiles_whatever_the_script_of_a_name(typeset_page):
    assert escape("\u0394p\u00b2 \u00e9") == r"$\Delta$p\textsuperscript{2} {\'{e}}"
    blocks = [(0x20, 0x250), (0x370, 0x460), (0x1E00, 0x2230), (0x4E2D, 0x4E30), (0x1F600, 0x1F602)]
    letters = [chr(code) for block in blocks for code in range(*block)]
    rows = [["".join(letters[k : k + 10])] for k in range(0, len(letters), 10)]
    text = to_latex(Report([Panel("\u03b2 \u4e2d", ["\u0416"], rows, [False])], "note"))
    assert "Output written" in typeset_page(
        SimpleNamespace(save=lambda path: path.write_text(text))
    )
