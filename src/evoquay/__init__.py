"""evoquay: evolutionary computation from YAML.

The names in `__all__`, and those of `evoquay.testing`, are the public API. Everything else is private.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

_here = Path(__file__).parent
if not (_here / "core").is_dir():  # a source checkout, whose packages lie two folders up
    __path__.append(str(_here.parent.parent))

if TYPE_CHECKING:
    from evoquay.core import *  # noqa: F403
    from evoquay.core.api import *  # noqa: F403
    from evoquay.operators import *  # noqa: F403
    from evoquay.representations import *  # noqa: F403
else:
    _PUBLIC = "evoquay.core", "evoquay.representations", "evoquay.operators", "evoquay.core.api"

    def __getattr__(name: str) -> Any:
        """Import on first use, so that `import evoquay` is quick."""
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("evoquay")
        modules = map(importlib.import_module, _PUBLIC)
        if name == "__all__":
            return sorted(public for module in modules for public in module.__all__)
        if not name.startswith("_") and name not in ("core", "operators", "plugins", "representations", "testing"):
            for module in modules:
                if name in module.__all__:
                    return getattr(module, name)
        raise AttributeError(f"module 'evoquay' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
