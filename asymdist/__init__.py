"""Limit laws and critical values of tests for a random slope in a predictive regression.

``__init__.pyi`` lists the public names. Each is loaded when it is first used, and none changes a
global setting.
"""

import lazy_loader

from asymdist import forks  # noqa: F401  (it must be there before any fork)

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
