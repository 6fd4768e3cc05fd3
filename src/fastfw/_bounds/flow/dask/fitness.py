"""Whether a cluster can run the flow, and what its workers have to offer."""

import pkgutil
import socket
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import fastfw
from fastfw._base.memory import memory_limit
from fastfw._base.optional import is_instance
from fastfw._bounds.flow.dask.claim import claim
from fastfw._bounds.flow.dask.holder import Holder
from fastfw._bounds.flow.dask.patience import patiently

_IMPORT_SECONDS = 30  # a worker's first import of NumPy and SciPy may be from a slow disk


class Means(NamedTuple):
    """One worker's."""

    threads: int
    own_bytes: int  # Dask's limit, or 0
    machine: str
    machine_bytes: int
    used_bytes: int = 0  # by its libraries, and by the data of other tasks


def means_here(dask_worker: Any) -> Means:
    """For `Client.run`."""
    own = dask_worker.memory_manager.memory_limit or 0
    used = dask_worker.monitor.get_process_memory()
    return Means(dask_worker.state.nthreads, own, socket.gethostname(), memory_limit(), used)


def fit_workers(client: Any) -> dict[str, Means]:
    """All of the client's workers, by address. There may be none yet.

    Raises:
        ValueError: The cluster cannot be reached, or lacks this fastfw.
    """
    if not is_instance(client, "distributed", "Client"):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise ValueError("client must be a blocking Client, not an asynchronous one")
    if client.status != "running":
        raise ValueError(f"the client is {client.status}, so its scheduler cannot be reached")
    claimed = claim(client)  # a worker's first import may outlast the cluster's patience
    try:
        addresses = patiently(client.nthreads)
        found = examined(client, addresses) if addresses else {}
        _check_scheduler(client)
    except (OSError, RuntimeError) as error:
        raise ValueError(f"the cluster cannot be reached ({error})") from None
    finally:
        claimed.release()
    refuse_unfit([fault for fault in found.values() if isinstance(fault, str)])
    return {address: means for address, means in found.items() if isinstance(means, Means)}


def refuse_unfit(faults: list[str]) -> None:
    if faults:
        others = f", and {len(faults) - 1} more of the workers are unfit" * (len(faults) > 1)
        raise ValueError(f"{faults[0]}{others}; install fastfw {fastfw.__version__} on each")


def expects_workers(client: Any) -> bool | None:
    """Whether the cluster adapts, or has asked for some. None if the client has only an address."""
    if (cluster := client.cluster) is None:
        return None
    adaptive = getattr(cluster, "_adaptive", None)  # Dask has no public way to ask
    if adaptive is None and not hasattr(cluster, "worker_spec"):
        return None  # such as a gateway's, which adapts elsewhere
    return bool(getattr(adaptive, "periodic_callback", None) or getattr(cluster, "plan", None))


def _check_scheduler(client: Any) -> None:
    """It unpickles the task that starts a holder."""
    name = f"{Holder.__module__}:Holder.__name__"
    try:
        patiently(lambda: client.run_on_scheduler(pkgutil.resolve_name, name), _IMPORT_SECONDS)
    except (ImportError, AttributeError) as error:
        raise ValueError(f"the scheduler needs fastfw {fastfw.__version__} too ({error})") from None


def examined(client: Any, addresses: Collection[str]) -> dict[str, Means | str]:
    """Each worker's means, or else what is wrong with it. One that has just died is left out."""

    def ask(function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        options = {"workers": sorted(addresses), "on_error": "return"}
        return patiently(lambda: dict(client.run(function, *arguments, **options)), _IMPORT_SECONDS)

    # The first question is put by the standard library, so that any worker understands it.
    versions = ask(pkgutil.resolve_name, "fastfw:__version__")
    found: dict[str, Means | str] = {}
    for address, version in versions.items():
        if isinstance(version, Exception) and not isinstance(version, OSError):
            found[address] = f"the worker {address} cannot import fastfw ({version})"
        elif isinstance(version, str) and version != fastfw.__version__:
            found[address] = f"the worker {address} has the version {version} of fastfw"
    addresses = [a for a, version in versions.items() if version == fastfw.__version__]
    for address, means in (ask(means_here) if addresses else {}).items():
        if isinstance(means, Means):
            found[address] = means
        elif not isinstance(means, OSError):
            found[address] = f"the worker {address} has another build of fastfw ({means})"
    return dict(sorted(found.items()))
