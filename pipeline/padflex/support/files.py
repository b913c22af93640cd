"""Files that are written whole or not at all, and the files that ship with the package."""

import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from padflex.errors import InputError


def shipped(folder: str) -> Path:
    """Such as `geometry` or `workflows`: inside the package when installed from a wheel, at the top of a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` once the block has ended well."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Close it if another program has it open, or choose" if isinstance(error, PermissionError) else "Choose"
    return InputError(f"{path}: cannot be written: {error.strerror or error}. {remedy} another folder.")


def missing_folders(folder: Path) -> list[Path]:
    """Those that making `folder` would make, the innermost first."""
    return [each for each in (folder, *folder.parents) if not os.path.lexists(each)]


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def filling(folder: Path, stale: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a scratch folder whose files all move into `folder` once the block has ended well, or else none do.

    The files in `stale` go at the same time.
    """
    made = missing_folders(folder)
    scratch = folder / f".{uuid.uuid4().hex[:12]}.partial"
    fresh = scratch / "new"
    moves = list[tuple[Path, Path]]()
    target = folder
    try:
        fresh.mkdir(parents=True)
        yield fresh
        arriving = {folder / path.relative_to(fresh): path for path in sorted(fresh.rglob("*")) if path.is_file()}
        for target in dict.fromkeys([*stale, *arriving]):
            if target.is_dir():
                raise IsADirectoryError(0, "a folder has that name")
            if os.path.lexists(target):
                moves.append((target, target.replace(scratch / str(len(moves)))))
        for target, path in arriving.items():
            made[:0] = missing_folders(target.parent)
            target.parent.mkdir(parents=True, exist_ok=True)
            moves.append((path, path.replace(target)))
        moves = []
        made = []
    except OSError as error:
        raise _unwritable(target, error) from error
    except InputError as error:
        raise InputError(str(error).replace(str(fresh), str(folder))) from error
    finally:
        for origin, place in reversed(moves):
            place.replace(origin)
        shutil.rmtree(scratch, ignore_errors=True)
        remove_if_empty(made)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding, errors="replace"))


def file_name(name: str) -> str:
    """A user's name as part of a file name. Names that differ stay different, also where letter case is ignored."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", name.lower())[:60]
    device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", plain)  # Windows keeps these names for itself
    return plain if plain == name and not device else f"{plain}-{sha256(name.encode(errors='replace')).hexdigest()[:6]}"
