"""The cautions that a test of predictability can carry."""

from asymdist.inference.report.rows import FLAT

FEW_DATES = 10
SERIAL = (
    "The residuals are serially correlated, which IVX does not allow for. Positive correlation "
    "makes its p-values too small."
)
OVERLAP = (
    "No p-value: y looks like sums of {0} returns or changes that overlap, and IVX would then "
    "find predictability where there is none. Give those of single periods, with --horizon {0} "
    "(horizon={0})."
)
MAY_OVERLAP = (
    "y shows some signs of being sums of {} returns or changes that overlap. If it is, the "
    "p-values are too small."
)
NO_VARIANCE = (
    "IVX has no p-value, since its estimate of the variance is not positive. One very large "
    "residual can cause that, and the largest is at {}."
)
SPARSE = (
    f"Almost all of the predictor's variation is in fewer than {FEW_DATES} dates, whose errors "
    "the fit absorbs. Robust errors and the bootstrap then reject too often. If the variance "
    "is constant, use --plain --method ivx."
)
SEVERAL = (
    "With several persistent regressors, chi-square p-values can be far too small, and the "
    "bootstrap's somewhat so: with five, tests at 5% reject a true null up to 37% and 10% of "
    "the time."
)
BY_NAME = {
    "flat": FLAT,
    "overlap": OVERLAP,
    "may overlap": MAY_OVERLAP,
    "serial": SERIAL,
    "several": SEVERAL,
    "sparse": SPARSE,
}
