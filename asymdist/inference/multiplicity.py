"""Holm's adjustment of p-values, for having tried several regressions."""

from collections.abc import Sequence

from asymdist.distributions.estimates import Estimate


def holm(pvalues: Sequence[Estimate | None]) -> list[Estimate | None]:
    """Each p-value after the adjustment, over those that exist.

    That of statsmodels collects all garbage on each call, which can outlast an analysis.
    """
    tested = sorted(((p, k) for k, p in enumerate(pvalues) if p), key=lambda one: one[0].value)
    found, adjusted = list(pvalues), 0.0
    for p, k in tested:
        factor = float(sum(other.value >= p.value for other, _ in tested))
        factor = min(factor, 1 / p.value) if p.value else factor
        adjusted = max(adjusted, float(f"{factor * p.value:.12g}"))
        found[k] = Estimate.stated(adjusted, factor * p.se, p.is_bound)
    return found
