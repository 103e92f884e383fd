"""The flags of the commands that test data, real or simulated."""

from asymdist.cli.options import (
    ABOUT_METHODS,
    FUNCTIONAL,
    GRID,
    MODEL,
    OUTPUT,
    RUN,
    TEST,
    argument,
    many,
    one,
    only,
    switch,
)
from asymdist.experiments.controls import CONTROLS
from asymdist.experiments.designs import DESIGNS
from asymdist.experiments.study_tests import STUDY_METHODS
from asymdist.inference.methods import registry
from asymdist.processes.alternatives import ALTERNATIVES

_DATA, _READING = "Data", "Reading, where a file leaves it open"
_DESIGN, _CHANGES = "Design (each takes a list)", "Changes to every design"

DATA = {
    "paths": argument(
        "FILE",
        "Text, Excel, ODS, Stata, R, MATLAB, Parquet or Feather files, joined on their dates. "
        "- is standard input.",
    ),
    "y": one(_DATA, "SERIES", "The response: a column, or an expression of columns."),
    "x": many(
        _DATA, "SERIES", "Predictors, such as 'DP=log(D12/Index)'. Do not lag them: the test does."
    ),
    "control": many(_DATA, "SERIES", "Further regressors with constant slopes, lagged as x is."),
    "preset": one(
        _DATA, "NAME", "goyal: the equity premium and 14 predictors, from Amit Goyal's file."
    ),
    "where": many(_DATA, "COLUMN=VALUE", "The unit of a panel, or rows of a wide table."),
    "start": one(_DATA, "DATE", "The first row to use.", None, "--from"),
    "end": one(_DATA, "DATE", "The last row to use.", None, "--to"),
}
READING = {
    "sheet": one(_READING, "NAME", "The sheet of a workbook."),
    "date": one(_READING, "COLUMN", "The column of dates, or none."),
    "date_order": one(_READING, "ORDER", "dmy, mdy or ymd."),
    "epoch": one(_READING, "YEAR", "From which day numbers count: 1900, 1904, 1960 or 1970."),
    "decimal": one(_READING, "MARK", "point or comma."),
    "encoding": one(_READING, "NAME", "The encoding of text, such as cp1252."),
}

_METHODS = [name for name, method in registry.METHODS.items() if not method.needs_null]
_USUAL = "subsampling for wald and sum, wild for drift, fixed-regressor for supf, else hybrid"
_ADVICE = "On returns prefer drift, which changing volatility does not mislead."
_ABOUT = f"{ABOUT_METHODS} With clustered volatility, use bootstrap for wald, sum and product."
TESTS = {
    "tests": many(
        TEST, "NAMES", f"Any of {', '.join(registry.TESTS)}. {_ADVICE}", "lm,wald,sum,product"
    ),
    "model": one(TEST, "NAME", MODEL, "intercept"),
    "method": many(TEST, "NAMES", f"Any of {', '.join(_METHODS)}. {_ABOUT}", _USUAL),
    "level": one(TEST, "NUMBER", "The significance level: 0.05 or 5%.", "5%"),
    "block": one(TEST, "N", "The length of subsampling's windows.", "chosen from the data"),
    "draws": one(TEST, "N", "Samples in a bootstrap.", "999"),
    "y_lags": one(TEST, "N", "Lags by which drift allows for serial correlation; or 0.", "auto"),
    "robust": switch(TEST, "--robust/--plain", "Allow for heteroskedasticity. Default: robust."),
    "lags": one(TEST, "N", "Lags in robust Wald's long-run variance.", "4 (T/100)^(1/3)"),
    "residual_lambda": switch(
        TEST,
        "--residual-lambda",
        "Estimate robust Wald's bias from x's AR(1) residuals, not its differences.",
    ),
    "c_x": one(
        TEST,
        "NUMBER",
        "For --method asymptotic: x has the root 1 + c_x/T.",
        "any in its 99% interval",
    ),
}
ONE_SAMPLE = {
    "force_wald": switch(
        TEST,
        "--force-wald",
        "Give a decision for wald, sum and product even where x is stationary with clustered "
        "volatility, which can mislead them.",
    ),
    "check_size": switch(
        TEST, "--check-size", "Simulate the null fitted to your data, and count false rejections."
    ),
    "size_reps": one(RUN, "N", "Samples for --check-size.", "500"),
    "reps": one(RUN, "N", "Paths for limit laws that must be simulated.", "100000"),
    "seed": one(RUN, "N", "Seed of those paths, and of bootstraps.", "fixed"),
}
PREDICTABILITY = {
    "horizon": one(TEST, "N", "The periods over which y is summed.", "1"),
    "joint": switch(
        TEST, "--joint", "Put all predictors in one regression, and test them together."
    ),
    "method": one(TEST, "NAME", "wild for a bootstrap's p-value, or ivx for chi-square's.", "wild"),
    **only(TESTS, "robust", "draws"),
    "seed": one(RUN, "N", "Seed of the bootstrap.", "fixed"),
}
ANALYSIS = {
    **only(TESTS, "level", "y_lags"),
    "draws": one(TEST, "N", "Samples in each bootstrap.", "999, or more for many predictors"),
    **only(PREDICTABILITY, "seed"),
    "slope_paths": one(OUTPUT, "FILE", "Also write each slope's path, as CSV.", None, "--paths"),
}

