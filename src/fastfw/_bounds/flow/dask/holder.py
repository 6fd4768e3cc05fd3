"""The Dask actor that holds one worker's share of the flows."""

import pickle
import weakref

from fastfw import _core
from fastfw._base.interrupts import cancelled_when
from fastfw._base.threads import core_threads
from fastfw._bounds.flow.dask.messages import packed
from fastfw._bounds.flow.dask.share import Share
from fastfw._bounds.flow.dask.worker_process import ProcessGroup, settings


class Holder:
    """Runs the client's requests on a `Share`, one at a time.

    Requests and replies are pickled whole. The core needs aligned arrays, which those that Dask
    cuts from a message are not, and a worker within the client's process must not share them.
    """

    def __init__(self, threads: int, client_group: ProcessGroup) -> None:
        from dask.distributed import get_worker

        self._threads, self._cancelled, self._share = threads, -1, Share()
        soon = get_worker().loop.add_callback
        soon(settings.begin, client_group)
        self._end = weakref.finalize(self, soon, settings.end)  # also if the client is killed
        self._end.atexit = False

    def run(self, number: int, news: bytes, request: bytes) -> bytes:
        share, (name, arguments) = self._share, pickle.loads(request)
        with core_threads(self._threads):
            if news:
                share.hear(pickle.loads(news))
            if number <= self._cancelled:
                return b""
            try:
                with cancelled_when(lambda: number <= self._cancelled):
                    reply = getattr(share, name)(*arguments)
            except _core.Cancelled:
                return b""
        return packed(reply)

    async def cancel(self, number: int) -> None:
        """End the requests up to this one. As a coroutine, it does not queue behind them."""
        self._cancelled = number

    def close(self) -> None:
        """At once, whenever Dask gets round to dropping the actor."""
        self._share = Share()
        self._end()
