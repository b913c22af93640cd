"""Helper processes, for work that may crash, hang or be cancelled: Gmsh, VTK, and the design page's solver.

A helper answers one request at a time. Requests and replies are JSON, one to a line. Whatever the helper logs under
"padflex" comes back as progress, with the record's source, `share` and `details`. A request can be abandoned at each
such step. The helper ends by itself once the process that started it is gone.
"""

import ctypes
import json
import logging
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, Self

Message = dict[str, Any]

_START = "import sys; sys.path.append(sys.argv[1]); from padflex.support.processes import serve; serve()"
_START_SECONDS = 120
_ABANDON = "abandon\n"


class HelperEnded(Exception):
    """The helper crashed, quit or was killed before it replied."""


class HelperTimedOut(HelperEnded):
    """The helper did not reply in the time that it was given."""


class HelperCannotStart(HelperEnded):
    """The helper could not load its libraries. The message is the loader's."""


class _Abandoned(BaseException):
    """Ends a helper's work between two of its steps, so that all it keeps is whole."""


class Helper:
    """One helper process. It starts when it is first needed, and again after any failure.

    `module` names a module with a function `answerer(*arguments)`. That is called once in the new process, and returns
    the function which turns a request into its reply.
    """

    def __init__(self, module: str, *arguments: str) -> None:
        package_folder = str(Path(__file__).parents[2])
        self._command = [sys.executable, "-P", "-c", _START, package_folder, module, *arguments]
        self.forget()

    def forget(self) -> None:
        """Let go of the process without ending it, as a forked child must do with its parent's."""
        self._process: subprocess.Popen[str] | None = None
        self._replies = queue.Queue[str]()
        self._is_ready = False
        self._sending = threading.Lock()
        self.turn = threading.RLock()  # held while one thread talks to it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start the process, and let it load its libraries in the background."""
        with self.turn:
            if self._process and self._process.poll() is None:
                return
            self.stop()
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            self._replies = queue.Queue()
            self._is_ready = False
            threading.Thread(target=_relay, args=(self._process.stdout, self._replies), daemon=True).start()

    def wait(self) -> None:
        """Return once the helper can take a request. Raises HelperEnded."""
        with self.turn:
            self.start()
            if self._is_ready:
                return
            greeting = self._next_message(_START_SECONDS)
            if "missing" in greeting:
                self.stop()
                raise HelperCannotStart(greeting["missing"])
            self._is_ready = True

    def ask(
        self, request: Message, seconds: float | None, progress: Callable[[Message], None] | None = None
    ) -> Message:
        """The reply to a request. `seconds` is the longest silence that is waited out. Raises HelperEnded."""
        with self.turn:
            self.wait()
            self._send(json.dumps(request) + "\n")
            while "progress" in (message := self._next_message(seconds)):
                if progress:
                    progress(message)
            return message

    def _send(self, line: str) -> None:
        survive_broken_pipes()
        if (process := self._process) and process.stdin:
            with self._sending, suppress(OSError, ValueError):  # a helper that has died shows in the reply
                process.stdin.write(line)
                process.stdin.flush()

    def abandon(self) -> None:
        """End the request that another thread is waiting for, at its next step. That thread gets an empty reply."""
        self._send(_ABANDON)

    def _next_message(self, seconds: float | None) -> Message:
        """After a failure or a Ctrl-C the helper is stopped, so that no late reply meets another request."""
        try:
            line = self._replies.get(timeout=seconds)
            if not line.endswith("\n"):
                raise HelperEnded
        except BaseException as error:
            self.stop()
            if isinstance(error, queue.Empty):
                raise HelperTimedOut from None
            raise
        return json.loads(line)

    def kill(self) -> None:
        """Cancel the request that another thread is waiting for. That thread gets HelperEnded."""
        if process := self._process:
            process.kill()

    def stop(self) -> None:
        """End the process at once."""
        process = self._process
        self._process = None
        if process:
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()


def _relay(stream: IO[str], replies: queue.Queue[str]) -> None:
    """Pass on each line of a helper's output, and then an empty one for its end."""
    with stream:
        for line in stream:
            replies.put(line)
    replies.put("")


def serve() -> None:
    """The main program of a helper process."""
    # The pipes are moved aside, since libraries print to standard output and read from standard input.
    replies = os.fdopen(os.dup(1), "w")
    lines = os.fdopen(os.dup(0))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    requests = queue.Queue[str]()
    is_abandoned = threading.Event()

    def send(message: Message) -> None:
        print(json.dumps(message), file=replies, flush=True)

    def listen() -> None:
        for line in lines:
            if line == _ABANDON:
                is_abandoned.set()
            else:
                is_abandoned.clear()
                requests.put(line)
        os._exit(0)  # the main process is gone, even if a request is still under way

    class Progress(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if is_abandoned.is_set():
                raise _Abandoned
            step = {"progress": record.getMessage(), "source": record.name, "share": getattr(record, "share", None)}
            send(step | getattr(record, "details", {}))

    try:
        answer = import_module(sys.argv[2]).answerer(*sys.argv[3:])
    except (OSError, ImportError) as error:
        send({"missing": str(error)})
        return
    logging.getLogger("padflex").addHandler(Progress())
    logging.getLogger("padflex").setLevel(logging.INFO)
    threading.Thread(target=listen, daemon=True).start()  # only now: on Windows a blocked read can stall a DLL's start
    send({})
    while True:
        try:
            send(answer(json.loads(requests.get())))
        except _Abandoned:
            send({})


def survive_broken_pipes() -> None:
    """Make a write to a dead process raise an OSError, as it does in a fresh Python.

    `gmsh.initialize` in a user's script resets SIGPIPE without Python's knowledge, and such a write would then end the
    script without a word. A script's own choice through `signal.signal` is kept.
    """
    if sys.platform != "win32" and signal.getsignal(signal.SIGPIPE) == signal.SIG_IGN:
        # `signal.signal` would work on the main thread alone.
        ctypes.pythonapi.PyOS_setsig(signal.SIGPIPE, ctypes.c_void_p(signal.SIG_IGN))
