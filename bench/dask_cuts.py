"""Cuts on a Dask cluster of one-thread worker processes, on the loopback interface.

Usage: python bench/dask_cuts.py [speed] [memory] [losses] [traffic] [GRAPH ...]

With no section named, all run. A part of a graph's name selects it.
"""

import os
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import fastfw
import harness
from fastfw._bounds.flow import budget
from fastfw._bounds.flow.dask.holder import Holder
from fastfw._bounds.flow.schedule import Schedule
from harness import header, in_new_process, load, row, verdict
from large_cuts import CHOSEN, is_reproduced, targets

from local_cluster import local_client

SEEDS = {"NY": 7, "FLA": 3}


def checked(graph: fastfw.Graph, cut: fastfw.CutResult, met: bool) -> str:
    return verdict(met) if is_reproduced(graph.adjacency, cut) else "NOT REPRODUCED"


def speed() -> None:
    """The two take different steps, so several seeds are compared. The cluster is already up."""
    header("graph", "two threads", "two workers", "ratio, by seed", "of the sums", "gap", "target")
    with local_client(2) as client:
        fastfw.sparsest_cut([(0, 1)], client=client)
        for target in targets(*SEEDS):
            graph, times, gaps = load(target.file), [], []
            for seed in range(SEEDS[target.name]):
                alone = fastfw.sparsest_cut(graph, threads=2, seed=seed)
                shared = fastfw.sparsest_cut(graph, threads=2, seed=seed, client=client)
                times.append((alone.seconds, shared.seconds))
                gaps.append(shared.gap)
            threads, workers = np.mean(times, axis=0)
            row(
                *(target.name, f"{threads:.3g} s", f"{workers:.3g} s"),
                ", ".join(f"{b / a:.2f}" for a, b in times),
                *(f"{workers / threads:.2f}", f"{max(gaps):.1e}"),
                checked(graph, shared, workers <= 1.5 * threads and max(gaps) <= target.gap),
            )


def peaks(file: str, sources: int, workers: int) -> tuple[int, float, float, list[float]]:
    """After a first proof is saved and loaded, after `verify` too, and on the workers."""
    graph, budget._FEWEST = load(file), sources
    with local_client(workers) as client, tempfile.TemporaryDirectory() as folder:
        options = {"callback": lambda progress: progress.lower_bound > 0}
        cut = fastfw.sparsest_cut(graph, client=client if workers else None, **options)
        theirs = list(client.run(harness.peak_gigabytes).values())
        cut.save(Path(folder, "cut"))
        cut, own = fastfw.load(Path(folder, "cut")), harness.peak_gigabytes()
    fastfw.verify(graph, cut)
    return len(cut.certificate.sources), own, harness.peak_gigabytes(), theirs


def memory() -> None:
    """The client's process also holds the scheduler."""
    header(
        *("graph", "sources", "GB on one machine", "on the client", "with verify"),
        *("on each worker", "target"),
    )
    for target in targets("NY"):
        first = None
        for least in 16, 128, 512:
            alone = in_new_process(peaks, target.file, least, 0)[1]
            sources, client, verified, workers = in_new_process(peaks, target.file, least, 2)
            first = first or client
            row(
                *(target.name, sources, f"{alone:.2f}", f"{client:.2f}", f"{verified:.2f}"),
                ", ".join(f"{peak:.2f}" for peak in workers),
                verdict(client < 1.1 * first and max(workers) < 1.1 * min(workers)),
            )


def losses() -> None:
    """One of two workers gets SIGKILL once the gap is below 5%, and Dask restarts it."""
    header("graph", "undisturbed", "killed at", "ended at", "gap", "target")
    for target in targets("NY", "BAY"):
        graph, killed = load(target.file), []
        with local_client(2) as client:
            victim = client.run(os.getpid).popitem()[1]

            def kill(now: fastfw.Progress, victim: int = victim, killed: Any = killed) -> None:
                if now.gap < 0.05 and not killed:
                    os.kill(victim, signal.SIGKILL)
                    killed.append(now.seconds)

            whole = fastfw.sparsest_cut(graph, client=client)
            cut = fastfw.sparsest_cut(graph, client=client, callback=kill)
        row(
            *(target.name, f"{whole.seconds:.3g} s", f"{killed[0]:.3g} s", f"{cut.seconds:.3g} s"),
            f"{cut.gap:.1e}",
            checked(graph, cut, cut.gap <= target.gap and "lost 1 worker" in " ".join(cut.notes)),
        )


def start_counting() -> None:
    """On a worker: the bytes and the processor time of each request."""
    run, Holder.counts = Holder.run, Counter()

    def counted(holder: Holder, number: int, news: bytes, request: bytes) -> bytes:
        start = time.thread_time()
        reply = run(holder, number, news, request)
        Holder.counts[number, "seconds"] += time.thread_time() - start
        Holder.counts[number, "bytes"] += len(news) + len(request) + len(reply)
        return reply

    Holder.run = counted


def counted_run(file: str, tol: float, workers: int) -> list[str]:
    graph, passes, end_pass = load(file), [], Schedule._end_pass
    Schedule._end_pass = lambda schedule: passes.append(end_pass(schedule))
    with local_client(workers, memory_limit=0) as client:
        client.run(start_counting)
        start = time.thread_time()
        cut = fastfw.sparsest_cut(graph, tol=tol, client=client, threads=1)
        own = time.thread_time() - start
        counts = client.run(lambda: Holder.counts).values()
    numbers = {number for count in counts for number, _ in count}
    moved = sum(count[number, "bytes"] for count in counts for number in numbers)
    slowest = sum(max(count[number, "seconds"] for count in counts) for number in numbers)
    count = len(passes) + (
        cut.status == "optimal"
    )  # the pass that ends a run has no gap decomposition
    return [
        *(f"{len(cut.certificate.sources)}", f"{cut.gap:.1e}", f"{count}", f"{moved / 1e9:.2f}"),
        *(f"{moved / count / workers / graph.edges:.0f}", f"{slowest:.3g} s", f"{own:.3g} s"),
        checked(graph, cut, cut.gap <= tol),
    ]


def traffic() -> None:
    """Processor times stand in for a machine for each worker: the slowest counts in each step."""
    header(
        *("graph", "workers", "sources", "gap", "passes", "GB moved"),
        *("bytes a pass, worker and edge", "workers' time", "client's time", "target"),
    )
    for target in targets("NY", "FLA", "t60k"):
        for workers in 2, 4, 8:
            row(
                target.name, workers, *in_new_process(counted_run, target.file, target.gap, workers)
            )


def main() -> None:
    sections = {section.__name__: section for section in (speed, memory, losses, traffic)}
    CHOSEN.extend(word for word in sys.argv[1:] if word not in sections)
    for name in [word for word in sys.argv[1:] if word in sections] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
