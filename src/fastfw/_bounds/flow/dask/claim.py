"""A task that tells Dask that a run needs its cluster.

An actor's calls are no activity to Dask. Without a running task, the scheduler's idle timeout would
close it, and an adaptive cluster would retire the workers, or start none.
"""

import time
from typing import Any

_POLL_SECONDS = 0.1


def claim(client: Any, address: str | None = None) -> Any:
    """On that worker, or on any. It lasts until its future is let go, or its client is gone."""

    def fastfw_claim() -> None:
        """A local function travels as code, so a worker without fastfw can run it."""
        from dask.distributed import get_worker, secede

        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        secede()  # which leaves the worker all of its threads
        while task.state != "cancelled" and worker.status.name not in ("closing", "closed"):
            time.sleep(_POLL_SECONDS)

    return client.submit(fastfw_claim, pure=False, workers=address and [address])
