"""The delay experiment of Rodriguez-Molins, Salido and Barber (2014, section 7)."""

from typing import Any

import numpy as np

from evoquay.core import Plan
from evoquay.plugins.terminal.common.plan_reading import stays_of
from evoquay.plugins.terminal.robust_berth.checker import buffers_of
from evoquay.plugins.terminal.robust_berth.instance import TOLERANCE, Queue

_LONGEST_DELAYS = (0.2, 0.5, 0.8, 1.0, 1.2)


def absorbed_delays(queue: Queue, plan: Plan, scenarios: int, seed: int) -> dict[str, Any]:
    """Simulate delays, and return the share of them that move no other vessel.

    Each hits one random vessel, and lasts a whole time from 1 to a share of that vessel's handling time.
    """
    stays, rng = stays_of(queue, plan), np.random.default_rng(seed)
    hit, luck = rng.integers(len(stays), size=scenarios), rng.random(scenarios)
    buffers, handling = (np.array(buffers_of(stays))[hit], np.array([stay.end - stay.start for stay in stays])[hit])
    rows = []
    for share in _LONGEST_DELAYS:
        delays = 1 + np.floor(luck * np.maximum(1, np.floor(share * handling + TOLERANCE)))
        rows.append({"up_to_share_of_handling": share, "absorbed": float((delays <= buffers + TOLERANCE).mean())})
    return {"scenarios": scenarios, "delays": rows}
