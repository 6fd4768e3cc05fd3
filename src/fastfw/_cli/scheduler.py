"""The flag that runs a cut on a Dask cluster."""

import argparse
from contextlib import nullcontext
from functools import partial
from typing import Any

from fastfw._bounds.flow.dask.patience import patiently

_CONNECT_SECONDS = 3.0


def add_scheduler_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("a cluster").add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="share the flow out among the workers of this Dask scheduler (needs the dask extra)",
    )


def flagged_client(parsed: argparse.Namespace) -> Any:
    """For a `with` block, which gets None without the flag."""
    if (address := parsed.scheduler) is None:
        return nullcontext()
    try:
        from dask.distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'fastfw[dask]'") from None
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        connect = partial(Client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
        return patiently(connect, 2 * _CONNECT_SECONDS)
    except Exception as error:  # whatever answers there may say anything
        raise ValueError(f"no Dask scheduler can be reached at {address} ({error})") from None
