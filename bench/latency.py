"""How promptly a time limit and Ctrl-C end a run at 5,000 nodes or points, and with what."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
from sklearn import datasets

import fastfw
from harness import header, row, verdict

SIZE = 5000
MOMENTS = 1, 4, 15  # seconds
ALLOWED = 1.3


def limited(solve: Callable[..., fastfw.Result], seconds: float) -> fastfw.Result:
    return solve(time_limit=seconds)


def interrupted(solve: Callable[..., fastfw.Result], seconds: float) -> fastfw.Result:
    press = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    press.start()
    try:
        return solve(time_limit=1e6)
    except fastfw.Interrupted as interruption:
        return interruption.result
    finally:
        press.cancel()


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    grid = nx.to_scipy_sparse_array(nx.grid_2d_graph(50, SIZE // 50))
    expander = nx.to_scipy_sparse_array(nx.random_regular_graph(6, SIZE, seed=0))
    blobs = datasets.make_blobs(SIZE, 10, centers=10, cluster_std=6, random_state=0)[0]
    cut = partial(fastfw.sparsest_cut, tol=0)
    cases = {
        "grid": partial(cut, grid),
        "random regular": partial(cut, expander),
        "random regular, H-1SFW": partial(cut, expander, method="h-1sfw"),
        "random regular, H-SPIDER-FW": partial(cut, expander, method="h-spider-fw"),
        "k-means": partial(fastfw.kmeans, blobs, 10, tol=0),
    }
    header("run", "ended by", *(f"at {moment} s" for moment in MOMENTS), "target")
    for name, solve in cases.items():
        for cause, end in ("time limit", limited), ("Ctrl-C", interrupted):
            delays, cells = [], []
            for moment in MOMENTS:
                start = time.perf_counter()
                gap = end(solve, moment).gap
                delays.append(time.perf_counter() - start - moment)
                cells.append(f"{delays[-1]:+.1f} s, gap {gap:.2g}")
            row(name, cause, *cells, verdict(max(delays) <= ALLOWED))


if __name__ == "__main__":
    main()
