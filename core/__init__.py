"""The engine. The names in `__init__.pyi` load on first use, so that commands and workers start quickly."""

import lazy_loader

from evoquay.core.compat import register_old_modules

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
register_old_modules()
