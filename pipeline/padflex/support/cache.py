"""Arrays stored on disk under a hash of all that they depend on."""

import io
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from padflex.errors import InputError
from padflex.support.arrays import Floats
from padflex.support.files import replacing

Arrays = dict[str, Floats]
LARGEST_CACHE = 2 * 2**30  # bytes


@cache
def code_version() -> str:
    """A hash of the package's source and of the libraries that mesh and assemble: new code never reads old work."""
    package = Path(__file__).parents[1]
    paths = sorted(package.rglob("*.py"), key=lambda path: path.relative_to(package).parts)
    sources = [path.read_bytes().replace(b"\r\n", b"\n") for path in paths]  # the same on every system
    return digest(*sources, version("gmsh"), version("scikit-fem"))


def digest(*items: object) -> str:
    """Hash bytes by content, and anything else by its `repr`, which must be complete and repeatable."""
    total = sha256()
    for item in items:
        total.update(sha256(item if isinstance(item, bytes) else repr(item).encode()).digest())
    return total.hexdigest()


def cache_folder() -> Path:
    return Path(os.environ.get("PADFLEX_CACHE") or user_cache_path("padflex"))


def stored(key: str, build: Callable[[], Arrays], use_cache: bool) -> Arrays:
    """The arrays under `key`, built if they are missing or damaged. A cache that cannot be written is passed over."""
    if not use_cache:
        return build()
    from filelock import FileLock  # slow to load

    key = digest(key, code_version())
    path = cache_folder() / f"{key}.arrays"
    with ExitStack() as stack:
        # The lock only saves work: writes are atomic. Keys share lock files, so that these do not pile up.
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_name(f"{key[:2]}.lock"), timeout=120))
        arrays = _read(path)
        if arrays is None:
            arrays = build()
            with suppress(InputError, OSError):
                _write(path, arrays)
                _prune(path.parent)
        return arrays


def _seal(path: Path, payload: bytes) -> bytes:
    return sha256(path.name.encode() + payload).digest()


def _read(path: Path) -> Arrays | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if content[:32] != _seal(path, content[32:]):
        return None
    with np.load(io.BytesIO(content[32:]), allow_pickle=False) as arrays:
        return dict(arrays)


def _write(path: Path, arrays: Arrays) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    with replacing(path) as scratch:
        scratch.write_bytes(_seal(path, buffer.getvalue()) + buffer.getvalue())


def _prune(folder: Path) -> None:
    entries = sorted(((path.stat(), path) for path in folder.glob("*.arrays")), key=lambda entry: -entry[0].st_mtime)
    kept = 0
    for status, path in entries:
        kept += status.st_size
        if kept > LARGEST_CACHE:
            path.unlink(missing_ok=True)
