"""Dask clusters of real processes, on the loopback interface."""

import logging
import time
from contextlib import contextmanager

import dask
from dask.distributed import Client, LocalCluster


@contextmanager
def local_client(workers, **options):
    """It is not Dask's default client, so that nothing can come to rely on that."""
    settings = {"threads_per_worker": 1, "silence_logs": logging.CRITICAL} | options
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # any free port
    with (
        # On a busy machine a restart can take longer than the 15 s that Dask allows.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "60s"}),
        LocalCluster(
            n_workers=workers, host="127.0.0.1", dashboard_address=None, **settings
        ) as own,
        Client(own, set_as_default=False) as client,
    ):
        yield client


def leftovers(client):
    """The scheduler's tasks and the workers' actors, once Dask has had a moment to drop them."""
    for _ in range(200):
        tasks = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.tasks))
        actors = client.run(lambda dask_worker: list(dask_worker.state.actors))
        if not (found := [*tasks, *(key for keys in actors.values() for key in keys)]):
            break
        time.sleep(0.05)
    return found
