"""The flags of the commands that test data."""

from typing import Annotated, Any

import typer

from asymdist.cli.options import Many, One, option
from asymdist.laws.parameters import MODELS
from asymdist.laws.registry import STATISTICS

_DATA, _TEST, _READING = "Data", "Test", "Reading, where a file leaves it open"


def _switch(flags: str, help: str) -> Any:
    return typer.Option(flags, help=help, rich_help_panel=_TEST)


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE",
        help="Text, Excel, ODS or Stata files, joined on their dates. - is standard input.",
    ),
]
Y = Annotated[One, option(_DATA, "SERIES", "The response: a column, or an expression of columns.")]
X = Annotated[
    Many,
    option(
        _DATA, "SERIES", "Predictors, such as 'DP=log(D12/Index)'. Do not lag them: the test does."
    ),
]
Preset = Annotated[
    One, option(_DATA, "NAME", "goyal: the premium and 14 predictors of Goyal's file.")
]
Start = Annotated[One, option(_DATA, "DATE", "The first row to use.", None, "--from")]
End = Annotated[One, option(_DATA, "DATE", "The last row to use.", None, "--to")]

Tests = Annotated[
    Many, option(_TEST, "NAMES", f"Any of {', '.join(STATISTICS)}.", "lm,wald,sum,product")
]
Model = Annotated[One, option(_TEST, "NAME", f"One of {', '.join(MODELS)}.", "intercept")]
Method = Annotated[
    Many,
    option(
        _TEST,
        "NAMES",
        "subsampling, hybrid, size-corrected, asymptotic or stationary.",
        "subsampling for wald and sum, else hybrid",
    ),
]
CX = Annotated[
    One,
    option(_TEST, "NUMBER", "The persistence, for --method asymptotic.", "the least favourable"),
]
Reps = Annotated[One, option(_TEST, "N", "Paths for limit laws that must be simulated.", "100000")]
Seed = Annotated[One, option(_TEST, "N", "Seed of those paths.", "fixed")]
Level = Annotated[One, option(_TEST, "NUMBER", "The significance level: 0.05 or 5%.", "5%")]
Block = Annotated[One, option(_TEST, "N", "The length of the windows.", "chosen from the data")]
Lags = Annotated[One, option(_TEST, "N", "The truncation of the Parzen kernel.", "4 (T/100)^(1/3)")]
Robust = Annotated[bool, _switch("--robust/--plain", "Allow for heteroskedasticity, or not.")]
ResidualLambda = Annotated[
    bool,
    _switch("--residual-lambda", "Correct Wald with x's AR(1) residuals, not its differences."),
]
ForceWald = Annotated[
    bool,
    _switch("--force-wald", "Decide the Wald-based tests for a stationary GARCH predictor too."),
]

Sheet = Annotated[One, option(_READING, "NAME", "The sheet of a workbook.")]
Date = Annotated[One, option(_READING, "COLUMN", "The column of dates, or none.")]
DateOrder = Annotated[One, option(_READING, "ORDER", "dmy, mdy or ymd.")]
Decimal = Annotated[One, option(_READING, "MARK", "point or comma.")]
Encoding = Annotated[One, option(_READING, "NAME", "The encoding of text, such as cp1252.")]
