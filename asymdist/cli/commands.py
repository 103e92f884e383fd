"""The commands. Their flags reach the public functions by name."""

import re
from functools import partial
from typing import Annotated, Any

import typer

import asymdist
from asymdist.arguments import choice
from asymdist.cli import data_options as d
from asymdist.cli import options as o
from asymdist.cli.console import call, deliver, given, print_out, progress_bar, run, tell
from asymdist.cli.options import takes
from asymdist.cli.reading_options import READING
from asymdist.cli.repeats import Command
from asymdist.cli.study_options import DESIGN, STUDY
from asymdist.errors import InputError
from asymdist.files.output import write_whole
from asymdist.statistics.registry import PAPER

_DATA, _LAWS = "Test your data", "Critical values and p-values"
_STUDY, _PAPER = "Study a test", "Examples and the paper"

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
command = partial(app.command, cls=Command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", metavar="", help="Show the version.")
    ] = False,
) -> None:
    """Limit laws and critical values of tests for a random slope in a predictive regression.

    The model is y(t) = alpha + (beta + omega s(t)) x(t-1) + e(t), where s(t) is random and x has the root 1 + c_x/T. The slope is constant if omega = 0.

    With data, start from analyze; for a critical value, from critical. Each command has its own --help.
    """  # noqa: E501  (the help keeps line breaks)
    if version:
        print(f"asymdist {asymdist.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


@command(rich_help_panel=_DATA)
@takes(d.DATA, d.ANALYSIS, READING, o.only(o.SIMULATION, "workers"), o.RESULTS)
def analyze(**flags: Any) -> None:
    """Start here with data: does x predict y, is its slope constant, and how does it move?

    Example: asymdist example | asymdist analyze - --y excess_return --x DFY=BAA-AAA --x tbill
    """  # noqa: D400
    from asymdist.cli.testing import analyze_files

    run(analyze_files, flags)


@command(rich_help_panel=_LAWS)
@takes(
    o.STATISTICS,
    o.GRID,
    o.PROBS,
    o.SAMPLE,
    o.FUNCTIONAL,
    o.WINDOWS,
    o.DEPARTURE,
    o.NUISANCE,
    o.SURFACE,
    o.ENGINE,
)
def table(**flags: Any) -> None:
    """Simulate quantiles in the limit or at a sample size, each with its standard error.

    Example: asymdist table lm wald --c-x=0,-5,-inf --rho-xy -0.6 --rho-xeta -0.3
    """
    run(asymdist.quantile_table, flags)


@command(rich_help_panel=_STUDY)
@takes(
    *(o.STATISTICS, o.GRID, o.LEVELS, o.METHODS, o.FIXED, o.OVER, o.SIZE_GUIDE),
    *(o.FUNCTIONAL, o.SUBSAMPLES, o.TABLE, o.ENGINE),
)
def size(**flags: Any) -> None:
    """Trace how often a test rejects a true null in large samples, against the persistence c_x.

    Example: asymdist size lm --rho-xy=0,-0.9 --method subsampling,hybrid --plot size.pdf
    """
    run(asymdist.size_curve, flags)


@command(rich_help_panel=_STUDY)
@takes(
    o.STATISTICS,
    o.law("Values to examine besides the built-in ones from 0 to -inf.", None),
    *(o.LEVELS, o.METHODS, o.OVER, o.FUNCTIONAL, o.SUBSAMPLES, o.TABLE, o.ENGINE),
)
def validity(**flags: Any) -> None:
    """Say whether subsampling, or another method, keeps a test's size at every persistence c_x.

    Example: asymdist validity lm wald --rho-xy -0.6 --rho-xeta -0.3
    """
    run(asymdist.check_validity, flags)


@command(rich_help_panel=_STUDY)
@takes(
    o.STATISTIC,
    o.law(f"{o.ROOT} Up to 5.", "0, or the design's"),
    o.SAMPLE | o.GROWING_SAMPLE,
    *(o.FUNCTIONAL, o.SIMULATION, o.LONG_RUN, o.RESULTS),
)
def convergence(**flags: Any) -> None:
    """Check a limit theorem: say whether a statistic's law tends to it, and from which T.

    Example: asymdist convergence df-gls --trend ct --plot convergence.pdf
    """
    run(asymdist.check_convergence, flags)


@command(rich_help_panel=_STUDY)
@takes(
    {"statistic": o.argument("STAT", f"Any of {', '.join(PAPER)}; with --null, any other too.")},
    o.law(f"{o.ROOT} From -10000 to 5.", "0, or 0:-30:2.5 if --null sets c_x"),
    *(o.POWER, o.LEVELS, o.FUNCTIONAL, o.WINDOWS, o.NUISANCE, o.TABLE, o.ENGINE),
)
def power(**flags: Any) -> None:
    """Trace large-sample power against the size of the slope's moves, or along any parameter.

    Example: asymdist power lm wald sum product --c-x -5 --nobs 500 --plot power.pdf
    """
    run(asymdist.power_curve, flags)


@command(rich_help_panel=_LAWS)
@takes(
    o.STATISTICS,
    o.POINT,
    o.PROBS,
    o.OVER | o.GUIDE,
    o.SAMPLE,
    o.FUNCTIONAL,
    o.WINDOWS,
    o.TABLE,
    o.SIMULATION,
    o.LONG_RUN,
    o.RESULTS,
)
def critical(**flags: Any) -> None:
    """Look up critical values at once. Only what no table covers is simulated.

    Example: asymdist critical lm --c-x -7 --rho-xy -0.5
    """
    run(asymdist.critical_value, flags)


_VALUES = {"value": o.argument("VALUE", "Values of the statistic.")}
_LOOK_UP = o.SAMPLE | o.FUNCTIONAL | o.WINDOWS | o.TABLE | o.SIMULATION
_PVALUE = o.POINT | o.OVER | _LOOK_UP | o.LONG_RUN | o.TEXT
_INTERVAL = o.POINT | o.INTERVAL | _LOOK_UP | o.only(o.LONG_RUN, "scheduler") | o.RESULTS
_NEGATIVE = {"ignore_unknown_options": True}  # so that a value may start with a minus sign


@command(context_settings=_NEGATIVE, rich_help_panel=_LAWS)
@takes(o.STATISTIC, _VALUES, _PVALUE)
def pvalue(value: list[str], **flags: Any) -> None:
    """Look up the p-values of a statistic at once.

    Example: asymdist pvalue wald 5.2 9.8 --c-x -7 --rho-xeta -0.5
    """
    run(asymdist.pvalue, flags | {"value": _values(value, _PVALUE)})


@command(context_settings=_NEGATIVE, rich_help_panel=_LAWS)
@takes(o.STATISTIC, _VALUES, _INTERVAL)
def interval(value: list[str], **flags: Any) -> None:
    """Invert a law: find the values of c_x, or of any parameter, that a statistic leaves open.

    Example: asymdist interval df-gls -2
    """
    run(asymdist.confidence_interval, flags | {"value": _values(value, _INTERVAL)})


def _values(typed: list[str], known: o.Flags) -> str:
    """The values of a statistic as one list, once no unknown option is among them."""
    for text in typed:
        if text.startswith("--"):
            choice("option", text, [f"--{name.replace('_', '-')}" for name in known])
        if re.fullmatch(r"\d+,\d+", text):
            raise InputError(f"Is {text} one value or two? Use a decimal point, or a space.")
    return ",".join(typed)


@command(rich_help_panel=_LAWS)
@takes(o.TEXT)
def laws(**flags: Any) -> None:
    """List the limit laws that are known by name, with their parameters, tails and sources."""
    run(lambda progress: asymdist.laws(), flags)


@command("test", rich_help_panel=_DATA)
@takes(d.DATA, d.TESTS, d.ONE_SAMPLE, READING, o.only(o.SIMULATION, "workers"), o.RESULTS)
def constancy(**flags: Any) -> None:
    """Test whether the slope of y on a lagged predictor is constant, in your own data.

    Example: asymdist example | asymdist test - --y excess_return --x DFY=BAA-AAA
    """
    from asymdist.cli.testing import examine_files

    run(examine_files, flags)


@command(rich_help_panel=_DATA)
@takes(d.DATA, d.PREDICTABILITY, READING, o.TEXT)
def predictability(**flags: Any) -> None:
    """Test whether a lagged x predicts y, however persistent x is, by instrumental variables (IVX).

    Example: asymdist example | asymdist predictability - --y excess_return --x tbill
    """
    from asymdist.cli.testing import predict_files

    run(predict_files, flags)


@command(rich_help_panel=_STUDY)
@takes(DESIGN, STUDY, o.only(o.SIMULATION, "seed", "workers", "device"), o.LONG_RUN, o.RESULTS)
def montecarlo(**flags: Any) -> None:
    """Simulate the size and power of our tests or your own, in finite samples from any design.

    Example: asymdist montecarlo --dgp 1,leverage --nobs 200 --tests wald,drift --draws 99
    """
    run(asymdist.monte_carlo, flags)


@command(rich_help_panel=_PAPER)
@takes(
    o.folder("replication"),
    {
        "parts": o.many(
            o.OUTPUT, "NAMES", "Such as figure1, table2, tablec1; or figures, tables.", "all"
        ),
        "data": o.one(o.OUTPUT, "FILE", "Amit Goyal's file, for Tables 6 and 7."),
        "quick": o.switch(o.RUN, "--quick", "Fewer samples: about two minutes, not ten."),
        "reps": o.one(o.RUN, "N", "Samples for each entry of a simulation table.", "5000"),
    },
    o.only(o.SIMULATION, "seed", "workers"),
)
def replicate(**flags: Any) -> None:
    """Rebuild the figures and tables of Nishi (arXiv 2309.04926), and report where ours differ.

    Example: asymdist replicate --quick --out replication
    """
    deliver(call(asymdist.replicate, given(flags)))


@command(rich_help_panel=_PAPER)
@takes(o.only(o.TEXT, "out"))
def example(out: str | None) -> None:
    """Print real monthly returns and yields as CSV, to try analyze and test on."""
    text = asymdist.example_data().to_csv(lineterminator="\n")
    if out is None:
        print_out(text)
    else:
        write_whole(out, text.encode())


@command("build-tables", rich_help_panel=_LAWS)
@takes(
    o.folder("tables"),
    {
        "parts": o.many(
            o.RUN,
            "NAMES",
            "paper (its five statistics), adaptive (their rules), or a stored law.",
            "all",
        ),
        "reps": o.one(o.RUN, "N", "Paths for LM and Wald.", "those of the stored tables"),
    },
    o.only(o.SIMULATION, "workers"),
)
def build(out: str | None, **flags: Any) -> None:
    """Simulate the stored tables again. This takes about two hours on two cores."""
    from asymdist.lookup.build import build_tables

    with progress_bar() as progress:
        files = build_tables(out or "tables", **given(flags), progress=progress)
    tell(f"Wrote {len(files)} files to {out or 'tables'}.")


@command(rich_help_panel=_PAPER)
@takes(o.folder("demo"), o.only(o.SIMULATION, "reps", "seed", "workers"), o.RECIPE)
def demo(out: str | None, **flags: Any) -> None:
    """Draw the paper's Figures 1-4, judge subsampling, and show three ways to start."""
    from asymdist.cli.tour import ways_in
    from asymdist.replication.demo import write_demo
    from asymdist.simulation.settings import Settings

    settings, out = Settings.of(**given(flags)), out or "demo"
    with progress_bar() as progress:
        verdicts, files = write_demo(out, settings, progress)
    deliver(verdicts)
    for text in ways_in(settings):
        print_out(f"\n{text}")
    tell(f"Wrote {len(files)} files to {out}: the figures, their numbers and the verdicts.")
