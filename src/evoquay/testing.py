"""For plugin authors: the tests that every part of a kind must pass. Subclass one in a pytest file."""

from evoquay.core.testing import *  # noqa: F403
from evoquay.core.testing import __all__ as __all__
