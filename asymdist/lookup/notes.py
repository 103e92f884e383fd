"""What the results of look-ups share."""

from collections.abc import Collection

from asymdist.curves.common_results import NUMERICAL
from asymdist.display.report import Typeset
from asymdist.distributions.distribution import SMALLEST_PVALUE
from asymdist.statistics.notation import typeset


def sources_note(meaning: str, sources: Collection[str], run: str) -> Typeset:
    """The note under a table, which explains the sources that appear in it.

    ``run`` describes any simulation.
    """
    sentences = [meaning]
    if set(sources) - {"exact", "bound", "numerical"}:
        sentences.append("Standard errors, after ±, cover simulation and interpolation.")
    if "numerical" in sources:
        sentences.append(NUMERICAL)
    if any(source.startswith("simulated") for source in sources):
        sentences.append(f"What no table covers was simulated ({run}).")
    if any(source.endswith("-tail") for source in sources):
        sentences.append(
            "A tail entry is extrapolated beyond the last stored or counted probability."
        )
    if "bound" in sources:
        sentences.append(
            f"A bound stands for a p-value below {SMALLEST_PVALUE}, or beyond the draws."
        )
    return typeset(" ".join(sentences))
