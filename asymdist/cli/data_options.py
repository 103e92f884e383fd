"""The flags of the commands that test data."""

from asymdist.cli.options import (
    ABOUT_METHODS,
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
from asymdist.inference.methods import registry

_DATA = "Data"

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

# Flags of ``analyze`` and ``predictability``, which take the place of any in DATA.
_GRID = {
    "y": many(_DATA, "SERIES", "Responses: columns, or expressions of columns."),
    "exclude": many(
        _DATA, "DATES", "Dates, periods or ranges whose values are not used: 2020-03:2020-06."
    ),
    "y_lags": one(TEST, "N", "Lags of y that allow for its serial correlation; or 0.", "auto"),
}

_METHODS = [name for name, method in registry.METHODS.items() if not method.needs_null]
USUAL_METHODS = (
    "subsampling for wald and sum, wild for drift and break, fixed-regressor for supf, else hybrid"
)
_ADVICE = "On returns prefer drift and break, which changing volatility does not mislead."
ABOUT_TESTS = f"{ABOUT_METHODS} With clustered volatility, use bootstrap for wald, sum and product."
TESTS = {
    "tests": many(
        TEST, "NAMES", f"Any of {', '.join(registry.TESTS)}. {_ADVICE}", "lm,wald,sum,product"
    ),
    "model": one(TEST, "NAME", MODEL, "intercept"),
    "method": many(TEST, "NAMES", f"Any of {', '.join(_METHODS)}. {ABOUT_TESTS}", USUAL_METHODS),
    "level": one(TEST, "NUMBER", "The significance level: 0.05 or 5%.", "5%"),
    "block": one(TEST, "N", "The length of subsampling's windows.", "chosen from the data"),
    "draws": one(TEST, "N", "Samples in a bootstrap.", "999"),
    "y_lags": one(TEST, "N", "Lags by which drift and break allow for serial correlation.", "auto"),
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
    **_GRID,
    "horizon": many(TEST, "LIST", "The periods over which y is summed, such as 1,12.", "1"),
    "joint": switch(
        TEST, "--joint", "Put all predictors in one regression, and test them together."
    ),
    "method": one(TEST, "NAME", "wild for a bootstrap's p-value, or ivx for chi-square's.", "wild"),
    **only(TESTS, "robust", "draws"),
    "seed": one(RUN, "N", "Seed of the bootstrap.", "fixed"),
}
ANALYSIS = {
    **_GRID,
    **only(TESTS, "level"),
    "draws": one(
        TEST, "N", "Samples in each bootstrap.", "999, or more where a verdict needs them"
    ),
    **only(PREDICTABILITY, "seed"),
    "slope_paths": one(OUTPUT, "FILE", "Also write each slope's path, as CSV.", None, "--paths"),
}
