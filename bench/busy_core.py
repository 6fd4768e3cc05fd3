"""The default number of threads against one, alone and while another program keeps a core busy."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

import fastfw
from harness import header, load, row, shared, timed, verdict

ALLOWED = 1.5


@contextmanager
def busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            yield
        finally:
            other.kill()


def ratio(solve: Callable[..., fastfw.Result]) -> float:
    """Over three seeds, since one thread and two take different steps."""
    seconds = [
        [timed(partial(solve, seed=seed, threads=threads), 0)[0] for threads in (None, 1)]
        for seed in range(3)
    ]
    default, single = map(sum, zip(*seconds, strict=True))
    return default / single


def main() -> None:
    data, cut = shared() / "data", fastfw.sparsest_cut
    runs = {
        "sparsest cut of gset_14, to 1e-2": partial(cut, load("graphs/gset_14.txt"), tol=1e-2),
        "of NY": partial(cut, load("large/NY.gr.xz")),
        "balanced cut of jazz": partial(fastfw.balanced_cut, load("graphs/jazz.graph")),
        "of power": partial(fastfw.balanced_cut, load("graphs/power.graph"), imbalance=0.05),
        "k-means of seeds, k = 4": partial(fastfw.kmeans, data / "points/seeds.csv", 4),
        "SDPLIB's maxG11": partial(fastfw.solve, fastfw.read_sdpa(data / "sdplib/maxG11.dat-s")),
    }
    header("run", "alone", "beside a busy core", "target")
    for name, solve in runs.items():
        ratios = []
        for company in nullcontext(), busy_core():
            with company:
                ratios.append(ratio(solve))
        row(name, *(f"{value:.2f}" for value in ratios), verdict(ratios[1] <= ALLOWED))


if __name__ == "__main__":
    main()
