"""Asking the worker's process, and cancelling it."""

import json
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

_START = "import sys; sys.path.append(sys.argv[3]); from padflex.app.worker import work; work()"


class Solver:
    def __init__(self, root: Path, system: str) -> None:
        self._command = [sys.executable, "-P", "-c", _START, str(root), system, str(Path(__file__).parents[2])]
        self._turn, self.progress, self._cancelled = threading.Lock(), "", False
        self._process = self._started()

    def _started(self) -> subprocess.Popen[str]:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(self._command, text=True, **pipes)

    def ask(self, task: str, arguments: Any) -> dict[str, Any]:
        with self._turn:
            process, self.progress, self._cancelled = self._process, "Starting", False
            assert process.stdin and process.stdout
            try:
                with suppress(OSError):  # a worker that has ended shows in the reply
                    print(json.dumps([task, arguments]), file=process.stdin, flush=True)
                for message in map(json.loads, (line for line in process.stdout if line.endswith("\n"))):
                    if "progress" not in message:
                        return message
                    self.progress = message["progress"]
            finally:
                self.progress = ""
            self.stop()
            self._process = self._started()
            return {"cancelled": True} if self._cancelled else {"error": "The solver crashed, or ran out of memory."}

    def cancel(self) -> None:
        if self.progress:
            self._cancelled = True
            self._process.kill()

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
