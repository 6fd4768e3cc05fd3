"""Which worker holds each landmark, and what follows from that for the order of the turns."""

import math
import os
from collections.abc import Iterator, Mapping

import numpy as np

from fastfw._cuts.flows.tree_flows import Indices

NOBODY = -1
# In a pass. More let the workers see each other's steps sooner, and each moves the loads once.
_ROUNDS = int(os.environ.get("R", 8))
PAD = int(os.environ.get("PAD", 1))
_UNEVEN = 1.05  # a worker may hold this many times its share, and one more landmark


def new_holders(holders: Indices, count: int, threads: Mapping[int, int]) -> list[int]:
    """For so many more landmarks: each goes to the worker with the fewest for its threads."""
    counts = {worker: np.count_nonzero(holders == worker) for worker in threads}
    chosen = []
    for _ in range(count):
        chosen.append(min(counts, key=lambda worker: (counts[worker] + 1) / threads[worker]))
        counts[chosen[-1]] += 1
    return chosen


def next_move(holders: Indices, threads: Mapping[int, int]) -> tuple[int, int] | None:
    """A landmark of the fullest worker and where it should go, unless they are even enough."""
    counts = {worker: np.count_nonzero(holders == worker) for worker in threads}
    fullest = max(counts, key=lambda worker: counts[worker] / threads[worker])
    emptiest = min(counts, key=lambda worker: (counts[worker] + 1) / threads[worker])
    if counts[fullest] / threads[fullest] <= _UNEVEN * (counts[emptiest] + 1) / threads[emptiest]:
        return None
    return int(np.flatnonzero(holders == fullest)[-1]), emptiest


def rounds(turns: Indices, holders: Indices, threads: Mapping[int, int]) -> Iterator[Indices]:
    """The turns in a few rounds, in each of which every worker takes a like share of its own."""
    count = math.ceil(_ROUNDS * min(len(turns) / len(holders), 1))
    if (holders[turns] == NOBODY).any():
        size = sum(threads.values()) * math.ceil(len(turns) / count / sum(threads.values()))
        yield from (turns[first : first + size] for first in range(0, len(turns), size))
        return
    queues = {worker: turns[holders[turns] == worker] for worker in threads}
    depth = max(math.ceil(len(queue) / threads[worker]) for worker, queue in queues.items())
    count = min(count, depth)
    for number in range(count):
        low, high = depth * number // count, depth * (number + 1) // count
        parts = []
        for worker, queue in queues.items():
            room = (high - low) * threads[worker]
            if PAD and 2 * len(turns) > len(holders) and len(queue):
                own = np.resize(queue, depth * threads[worker])[low * threads[worker] :][:room]
                part = own if PAD == 2 else own[np.sort(np.unique(own, return_index=True)[1])]
            else:
                part = queue[len(queue) * low // depth : len(queue) * high // depth]
            parts.append(part)
        yield np.concatenate(parts)
