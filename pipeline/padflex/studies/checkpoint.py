"""The finished points of a study, kept on disk as they come, so that an interrupted study loses none."""

import json
import threading
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from padflex.errors import InputError
from padflex.studies.outcome import Outcome
from padflex.support.files import missing_folders, remove_if_empty


class Checkpoint:
    """One line a point: the hash of all its inputs, a checksum, and JSON. A damaged line is passed over."""

    def __init__(self, folder: Path) -> None:
        self._stack = ExitStack()
        self._lock = threading.Lock()
        self._path = folder / "points.journal"
        self._made = missing_folders(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with suppress(NotImplementedError):  # a file system without locks
                self._stack.enter_context(FileLock(folder / ".lock", timeout=0))
            self._file = self._stack.enter_context(self._path.open("a+b"))
        except Timeout:
            raise InputError(
                f"{folder}: another study is writing here. Wait for it, or choose another --out."
            ) from None
        except OSError as error:
            self._stack.close()
            raise InputError(f"{folder}: cannot be written: {error.strerror}. Choose another folder.") from None
        self._places: dict[bytes, int] = {}
        self._file.seek(0)
        place = 0
        for line in self._file:
            if line[65:73] == _checksum(line[:64], line[74:].rstrip(b"\n")):
                self._places[line[:64]] = place
            place += len(line)

    def get(self, key: str) -> Outcome | None:
        with self._lock:
            if key.encode() not in self._places:
                return None
            self._file.seek(self._places[key.encode()])
            return Outcome(**json.loads(self._file.readline()[74:]))

    def add(self, key: str, outcome: Outcome) -> None:
        content = json.dumps(vars(outcome), separators=(",", ":")).encode()
        with self._lock:
            try:
                place = self._file.seek(0, 2) + 1
                # The line break comes first, and so ends any line that a kill has cut short.
                self._file.write(b"\n%s %s %s" % (key.encode(), _checksum(key.encode(), content), content))
                self._file.flush()
            except OSError as error:
                raise InputError(
                    f"{self._path}: cannot be written: {error.strerror}. Make room and run again."
                ) from None
            self._places[key.encode()] = place

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._stack.close()
            if self._made and not self._places:  # a study that ends before its first point leaves nothing
                self._path.unlink()
                self._path.with_name(".lock").unlink(missing_ok=True)
                remove_if_empty(self._made)


def _checksum(key: bytes, content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(key + content)
