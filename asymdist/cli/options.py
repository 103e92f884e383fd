"""The flags that commands share, in groups. Values stay text; the functions read and check them."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer

from asymdist.curves.procedures import ON_DATA
from asymdist.display.formats import FORMATS
from asymdist.processes.alternatives import ALTERNATIVES
from asymdist.processes.kernels import KERNELS
from asymdist.processes.parameters import MODELS
from asymdist.statistics.registry import PAPER
from asymdist.statistics.registry import STATISTICS as NAMES

Flags = dict[str, Any]  # annotations, by the name of the function's argument

_LAW = "Law (each takes a list: 0,-5,-inf; numbers also a range: 0:-50:2.5)"
TEST, RUN, OUTPUT = "Test", "Computation", "Output"
_ALTERNATIVE, _NUISANCE = "Alternative", "Further parameters (one number each)"
MODEL = f"The regression: {', '.join(MODELS)}. The last has an intercept, and LM then centres x."


def one(panel: str, metavar: str, help: str, default: str | None = None, *flags: str) -> Any:
    """A flag that takes a value. ``default`` is what the help says of leaving it out."""
    return Annotated[str | None, _option(panel, metavar, help, default, *flags)]


def many(panel: str, metavar: str, help: str, default: str | None = None, *flags: str) -> Any:
    """A flag that adds to its list when it is repeated."""
    return Annotated[list[str] | None, _option(panel, metavar, help, default, *flags)]


def switch(panel: str, flags: str, help: str) -> Any:
    """A flag with no value."""
    option = typer.Option(flags, metavar="", help=help, show_default=False, rich_help_panel=panel)
    return Annotated[bool | None, option]


def argument(metavar: str, help: str, kind: Any = list[str]) -> Any:
    """What is typed without a flag."""
    return Annotated[kind, typer.Argument(metavar=metavar, help=help)]


def _option(panel: str, metavar: str, help: str, default: str | None, *flags: str) -> Any:
    help += f" Default: {default}." if default else ""
    return typer.Option(
        *flags, metavar=metavar, help=help, show_default=False, rich_help_panel=panel
    )


def takes(*groups: Flags) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a function of ``**flags`` the signature from which Typer makes these flags."""

    def declare(function: Callable[..., None]) -> Callable[..., None]:
        flags = {name: annotation for group in groups for name, annotation in group.items()}
        parameters = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                annotation=annotation,
                default=None if _is_optional(annotation) else inspect.Parameter.empty,
            )
            for name, annotation in flags.items()
        ]
        vars(function)["__signature__"] = inspect.Signature(parameters)
        function.__annotations__ = flags
        return function

    return declare


def only(group: Flags, *names: str) -> Flags:
    """Some flags of a group."""
    return {name: group[name] for name in names}


def _is_optional(annotation: Any) -> bool:
    return type(None) in get_args(get_args(annotation)[0])


def law(c_x: str, default: str | None) -> Flags:
    """The parameters of a null law, with this help for c_x."""
    return {
        "c_x": many(_LAW, "NUMBERS", c_x, default),
        "rho_xy": many(_LAW, "NUMBERS", "Correlation of the errors of x and y.", "0"),
        "rho_xeta": many(
            _LAW, "NUMBERS", "Correlation of x's errors with y's squared errors.", "0"
        ),
        "rho_yeta": many(_LAW, "NUMBERS", "Correlation of y's errors with their squares.", "0"),
        "model": many(_LAW, "NAMES", MODEL, MODELS[0]),
    }


