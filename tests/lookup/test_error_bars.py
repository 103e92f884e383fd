"""The quick part of benchmarks/error_bars.py: stated errors hold on laws that are known."""

import numpy as np
import pytest
from error_bars import LAWS, answers, tally

import asymdist

REPS = 50_000


@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
def test_answers_are_within_their_errors_and_few_are_withheld():
    names = ("gap", "Cauchy", "peak", "date of the peak")
    found = tally([one for name in names for one in answers(LAWS[name], REPS)], REPS)
    assert found["beyond 6"] == 0
    assert found["beyond 3"] <= 0.02 * found["numbers"]
    assert found["withheld within reach"] <= 0.1 * found["within reach"]


def test_a_chance_in_the_steep_tail_of_a_maximum_keeps_a_small_error():
    known, probs = LAWS["Kolmogorov"], np.array([0.01, 0.05])
    law, x = asymdist.limit(known.statistic, reps=REPS), known.law.ppf(probs)
    assert (np.abs(law.cdf(x) - probs) < 4 * law.sf_se(x)).all()
    assert (law.sf_se(x) < 3 * np.sqrt(probs / REPS)).all()
