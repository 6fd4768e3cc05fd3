"""Loads the core, and with it OpenMP, whose threads are told to sleep soon when they must wait.

By default they spin for milliseconds. Where another program has taken a core, the thread that
spins then keeps the one that it waits for from running, and two threads are slower than one.
"""

import os

# GNU's runtime counts pauses, of which these take about as long as a sleep. LLVM's counts
# milliseconds. Each reads its setting only once, so no other program need inherit it.
_SETTINGS = {"GOMP_SPINCOUNT": "250", "KMP_BLOCKTIME": "0"}


def _load() -> None:
    chosen = os.environ.keys() & {"OMP_WAIT_POLICY", *_SETTINGS}
    settings = {} if chosen else _SETTINGS
    os.environ.update(settings)
    try:
        from fastfw import _core

        _core.thread_count()  # LLVM's runtime starts at its first call
    finally:
        for name in settings:
            del os.environ[name]


_load()
