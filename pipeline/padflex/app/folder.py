"""The one folder in which the page reads and writes."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from padflex.case.model import Case, case_from
from padflex.case.reading.documents import rewritten
from padflex.case.reading.text import decode, decode_drawing, read_bytes, read_toml
from padflex.case.store import FileStore
from padflex.errors import InputError
from padflex.support.files import replacing, write_text

LARGEST_UPLOAD = 50 * 2**20
_STEP_START = re.compile(r"(\s|/\*.*?\*/)*+ISO-10303-21\s*;", re.S)
_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)\.)\w[\w ()+,.-]{0,100}", re.I)


class _Confined(FileStore):
    def __init__(self, root: "Folder", folder: Path) -> None:
        super().__init__(folder)
        self._root = root

    def branch(self) -> FileStore:
        return _Confined(self._root, self.folder)

    def read(self, name: str) -> bytes:
        self._root.inside(self.folder / name, name)
        return super().read(name)


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def inside(self, path: Path | str, name: str = "") -> Path:
        """Links are followed before it is judged."""
        with suppress(OSError, ValueError, RuntimeError):
            if (found := (self.root / path).resolve()).is_relative_to(self.root):
                return found
        raise InputError(f"{name or path}: is outside the page's folder. Move it there.")

    def _case_path(self, name: str) -> Path:
        if (path := self.inside(name)).suffix.lower() != ".toml":
            raise InputError(f"{name}: a case file's name must end in .toml.")
        return path

    def names(self, *suffixes: str) -> list[str]:
        return sorted(path.name for path in self.root.iterdir() if path.suffix.lower() in suffixes)

    def opened(self, name: str) -> dict[str, Any]:
        tables = read_toml(path := self._case_path(name))
        if "study" in tables:
            raise InputError(f"{name}: is a study file. Open its case, and run the study with `padflex run`.")
        return {"name": name, "text": decode(read_bytes(path, 2**20), name), "tables": tables}

    def store(self, folder: Path) -> FileStore:
        return _Confined(self, folder)

    def case(self, name: str, tables: Mapping[str, Any]) -> Case:
        return case_from(tables, name, self.store(self._case_path(name).parent))

    def save(self, name: str, text: str, tables: Mapping[str, Any]) -> str:
        """`text` is the file as it was opened. One that holds anything else is never overwritten."""
        path = self._case_path(name)
        self.case(name, tables)
        if not path.exists() and not _PLAIN_NAME.fullmatch(name):
            raise InputError(f"{name}: use letters, digits, blanks and dashes for a new file's name.")
        if path.exists() and decode(read_bytes(path, 2**20), name) != text:
            raise InputError(f"{name}: holds something else than what was opened here. Save under another name.")
        saved = rewritten(text, tables)
        if tomllib.loads(saved) != tables:
            raise InputError(f"{name}: these changes cannot be written into this file's layout. Edit it by hand.")
        write_text(path, saved)
        return saved

    def upload(self, name: str, content: bytes) -> None:
        if not name.lower().endswith((".step", ".stp")) or not _STEP_START.match(decode_drawing(content[:4000])):
            raise InputError(f"{name}: is not a STEP file. The page takes no other kind: a .geo file is a script.")
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(f"{name}: use letters, digits, blanks and dashes for the file's name.")
        if (path := self.inside(name)).exists() and read_bytes(path, 10 * LARGEST_UPLOAD) != content:
            raise InputError(f"{name}: the folder has another file of that name. Rename yours.")
        with replacing(path) as scratch:
            scratch.write_bytes(content)