_NAMED = (
    f"the tests of a constant slope ({', '.join(PAPER)}), the other laws that asymdist laws lists "
    f"({', '.join(name for name in NAMES if name not in PAPER)}), or a function of your own as "
    "module:function."
)
STATISTICS = {"statistic": argument("STAT", f"Any of {_NAMED}")}
STATISTIC = {"statistic": argument("STAT", f"One of {_NAMED}", str)}
ROOT = "The persistence: x has the autoregressive root 1 + c_x/T."
GRID = law(
    f"{ROOT} From -10000 to 5, or -inf for a stationary x.", "0:-50:2.5,-inf; with --nobs, 0"
)
POINT = law(f"{ROOT} Up to 5, or -inf for a stationary x.", "0")
FUNCTIONAL = {
    "trend": many(
        _LAW, "NAMES", "For laws with a trend: n (none), c (constant), ct (and trend).", "c"
    ),
    "params": many(
        _LAW, "NAME=VALUES", "Values for a law's own parameter: trim=0.1,0.15.", None, "--param"
    ),
    "dim": many(_LAW, "NUMBERS", "Restrictions, regressors or common trends.", "1"),
    "trim": many(
        _LAW, "NUMBERS", "The share cut from each end, or the shortest window.", "the law's"
    ),
    "case": many(_LAW, "NUMBERS", "Johansen's deterministic terms, from 1 to 5.", "3"),
    "b": many(_LAW, "NUMBERS", "For fixed-b: the bandwidth, as a share of the sample.", "0.1"),
    "kernel": many(_LAW, "NAMES", f"For fixed-b: {', '.join(KERNELS)}.", "bartlett"),
    "tail": one(TEST, "NAME", "Which values reject: upper, lower or both.", "the law's"),
}
SAMPLE = {
    "nobs": many(
        _LAW, "NUMBERS", "Sample sizes T: the rows of the regression. inf is the limit.", "inf"
    ),
    "lags": many(_LAW, "NUMBERS", "With --nobs: the lags of the test.", "0, or the test's rule"),
}
GROWING_SAMPLE = {
    "nobs": many(
        _LAW, "NUMBERS", "Two or more sample sizes T.", "doublings from 50 to 1600, fewer if costly"
    ),
    "level": one(TEST, "NUMBER", "The level at which size is followed: 0.05 or 5%.", "5%"),
}
SURFACE = {
    "surface": switch(
        OUTPUT, "--surface", "Also fit each quantile by a polynomial in 1/T, over --nobs."
    )
}
PROBS = {
    "prob": many(TEST, "NUMBERS", "Probabilities below the quantiles."),
    "level": many(TEST, "NUMBERS", "Instead of --prob, levels: 0.05 or 5%.", "10%,5%,1%"),
}
_START = (
    "Where x starts in a subsample: origin (at 0), or far (from 0, as it does in most windows of a "
    "long, persistent series)."
)
_RANGE = "NAME=LOW:HIGH"
WINDOWS = {"windows": many(TEST, "NAMES", _START, "origin")}
LEVELS = {"level": many(TEST, "NUMBERS", "Nominal levels: 0.05 or 5%.", "5%")}
ABOUT_METHODS = (
    "Subsampling finds the critical value from short windows of the sample, stationary is the "
    "textbook value, and hybrid is the stricter of the two. Adaptive needs no windows: it is a "
    "function of how persistent x looks."
)
_METHODS = f"{', '.join(ON_DATA)}. {ABOUT_METHODS}"
METHODS = {"method": many(TEST, "NAMES", f"Critical values: {_METHODS}", "subsampling")}
SUBSAMPLES = {
    "windows": many(
        TEST,
        "NAMES",
        f"{_START} Or real: cut from samples of the statistic's design.",
        "origin; real for your statistic with a design",
    ),
    "window_param": many(TEST, "NAME=VALUE", "How the windows' law differs from the sample's."),
    "nobs": many(_LAW, "NUMBERS", "Sample sizes T for real windows.", "1000,4000,16000 at 5%"),
    "lags": many(
        _LAW, "NUMBERS", "With a finite T: the lags of the test.", "0, or the test's rule"
    ),
}
FIXED = {
    "critical": many(
        TEST,
        "NUMBER",
        "Find the size of this value, in the limit or at --nobs. Two tails take two.",
    )
}
OVER = {"over": many(TEST, _RANGE, "Take the worst case over this range: c_x=-inf:0. Up to three.")}
GUIDE = {
    "guide": one(
        TEST, "STAT", "With --over: make the critical value a function of this second statistic."
    )
}
SIZE_GUIDE = {"guide": one(TEST, "STAT", "What the adaptive method is a function of.", "df-gls")}
INTERVAL = {
    "over": many(TEST, _RANGE, "The parameter, and the range to search.", "c_x=-inf:5"),
    "confidence": many(TEST, "NUMBERS", "Of the set: 0.9 or 90%.", "95%"),
}

