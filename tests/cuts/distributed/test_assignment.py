import numpy as np
from numpy.testing import assert_array_equal

from fastfw._bounds.flow.dask.assignment import NOBODY, Capacity, new_holders, next_move, rounds


def drawn_threads(rng):
    return {3 * n: int(rng.integers(1, 5)) for n in range(rng.integers(1, 7))}


def dealt_and_moved(count, workers):
    dealt = np.array(new_holders(np.full(count, NOBODY), count, workers))
    moved, moves = np.zeros(count, np.int32), 0
    while (move := next_move(moved, workers)) is not None:
        moved[move[0]], moves = move[1], moves + 1
        assert moves <= count
    return dealt, moved


def test_no_worker_gets_more_than_its_room_while_another_has_some(rng):
    for _ in range(50):
        workers = {n: Capacity(own, rng.integers(1, 60)) for n, own in drawn_threads(rng).items()}
        count = rng.integers(sum(own.room for own in workers.values())) + 1
        for holders in dealt_and_moved(count, workers):
            assert all(np.count_nonzero(holders == n) <= own.room for n, own in workers.items())


def test_sources_are_shared_by_threads_however_they_start(rng):
    for _ in range(50):
        threads, count = drawn_threads(rng), int(rng.integers(1, 200))
        for holders in dealt_and_moved(count, {n: Capacity(own) for n, own in threads.items()}):
            for worker, own in threads.items():
                fair = own * (count + len(threads)) / sum(threads.values())
                assert np.count_nonzero(holders == worker) <= 1.05 * fair


def test_a_pass_has_few_rounds_and_keeps_each_workers_order(rng):
    for _ in range(50):
        threads, count = drawn_threads(rng), int(10 ** rng.uniform(0, 4))
        holders = rng.choice(list(threads), count)
        updates = rng.integers(count, size=rng.integers(1, 2 * count))
        for held in holders, np.full(count, NOBODY):
            pieces = list(rounds(updates, held, threads))
            assert len(pieces) <= 8 and all(map(len, pieces))
            taken = np.concatenate(pieces)
            for worker in *threads, NOBODY:
                assert_array_equal(taken[held[taken] == worker], updates[held[updates] == worker])
