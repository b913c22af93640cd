"""Solving a study's points on a dask.distributed cluster."""

import asyncio
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, cast
from weakref import WeakSet

from padflex.errors import InputError, PadflexError
from padflex.studies.workers.local import Job, WorkerDied, Workers

PATIENCE = 20.0  # seconds for which a study waits for another worker, once the last has left


@contextmanager
def _silenced(loop: asyncio.AbstractEventLoop) -> Iterator[None]:
    """A client prints a traceback for each lost connection and each task cut short. The study names the cause itself.

    Other clients, on other loops, keep their log.
    """

    def from_elsewhere(_: logging.LogRecord) -> bool:
        try:
            return asyncio.get_running_loop() is not loop
        except RuntimeError:
            return True

    loop.set_exception_handler(lambda *_: None)
    with ExitStack() as stack:
        for handler in logging.getLogger("distributed").handlers:
            handler.addFilter(from_elsewhere)
            stack.callback(handler.removeFilter, from_elsewhere)
        yield


class ClusterWorkers(Workers):
    """Points are awaited on the client's event loop. A thread in one of dask's blocking calls would never return once
    the client is closed, and the program could not exit.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise PadflexError(
                "--scheduler needs dask.distributed. Install padflex with its extra: [cluster]."
            ) from None
        self._address = address
        self._lock = threading.Lock()
        self._closed = False
        self._awaited = WeakSet[Future[Job]]()
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, AssertionError) as error:
            raise InputError(f'--scheduler: no scheduler answers at "{address}": {error}') from None
        self._loop: asyncio.AbstractEventLoop = cast(Any, self._client.loop).asyncio_loop
        self._stack = ExitStack()
        self._stack.enter_context(_silenced(self._loop))
        try:
            self._client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            self.close()
            raise PadflexError(f'The scheduler at "{address}" has had no worker for two minutes.') from None
        self.count = max(sum(self._client.nthreads().values()), 2)
        self._last_manned = time.monotonic()

    async def _check_manned(self) -> None:
        if await self._client.nthreads(asynchronous=True):
            self._last_manned = time.monotonic()
        elif time.monotonic() > self._last_manned + PATIENCE:
            raise PadflexError(
                f'The last worker has left the scheduler at "{self._address}", and no other came in {PATIENCE:g} s. '
                "Finished points are kept: start a worker, and run the same command again."
            )

    async def _reply(self, job: Job) -> Job:
        # dask would take a tuple or a string inside a plain dict for a task or a key.
        point = self._client.submit(partial(Workers().run, job), pure=False, key=f"padflex-{uuid.uuid4().hex}")
        reply = asyncio.ensure_future(point)
        try:
            while not (await asyncio.wait([reply], timeout=2))[0]:
                await self._check_manned()
        finally:
            reply.cancel()
        self._last_manned = time.monotonic()
        return reply.result()

    def run(self, job: Job) -> Job:
        from distributed import KilledWorker

        try:
            with self._lock:
                if self._closed:
                    raise CancelledError
                reply = asyncio.run_coroutine_threadsafe(self._reply(job), self._loop)
                self._awaited.add(reply)
            return reply.result()
        except KilledWorker:
            raise WorkerDied from None
        except PadflexError:
            raise
        except Exception as error:  # dask reports a lost scheduler or a worker without padflex in many ways
            cause = f"{type(error).__name__}: {error}".rstrip(".")
            raise PadflexError(f'The cluster at "{self._address}" failed: {cause}. Finished points are kept.') from None

    def close(self) -> None:
        with self._lock:
            self._closed = True
        with self._stack:
            for reply in list(self._awaited):
                reply.cancel()
            self._client.close()