_KINDS = f"The random slope: {', '.join(ALTERNATIVES)}."
_G = "The size of its moves: their scale omega is g times a power of 1/T."
DEPARTURE = {
    "alternative": many(_ALTERNATIVE, "NAMES", _KINDS, "none"),
    "g": many(_ALTERNATIVE, "NUMBERS", _G),
}
POWER = {
    "null": many(
        _ALTERNATIVE,
        "NAME=VALUE",
        "For any statistic: take the critical value here, as in c_x=0, and trace the power along "
        "that parameter's grid.",
    ),
    "alternative": many(_ALTERNATIVE, "NAMES", _KINDS, "stationary"),
    "g": many(_ALTERNATIVE, "NUMBERS", _G, "most of the curve"),
    "nobs": one(_ALTERNATIVE, "T", "A sample size, to compare tests on one axis in omega."),
    "omega": many(_ALTERNATIVE, "NUMBERS", "With --nobs, instead of --g: the slope's spread."),
    "target": one(_ALTERNATIVE, "POWER", "With --nobs: find the least omega that has it.", "80%"),
    "method": many(TEST, "NAMES", f"Critical values: exact (at the true c_x), {_METHODS}", "exact"),
}
NUISANCE = {
    name: one(_NUISANCE, "NUMBER", help, default)
    for name, help, default in (
        ("m", "A stationary slope has the correlation m T^(-1/4) with y's error.", "0"),
        ("c_beta", "A persistent slope has the root 1 + c_beta/T.", "0"),
        ("tau", "The share of the sample before a break.", "0.5"),
        ("sigma_x", "Standard deviation of x's errors.", "1"),
        ("sigma_y", "Standard deviation of y's errors.", "1"),
        (
            "sigma_eta",
            "Standard deviation of y's squared errors.",
            "sqrt(2) sigma_y^2, that of normal errors",
        ),
        ("sigma_beta_lr", "Long-run standard deviation of a stationary slope.", "1"),
        ("lambda_xbeta", "Sum of its covariances with earlier errors of x.", "0"),
        (
            "rho_xbeta",
            "Long-run correlation of a stationary slope, or of a persistent one's shocks, with "
            "x's errors.",
            "0",
        ),
        ("rho_ybeta", "The same with y's errors.", "0"),
        ("rho_etabeta", "The same with y's squared errors.", "0"),
        ("sigma_eta_lr", "Long-run standard deviation of y's squared errors.", "--sigma-eta"),
        ("lambda_xeta", "Sum of their covariances with earlier errors of x.", "0"),
    )
} | {
    "robust": switch(
        _NUISANCE, "--robust/--plain", "Heteroskedasticity-robust statistics. Default: plain."
    )
}

SIMULATION = {
    "reps": one(
        RUN, "N", "Simulated paths or samples. Four times as many halve the error.", "250000 paths"
    ),
    "steps": one(RUN, "N", "Time steps in a path.", "chosen for each c_x"),
    "seed": one(RUN, "N", "Seed of the draws.", "fixed"),
    "workers": one(RUN, "N", "Threads. They change no number.", "all cores"),
    "device": one(RUN, "NAME", "cpu or gpu. All devices of that kind are used.", "cpu"),
}
RECIPE = {
    "recipe": one(
        RUN,
        "NAME",
        "corrected (for the bias of steps), or paper (20,000 paths of 1,000 Euler steps).",
        "corrected",
    )
}
LONG_RUN = {
    "tol": one(RUN, "NUMBER", "Run until relative errors are this small; --reps is then the cap."),
    "checkpoint": one(RUN, "FILE", "Keep the work here. The same command resumes it."),
    "scheduler": one(RUN, "ADDRESS", "Run on the Dask cluster of this scheduler."),
}
TABLE = {"table": one(RUN, "FILE", "A table of your own, as table --out writes it.")}

TEXT = {
    "format": one(
        OUTPUT, "NAME", f"One of {', '.join(FORMATS)}.", "table, or by the suffix of --out"
    ),
    "out": one(OUTPUT, "FILE", "Write here instead of to standard output."),
}
RESULTS = TEXT | {"plot": one(OUTPUT, "FILE", "Also draw a picture: .png, .pdf or .svg.")}
ENGINE = SIMULATION | RECIPE | LONG_RUN | RESULTS


def folder(default: str) -> Flags:
    """Where a command writes its files."""
    return {"out": one(OUTPUT, "FOLDER", "Where to write.", default)}
