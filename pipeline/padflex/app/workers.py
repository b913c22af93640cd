"""The processes that work for the page's tabs, and the jobs that they are given.

A tab has two lanes: one for its present design, and one for its studies. Each lane has a process of its own, which
keeps its parts' factorisations from one job to the next.
"""

import queue
import threading
from collections import OrderedDict
from collections.abc import Generator
from pathlib import Path

from padflex.support.processes import Helper, HelperEnded, Message

_MOST_IDLE = 4  # processes that are kept
_PULSE = 0.05  # seconds; only a write shows that the page has stopped reading
_GRACE = 4.0  # seconds in which an abandoned job may reach its next step, before its process is ended


class _Job:
    """One request to a process, which waits its turn in a thread. Its last message is its reply."""

    def __init__(self, process: Helper, request: Message) -> None:
        self.messages = queue.Queue[Message]()
        self._process = process
        self._lock = threading.Lock()
        self._is_running = False
        self._is_abandoned = False
        threading.Thread(target=self._run, args=(request,), daemon=True).start()

    def _run(self, request: Message) -> None:
        with self._process.turn:
            with self._lock:
                if self._is_abandoned:
                    return
                self._is_running = True
            try:
                reply = self._process.ask(request, None, self._relay)
            except HelperEnded:
                reply = {"error": "The solver crashed, or ran out of memory."}
            with self._lock:
                self._is_running = False
        self.messages.put(reply)

    def _relay(self, progress: Message) -> None:
        if self._is_abandoned:  # perhaps before the process had the request
            self._process.abandon()
        self.messages.put(progress)

    def abandon(self) -> None:
        with self._lock:
            self._is_abandoned = True
            if self._is_running:
                self._process.abandon()
                timer = threading.Timer(_GRACE, self._kill)
                timer.daemon = True
                timer.start()

    def _kill(self) -> None:
        with self._lock:
            if self._is_running:
                self._process.kill()


class Workers:
    def __init__(self, root: Path, system: str) -> None:
        self._arguments = str(root), system
        self._lock = threading.Lock()
        self._by_lane: OrderedDict[str, Helper] = OrderedDict()
        self._first: Helper | None = self._started()  # it loads its libraries while the browser opens

    def _started(self) -> Helper:
        process = Helper("padflex.app.tasks", *self._arguments)
        process.start()
        return process

    def _process_of(self, lane: str) -> Helper:
        with self._lock:
            if lane not in self._by_lane:
                self._by_lane[lane] = self._first or self._started()
                self._first = None
            self._by_lane.move_to_end(lane)
            for old in list(self._by_lane)[:-_MOST_IDLE]:
                if (process := self._by_lane[old]).turn.acquire(blocking=False):
                    self._by_lane.pop(old).stop()
                    process.turn.release()
            return self._by_lane[lane]

    def run(self, lane: str, task: str, arguments: Message) -> Generator[Message, None, None]:
        """A job's progress, with empty messages in between, and then its reply. Closing this abandons the job."""
        job = _Job(self._process_of(lane), {"task": task, "arguments": arguments})
        try:
            while True:
                try:
                    message = job.messages.get(timeout=_PULSE)
                except queue.Empty:
                    yield {}
                    continue
                yield message
                if "progress" not in message:
                    return
        finally:
            job.abandon()

    def close(self) -> None:
        for process in filter(None, (self._first, *self._by_lane.values())):
            process.stop()
