"""The few landmarks whose flows cost far more than their share."""

import numpy as np

from fastfw import _core
from fastfw._cuts.flows.tree_flows import Indices

_MOST_TURNS = 4  # of one landmark


def dearest(flow: _core.Flow, turns: int, sharpness: float) -> Indices:
    """At most so many turns, for landmarks that this copy of the flow holds."""
    held = flow.held()
    costs, weights = flow.costs(sharpness)[held], flow.weights()[held]
    surcharges = costs - weights * np.sort(costs / weights)[len(held) // 2]
    count = min(max(2, int((surcharges >= surcharges.max() / 20).sum())), len(held))
    places = np.arange(min(turns, _MOST_TURNS * count)) % count
    return held[np.argsort(-surcharges)[places]]
