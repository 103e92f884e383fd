"""The flags of a Monte Carlo study."""

from asymdist.cli.data_options import ABOUT_TESTS, TESTS, USUAL_METHODS
from asymdist.cli.options import FUNCTIONAL, GRID, RUN, TEST, many, one, only
from asymdist.experiments.controls import CONTROLS
from asymdist.experiments.designs import DESIGNS
from asymdist.experiments.study_tests import STUDY_METHODS
from asymdist.inference.methods import registry
from asymdist.processes.alternatives import ALTERNATIVES

_DESIGN, _CHANGES = "Design (each takes a list)", "Changes to every design"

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
        f"Any of {', '.join(STUDY_METHODS)}. {ABOUT_TESTS} {_ABOUT_STUDIES}",
        f"{USUAL_METHODS}; for other statistics, asymptotic if they have a limit, else finite",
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
