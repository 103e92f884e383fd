"""The commands. Each signature declares the flags, which reach the function by name."""

import re
from typing import Annotated

import typer

import asymdist
from asymdist.arguments import choice
from asymdist.cli import data_options as d
from asymdist.cli import options as o
from asymdist.cli.console import deliver, given, print_out, progress_bar, run, tell
from asymdist.errors import InputError
from asymdist.files.output import write_whole

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Limit laws and critical values of tests for a random slope in a predictive regression."""
    if version:
        print(f"asymdist {asymdist.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


@app.command()
def table(
    context: typer.Context,
    statistic: o.Statistics,
    c_x: o.CX = None,
    rho_xy: o.RhoXY = None,
    rho_xeta: o.RhoXEta = None,
    rho_yeta: o.RhoYEta = None,
    model: o.Model = None,
    prob: o.Prob = None,
    level: o.LevelForProb = None,
    windows: o.Windows = None,
    reps: o.Reps = None,
    steps: o.Steps = None,
    seed: o.Seed = None,
    recipe: o.Recipe = None,
    workers: o.Workers = None,
    device: o.Device = None,
    format: o.Format = None,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Simulate quantiles of the null laws, each with its standard error.

    Example: asymdist table lm wald --c-x=0,-5,-inf --rho-xy -0.6 --rho-xeta -0.3
    """
    run(asymdist.quantile_table, context.params)


@app.command()
def size(
    context: typer.Context,
    statistic: o.Statistics,
    c_x: o.CX = None,
    rho_xy: o.RhoXY = None,
    rho_xeta: o.RhoXEta = None,
    rho_yeta: o.RhoYEta = None,
    model: o.Model = None,
    level: o.Level = None,
    method: o.Method = None,
    windows: o.Windows = None,
    reps: o.Reps = None,
    steps: o.Steps = None,
    seed: o.Seed = None,
    recipe: o.Recipe = None,
    workers: o.Workers = None,
    device: o.Device = None,
    format: o.Format = None,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Trace the asymptotic size of a test against c_x.

    Example: asymdist size lm --rho-xy=0,-0.9 --method subsampling,hybrid --plot size.pdf
    """
    run(asymdist.size_curve, context.params)


@app.command()
def validity(
    context: typer.Context,
    statistic: o.Statistics,
    c_x: o.ExtraCX = None,
    rho_xy: o.RhoXY = None,
    rho_xeta: o.RhoXEta = None,
    rho_yeta: o.RhoYEta = None,
    model: o.Model = None,
    level: o.Level = None,
    method: o.Method = None,
    windows: o.Windows = None,
    reps: o.Reps = None,
    steps: o.Steps = None,
    seed: o.Seed = None,
    recipe: o.Recipe = None,
    workers: o.Workers = None,
    device: o.Device = None,
    format: o.Format = None,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Say whether subsampling, or another method, keeps the size at every c_x.

    Example: asymdist validity lm wald --rho-xy -0.6 --rho-xeta -0.3
    """
    run(asymdist.check_validity, context.params)


@app.command()
def critical(
    context: typer.Context,
    statistic: o.Statistics,
    c_x: o.OneCX = None,
    rho_xy: o.RhoXY = None,
    rho_xeta: o.RhoXEta = None,
    rho_yeta: o.RhoYEta = None,
    model: o.Model = None,
    prob: o.Prob = None,
    level: o.LevelForProb = None,
    windows: o.Windows = None,
    table: o.Table = None,
    reps: o.Reps = None,
    steps: o.Steps = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    device: o.Device = None,
    format: o.Format = None,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Look up critical values at once. Only what no table covers is simulated.

    Example: asymdist critical lm --c-x -7 --rho-xy -0.5
    """
    run(asymdist.critical_value, context.params, inputs=[table] if table else [])


@app.command(context_settings={"ignore_unknown_options": True})  # so that a value may be negative
def pvalue(
    context: typer.Context,
    statistic: o.Statistic,
    value: o.Values,
    c_x: o.OneCX = None,
    rho_xy: o.RhoXY = None,
    rho_xeta: o.RhoXEta = None,
    rho_yeta: o.RhoYEta = None,
    model: o.Model = None,
    windows: o.Windows = None,
    table: o.Table = None,
    reps: o.Reps = None,
    steps: o.Steps = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    device: o.Device = None,
    format: o.Format = None,
    out: o.Out = None,
) -> None:
    """Look up the p-values of a statistic at once.

    Example: asymdist pvalue wald 5.2 9.8 --c-x -7 --rho-xeta -0.5
    """
    for text in value:
        if text.startswith("--"):
            choice(
                "option",
                text,
                [flag for p in context.command.params for flag in p.opts if "-" in flag],
            )
        if re.fullmatch(r"\d+,\d+", text):
            raise InputError(f"Is {text} one value or two? Use a decimal point, or a space.")
    flags = context.params | {"value": ",".join(value)}
    run(asymdist.pvalue, flags, inputs=[table] if table else [])


@app.command("test")
def constancy(
    context: typer.Context,
    paths: d.Files,
    y: d.Y = None,
    x: d.X = None,
    preset: d.Preset = None,
    start: d.Start = None,
    end: d.End = None,
    tests: d.Tests = None,
    model: d.Model = None,
    method: d.Method = None,
    level: d.Level = None,
    block: d.Block = None,
    robust: d.Robust = True,
    lags: d.Lags = None,
    residual_lambda: d.ResidualLambda = False,
    force_wald: d.ForceWald = False,
    c_x: d.CX = None,
    reps: d.Reps = None,
    seed: d.Seed = None,
    sheet: d.Sheet = None,
    date: d.Date = None,
    date_order: d.DateOrder = None,
    decimal: d.Decimal = None,
    encoding: d.Encoding = None,
    workers: o.Workers = None,
    format: o.Format = None,
    out: o.Out = None,
    plot: o.Plot = None,
) -> None:
    """Test whether the slope of y on a lagged predictor is constant, in your own data.

    Example: asymdist example | asymdist test - --y excess_return --x DFY=BAA-AAA
    """
    from asymdist.cli.testing import examine_files

    run(examine_files, context.params, inputs=paths)


@app.command()
def example(out: o.Out = None) -> None:
    """Print real monthly returns and yields as CSV, to try the test command on."""
    text = asymdist.example_data().to_csv(lineterminator="\n")
    if out is None:
        print_out(text)
    else:
        write_whole(out, text.encode())


@app.command("build-tables")
def build(
    out: o.TableFolder = "tables", reps: o.TableReps = None, workers: o.Workers = None
) -> None:
    """Simulate the stored tables again. This takes about an hour on two cores."""
    from asymdist.lookup.build import build_tables

    with progress_bar() as progress:
        files = build_tables(out, **given({"reps": reps, "workers": workers}), progress=progress)
    tell(f"Wrote {len(files)} files to {out}.")


@app.command()
def demo(
    out: o.Folder = "demo",
    reps: o.Reps = None,
    seed: o.Seed = None,
    recipe: o.Recipe = None,
    workers: o.Workers = None,
) -> None:
    """Write the paper's Figures 1-4 with their numbers, and print the verdicts."""
    from asymdist.replication.figures import write_figures
    from asymdist.simulation.settings import Settings

    flags = {"reps": reps, "seed": seed, "recipe": recipe, "workers": workers}
    settings = Settings.of(**given(flags))
    with progress_bar() as progress:
        verdicts, files = write_figures(out, settings, progress)
    deliver(verdicts)
    tell(f"Wrote {len(files)} files to {out}: the figures, their numbers and the verdicts.")
