"""Which worker holds each cell, and what follows from that for the order of the updates."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fastfw._bounds.flow.certificate import Indices

NOBODY = -1
# More rounds in a pass let the workers see each other's steps sooner, but each moves the loads. So
# there is one for each worker, up to the first number. Up to the second, there are more if each
# thread still gets enough updates in a round to pay for it.
_USUAL_ROUNDS, _MOST_ROUNDS, _UPDATES_IN_ROUND = 4, 8, 8
_UNEVEN = 1.05  # a worker may hold this many times its share, and one more cell


class Capacity(NamedTuple):
    """A worker's."""

    threads: int
    room: float = math.inf  # cells

    def burden(self, cells: int) -> tuple[float, float]:
        """How many times over they fill its room, if they do, and then how many a thread has."""
        return max(cells / max(self.room, 1), 1), cells / self.threads


def new_holders(holders: Indices, count: int, workers: Mapping[int, Capacity]) -> list[int]:
    """For so many more cells: each goes to the worker that it leaves least burdened."""
    counts = {worker: int(np.count_nonzero(holders == worker)) for worker in workers}
    chosen = []
    for _ in range(count):
        chosen.append(min(counts, key=lambda worker: workers[worker].burden(counts[worker] + 1)))
        counts[chosen[-1]] += 1
    return chosen


def next_move(holders: Indices, workers: Mapping[int, Capacity]) -> tuple[int, int] | None:
    """A cell of the fullest worker and where it should go, unless they are even enough."""
    counts = {worker: int(np.count_nonzero(holders == worker)) for worker in workers}
    now = {worker: own.burden(counts[worker]) for worker, own in workers.items()}
    then = {worker: own.burden(counts[worker] + 1) for worker, own in workers.items()}
    fullest, emptiest = max(now, key=now.__getitem__), min(then, key=then.__getitem__)
    filling, for_a_thread = then[emptiest]
    if now[fullest] <= (filling, _UNEVEN * for_a_thread):
        return None
    return int(np.flatnonzero(holders == fullest)[-1]), emptiest


def rounds(updates: Indices, holders: Indices, threads: Mapping[int, int]) -> Iterator[Indices]:
    """The updates in a few rounds, in each of which every worker takes a like share of its own."""
    all_threads = sum(threads.values())
    usual = min(len(threads), _USUAL_ROUNDS) * min(len(updates) / len(holders), 1)
    count = max(
        math.ceil(usual), min(len(updates) // (_UPDATES_IN_ROUND * all_threads), _MOST_ROUNDS)
    )
    if (holders[updates] == NOBODY).any():  # they are dealt out as they are routed
        size = all_threads * math.ceil(len(updates) / count / all_threads)
        yield from (updates[first : first + size] for first in range(0, len(updates), size))
        return
    queues = {worker: updates[holders[updates] == worker] for worker in threads}
    count = min(count, max(math.ceil(len(queues[worker]) / threads[worker]) for worker in threads))
    parts = (np.array_split(queue, count) for queue in queues.values())
    yield from map(np.concatenate, zip(*parts, strict=True))
