"""The flow's passes on one subproblem of the branch and bound."""

from collections.abc import Generator as Pieces
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw._base.arrays import Floats
from fastfw._base.work import Work
from fastfw._cuts.balanced.flow.network import Network, ProvenSubproblem

_SHARPNESS = 3  # times the least, for a new subproblem
_PACE = 1.2
_FEWEST_PASSES, _MOST_PASSES = 5, 20
_FINEST = 5e-4


class Relaxed(NamedTuple):
    """What the passes have left."""

    proven: ProvenSubproblem
    sharpness: float
    pass_seconds: float
    separations: tuple[Floats, Floats]  # of each node from either side, by the flows' lengths


def relaxed(
    network: Network, start: ProvenSubproblem, sharpness: float | None, goal: float, rng: Generator
) -> Pieces[Work, None, Relaxed]:
    """Until the bound reaches the goal, or is not going to."""
    case, schedule = start.subproblem, network.resumed(start, rng)
    schedule.flow.sharpness, schedule.pace = (
        sharpness or _SHARPNESS * schedule.least_sharpness,
        _PACE,
    )
    schedule.smooth(schedule.flow.sharpness)
    bounds, fewest = [start.bound] * 2, _FEWEST_PASSES if len(case.nodes) > 1 else 2
    for passes in range(1, _MOST_PASSES + 1):
        yield from schedule.one_pass(_FINEST, growing=False)
        bounds.append(schedule.bound * network.unit)
        hope = bounds[-1] + 1.5 * (bounds[-1] - bounds[-3])
        recovered = passes >= fewest and bounds[-1] > bounds[0] * (1 - _FINEST)
        if bounds[-1] >= goal or (recovered and hope < goal):
            break
    proven = network.prove(network.case_of(schedule, case.nodes, case.sides))
    first = np.minimum(schedule.flow.separations(case.nodes[0]), 1)
    second = (
        np.minimum(schedule.flow.separations(case.parted[1]), 1) if len(case.parted) else 1 - first
    )
    seconds = schedule.work(schedule.cells).seconds
    return Relaxed(proven, schedule.flow.sharpness, seconds, (first, second))