DESIGN = {
    "dgp": many(
        _DESIGN,
        "NAMES",
        f"The data-generating process: {', '.join(DESIGNS)}. The paper's are 1 to 6; from "
        "leverage on, they look like real returns. One of your own is module:function.",
        "the first test's own, or 1",
    ),
    "nobs": many(_DESIGN, "NUMBERS", "Sample sizes T.", "100"),
    "omega2": many(
        _DESIGN,
        "NUMBERS",
        "A stationary slope's variance, or the squared scale of another; 0 is the null.",
        "0",
    ),
    "rho_beta": many(
        _DESIGN, "NUMBERS", "The root of a stationary or persistent slope.", "0.6, or 1"
    ),
    "alternative": one(_CHANGES, "NAME", f"The slope: {', '.join(ALTERNATIVES)}.", "stationary"),
    "tau": one(_CHANGES, "NUMBER", "The share of the sample before a break.", "0.5"),
    "root": one(_CHANGES, "NUMBER", "The root of x."),
    "correlation": one(_CHANGES, "NUMBER", "Of the innovations of x and y."),
    "garch": one(_CHANGES, "C0,C1,C2", "The variance h = c0 + c1 h(-1) + c2 e(-1)^2."),
    "df": one(_CHANGES, "NUMBER", "Give the innovations Student's tails.", "normal"),
    "x_mean": one(_CHANGES, "NUMBER", "A constant added to x.", "0"),
    "variance_ratio": one(_CHANGES, "NUMBER", "Multiplies the variances from mid-sample.", "1"),
    "e_root": one(_CHANGES, "NUMBER", "The root of an AR(1) in the errors of y."),
    "dx_root": one(_CHANGES, "NUMBER", "The root of an AR(1) in the errors of x.", "0"),
    "horizon": one(_CHANGES, "N", "Each y adds up so many returns."),
}
_OTHERS = "a law that asymdist laws lists, or a function of data as module:function"
_ABOUT_STUDIES = (
    "For any statistic on data, the critical value is that of its limit (asymptotic), of its own "
    "design at this T (finite), of the study's design at --null (size-adjusted), or of its windows."
)
STUDY = TESTS | {
    "tests": many(
        TEST, "NAMES", f"Any of {', '.join(registry.TESTS)}; {_OTHERS}.", "lm,wald,sum,product"
    ),
    "method": many(
        TEST,
        "NAMES",
        f"Any of {', '.join(STUDY_METHODS)}. {_ABOUT} {_ABOUT_STUDIES}",
        f"{_USUAL}; for other statistics, asymptotic if they have a limit, else finite",
    ),
    "block": one(
        TEST,
        "N",
        "The length of subsampling's windows.",
        "chosen from the data; for other statistics, T^(2/3)",
    ),
    "lags": one(
        TEST,
        "NUMBERS",
        "A statistic's lags; for robust Wald, in its long-run variance.",
        "the test's",
    ),
    "c_x": one(
        TEST,
        "NUMBERS",
        "x has the root 1 + c_x/T: in a design that has c_x, or else for the critical value.",
    ),
    "null": many(TEST, "NAME=VALUE", "Find critical values here, as in c_x=0.", "omega2=0"),
    "params": many(
        _DESIGN,
        "NAME=VALUES",
        "For a design's or a statistic's parameter: mu=0,1.",
        None,
        "--param",
    ),
    **only(GRID, "rho_xy"),
    **only(FUNCTIONAL, "trend", "dim", "trim", "case", "b", "kernel", "tail"),
    "control": many(TEST, "KINDS", f"Regressors to simulate and add: {', '.join(CONTROLS)}."),
    "reps": one(RUN, "N", "Samples from each design.", "1000 to 100000, as their cost allows"),
}
