"""Algorithms that hold algorithms. They nest, and their members may use different representations."""

from evoquay.core import Lazy, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    targets = {
        "memetic": "memetic:Memetic",
        "relay": "relay:Relay",
        "restarts": "restarts:Restarts",
        "islands": "islands:Islands",
        "portfolio": "portfolio:Portfolio",
    }
    return Lazy.all_of("algorithm", __name__, targets)
