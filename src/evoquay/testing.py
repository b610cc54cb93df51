"""Contract tests for plugin authors; see `evoquay.core.testing`."""

from evoquay.core.testing import *  # noqa: F403
from evoquay.core.testing import __all__ as __all__
