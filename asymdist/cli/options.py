"""The flags that commands share. Values stay text here; the functions read and check them."""

from typing import Annotated, Any

import typer

from asymdist.display.formats import FORMATS
from asymdist.laws.parameters import MODELS
from asymdist.laws.registry import STATISTICS


def option(panel: str, metavar: str, help: str, default: str | None = None, *flags: str) -> Any:
    """A flag that takes a value. ``default`` is what the help says of leaving it out."""
    help += f" Default: {default}." if default else ""
    return typer.Option(
        *flags, metavar=metavar, help=help, show_default=False, rich_help_panel=panel
    )


_LAW, _TEST = "Law (each takes a list: 0,-5,-inf; numbers also a range: 0:-50:2.5)", "Test"
_RUN, _OUTPUT = "Computation", "Output"
Many = list[str] | None  # a flag that is repeated adds to its list
One = str | None

Statistics = Annotated[
    list[str], typer.Argument(metavar="STAT", help=f"Any of {', '.join(STATISTICS)}.")
]
CX = Annotated[
    Many,
    option(
        _LAW,
        "NUMBERS",
        "The predictor's root is 1 + c_x/T. From -10000 to 5, or -inf.",
        "0:-50:2.5,-inf",
    ),
]
ExtraCX = Annotated[
    Many, option(_LAW, "NUMBERS", "Values to examine besides the built-in ones from 0 to -inf.")
]
RhoXY = Annotated[Many, option(_LAW, "NUMBERS", "Correlation of the errors of x and y.", "0")]
RhoXEta = Annotated[
    Many, option(_LAW, "NUMBERS", "Correlation of x's errors with y's squared errors.", "0")
]
RhoYEta = Annotated[
    Many, option(_LAW, "NUMBERS", "Correlation of y's errors with their squares.", "0")
]
Model = Annotated[Many, option(_LAW, "NAMES", f"Any of {', '.join(MODELS)}.", MODELS[0])]

Prob = Annotated[
    Many, option(_TEST, "NUMBERS", "Probabilities below the quantiles.", "0.9,0.95,0.99")
]
LevelForProb = Annotated[
    Many, option(_TEST, "NUMBERS", "Instead of --prob, the probabilities above: 0.05 or 5%.")
]
Level = Annotated[Many, option(_TEST, "NUMBERS", "Nominal levels: 0.05 or 5%.", "5%")]
Method = Annotated[
    Many,
    option(
        _TEST,
        "NAMES",
        "Critical values: subsampling, hybrid, size-corrected, stationary.",
        "subsampling",
    ),
]
Windows = Annotated[
    Many,
    option(
        _TEST,
        "NAMES",
        "Where x starts in a window: origin (0, as in the paper) or far from 0.",
        "origin",
    ),
]

Reps = Annotated[One, option(_RUN, "N", "Paths. Four times as many halve the error.", "250000")]
Steps = Annotated[One, option(_RUN, "N", "Time steps in a path.", "chosen for each c_x")]
Seed = Annotated[One, option(_RUN, "N", "Seed of the draws.", "fixed")]
Recipe = Annotated[
    One,
    option(
        _RUN, "NAME", "corrected, or paper: 20,000 paths of 1,000 plain Euler steps.", "corrected"
    ),
]
Workers = Annotated[One, option(_RUN, "N", "Threads. They change no number.", "all cores")]
Device = Annotated[One, option(_RUN, "NAME", "cpu or gpu.", "cpu")]

Format = Annotated[
    One,
    option(_OUTPUT, "NAME", f"One of {', '.join(FORMATS)}.", "table, or by the suffix of --out"),
]
Out = Annotated[One, option(_OUTPUT, "FILE", "Write here instead of to standard output.")]
Plot = Annotated[One, option(_OUTPUT, "FILE", "Also draw a picture: .png, .pdf or .svg.")]
Folder = Annotated[str, option(_OUTPUT, "FOLDER", "Where to write.", "demo")]

OneCX = Annotated[
    Many, option(_LAW, "NUMBERS", "The predictor's root is 1 + c_x/T. Up to 5, or -inf.", "0")
]
Statistic = Annotated[str, typer.Argument(metavar="STAT", help=f"One of {', '.join(STATISTICS)}.")]
Values = Annotated[list[str], typer.Argument(metavar="VALUE", help="Values of the statistic.")]
Table = Annotated[One, option(_RUN, "FILE", "A table of your own, as table --out writes it.")]
TableFolder = Annotated[str, option(_OUTPUT, "FOLDER", "Where to write.", "tables")]
TableReps = Annotated[
    One, option(_RUN, "N", "Paths for LM and Wald.", "those of the stored tables")
]
