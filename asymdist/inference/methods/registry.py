"""The methods that commands and functions know by name, and the tests that they serve."""

from asymdist.inference.methods.adaptive import Adaptive
from asymdist.inference.methods.asymptotic import Asymptotic
from asymdist.inference.methods.bootstrap import Bootstrap
from asymdist.inference.methods.fixed_regressor import FixedRegressor
from asymdist.inference.methods.hybrid import Hybrid
from asymdist.inference.methods.interface import Method
from asymdist.inference.methods.ivx import Ivx
from asymdist.inference.methods.size_adjusted import SizeAdjusted
from asymdist.inference.methods.size_corrected import SizeCorrected
from asymdist.inference.methods.stationary import Stationary
from asymdist.inference.methods.subsampling import Subsampling
from asymdist.inference.methods.wild import Wild

_LISTED: tuple[type[Method], ...] = (
    Subsampling,
    Hybrid,
    SizeCorrected,
    Asymptotic,
    Adaptive,
    Stationary,
    Bootstrap,
    FixedRegressor,
    Wild,
    Ivx,
    SizeAdjusted,
)
METHODS = {method.name: method for method in _LISTED}
TESTS = {test.name: test for method in _LISTED for test in method.tests}
