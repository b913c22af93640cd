"""Asking the worker's process, and cancelling it."""

from pathlib import Path

from padflex.support.processes import Helper, HelperEnded, Message


class Solver:
    """The page's side of the worker. `progress` is what the worker is doing, and is empty while it is idle."""

    def __init__(self, root: Path, system: str) -> None:
        self.progress = ""
        self._is_cancelled = False
        self._worker = Helper("padflex.app.worker", str(root), system)
        self._worker.start()

    def ask(self, task: str, arguments: object) -> Message:
        with self._worker.turn:
            self._is_cancelled = False
            self.progress = "Starting"
            try:
                return self._worker.ask({"task": task, "arguments": arguments}, None, self._note_progress)
            except HelperEnded:
                self._worker.start()
                if self._is_cancelled:
                    return {"cancelled": True}
                return {"error": "The solver crashed, or ran out of memory."}
            finally:
                self.progress = ""

    def _note_progress(self, text: str) -> None:
        self.progress = text

    def cancel(self) -> None:
        if self.progress:
            self._is_cancelled = True
            self._worker.kill()

    def stop(self) -> None:
        self._worker.stop()
