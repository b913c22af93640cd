"""The one folder in which the page reads and writes."""

import itertools
import json
import re
import threading
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from padflex.briefs.gallery import files_of_example
from padflex.case.model import Case, case_from
from padflex.case.reading.documents import rewritten
from padflex.case.reading.text import decode, decode_drawing, read_bytes, read_toml
from padflex.case.store import FileStore
from padflex.errors import InputError
from padflex.support.files import replacing, write_text

LARGEST_UPLOAD = 50 * 2**20
STEP_SUFFIXES = (".step", ".stp")
_LARGEST_CASE = 2**20
_STEP_START = re.compile(r"(\s|/\*.*?\*/)*+ISO-10303-21\s*;", re.S)
_NOT_IN_A_NAME = '<>:"/\\|?*'  # Windows allows none of these
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\.", re.I)
_RESULT_FILE = re.compile(r"[^/]+-studies/\d+-[a-z]+/(report\.html|sheet\.html|[a-z]+\.(csv|xlsx))")


class _Confined(FileStore):
    def __init__(self, root: "Folder", folder: Path) -> None:
        super().__init__(folder)
        self._root = root

    def branch(self) -> FileStore:
        return _Confined(self._root, self.folder)

    def read(self, name: str) -> bytes:
        self._root.inside(self.folder / name, name)
        return super().read(name)


def _check_new_name(name: str) -> None:
    has_a_sign = any(letter in _NOT_IN_A_NAME or not letter.isprintable() for letter in name)
    if has_a_sign or name.startswith((".", "-", " ")) or _DEVICE.match(name) or len(name.encode()) > 200:
        raise InputError(
            f"{name}: cannot be a file's name on every system. Start it with a letter or a digit, and leave out "
            f"{' '.join(_NOT_IN_A_NAME)}."
        )


def _for_the_page(tables: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no dates, and no nan or inf. As text they are still wrong for their keys."""
    return json.loads(json.dumps(tables, default=str), parse_constant=str)


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.store = _Confined(self, self.root)
        self._saving = threading.Lock()

    def inside(self, path: Path | str, name: str = "") -> Path:
        """Links are followed before it is judged."""
        with suppress(OSError, ValueError, RuntimeError):
            if (found := (self.root / path).resolve()).is_relative_to(self.root):
                return found
        raise InputError(f"{name or path}: is outside the page's folder. Move it there.")

    def _case_path(self, name: str) -> Path:
        path = self.inside(name)
        if path.suffix.lower() != ".toml" or Path(name).name != name:
            raise InputError(f"{name}: a case file's name must end in .toml, and have no folder in it.")
        return path

    def names(self, *suffixes: str) -> list[str]:
        return sorted(path.name for path in self.root.iterdir() if path.suffix.lower() in suffixes)

    def has_changed_since(self, name: str, time: float) -> bool:
        with suppress(OSError, InputError):
            return self.inside(name).stat().st_mtime > time
        return False

    def free_name(self, name: str, content: bytes | None = None) -> str:
        """A name, with a number in it if need be, that no file has; or that one with this very `content` has."""

        def is_free(each: str) -> bool:
            path = self.inside(each)
            return not path.exists() or (path.is_file() and content is not None and path.read_bytes() == content)

        numbered = (f"{Path(name).stem}-{number}{Path(name).suffix}" for number in itertools.count(2))
        return next(filter(is_free, itertools.chain([name], numbered)))

    def _add(self, name: str, content: bytes) -> None:
        with replacing(self.inside(name)) as scratch:
            scratch.write_bytes(content)

    def opened(self, name: str) -> dict[str, Any]:
        """A case file's text and tables. They need not be sound, so that the page can repair them."""
        tables = read_toml(path := self._case_path(name))
        if "study" in tables:
            raise InputError(f"{name}: is a study file. Open its case, and run the study with `padflex run`.")
        text = decode(read_bytes(path, _LARGEST_CASE), name)
        return {"name": name, "text": text, "tables": _for_the_page(tables), "is_saved": True}

    def new(self, name: str, text: str) -> dict[str, Any]:
        """As `opened`, for a case that is in no file yet."""
        return {"name": self.free_name(name), "text": text, "tables": tomllib.loads(text), "is_saved": False}

    def example(self, name: str) -> dict[str, Any]:
        """As `new`. The files that it needs are put into the folder."""
        (own_name, content), *needed = files_of_example(name).items()
        text = content.decode()
        for file, content in needed:
            self._add(free := self.free_name(file, content), content)
            text = text.replace(f'"{file}"', f'"{free}"')
        return self.new(own_name, text)

    def case(self, name: str, tables: Mapping[str, Any]) -> Case:
        return case_from(tables, name, self.store)

    def save(self, name: str, text: str, tables: Mapping[str, Any]) -> str:
        """Write a case, and give its text.

        `text` is the file as it was opened, whose comments stay. A file that holds anything else is never overwritten.
        """
        path = self._case_path(name)
        saved = rewritten(text, tables)
        self.case(name, read_back := tomllib.loads(saved))
        if read_back != tables:
            raise InputError(f"{name}: these changes cannot be written into this file's layout. Edit it by hand.")
        with self._saving:
            if not path.exists():
                _check_new_name(name)
            elif decode(read_bytes(path, _LARGEST_CASE), name) not in (text, saved):
                raise InputError(f"{name}: holds something else than what was opened here. Save under another name.")
            write_text(path, saved)
        return saved

    @contextmanager
    def uploaded(self, files: Mapping[str, bytes]) -> Iterator[str]:
        """Put STEP files into the folder, and give the name of the one that refers to the others.

        They are taken out again if the block fails. That one gets a number if another file has its name.
        """
        if not files:
            raise InputError("Choose a STEP file.")
        for name, content in files.items():
            if not name.lower().endswith(STEP_SUFFIXES) or not _STEP_START.match(decode_drawing(content[:4000])):
                raise InputError(f"{name}: is not a STEP file. The page takes no other kind: a .geo file is a script.")
            _check_new_name(name)
        main = max(files, key=lambda name: sum(other.encode() in files[name] for other in files if other != name))
        names = {name: self.free_name(name, content) for name, content in files.items()}
        for taken in (name for name, free in names.items() if name not in (free, main)):
            raise InputError(f"{taken}: the folder has another file of that name, which {main} would then refer to.")
        added = {free: files[name] for name, free in names.items() if not self.inside(free).exists()}
        try:
            for name, content in added.items():
                self._add(name, content)
            yield names[main]
        except BaseException:
            for name in added:
                self.inside(name).unlink(missing_ok=True)
            raise

    def new_results(self, name: str, kind: str) -> Path:
        """A new folder for one study of a case: NAME-studies/NUMBER-KIND."""
        _check_new_name(name)
        studies = self.inside(f"{Path(name).stem}-studies")
        taken = [int(found[0]) for path in studies.glob("*") if (found := re.match(r"\d+", path.name))]
        for number in itertools.count(max(taken, default=0) + 1):
            try:
                (folder := studies / f"{number}-{kind}").mkdir(parents=True)
                break
            except FileExistsError:
                if not studies.is_dir():
                    raise InputError(f"{studies.name}: is a file, and the studies need a folder. Move it.") from None
            except OSError as error:
                raise InputError(f"{studies}: cannot be written: {error.strerror}.") from None
        return folder

    def result_file(self, name: str) -> Path:
        """One that a study has written, and that the page links to."""
        if not _RESULT_FILE.fullmatch(name):
            raise InputError(f"{name}: is no result of a study.")
        return self.inside(name)
