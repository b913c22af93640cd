"""The cases, studies and scripts that ship with the package."""

import re
from os import PathLike
from pathlib import Path

from padflex.errors import InputError, suggest
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.files import filling, shipped


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped("workflows").iterdir()) if path.suffix in (".toml", ".py")}


def examples() -> dict[str, str]:
    """List the cases, studies and scripts that ship with padflex.

    Returns
    -------
    dict
        The title of each, by its name.

    Examples
    --------
    >>> "hybrid_journal" in padflex.examples()
    True
    """
    titles = {
        name: re.search(r'^(?:title = "|""")(.*?)"*$', path.read_text("utf-8"), re.M)
        for name, path in _shipped().items()
    }
    return {name: title[1] if title else "" for name, title in titles.items()}


def _with_its_files(path: Path, files: dict[str, bytes]) -> None:
    """Add a file and the shipped files that it names.

    Their copies lie side by side, so the names lose their folders.
    """
    files[path.name] = content = path.read_bytes()
    if path.suffix in (".toml", ".py"):
        for name in re.findall(r'"([\w./-]+\.\w{3,4})"', content.decode()):
            named = path.parent / name
            if named.is_file():
                files[path.name] = files[path.name].replace(f'"{name}"'.encode(), f'"{named.name}"'.encode())
                if named.name not in files:
                    _with_its_files(named, files)


def files_of_example(name: str) -> dict[str, bytes]:
    """By their names: first the example's own, and then those that it needs. Raises InputError."""
    known = _shipped()
    stem = re.sub(r"\.(toml|py)$", "", name)
    if stem not in known:
        raise InputError(f'There is no example "{name}". {suggest(stem, known)}')
    files: dict[str, bytes] = {}
    _with_its_files(known[stem], files)
    return files


@takes(name=TEXT, folder=PATH)
def copy_example(name: str, folder: str | PathLike[str] = ".") -> Path:
    """Copy an example, with the files that it needs. A file that differs is never overwritten.

    Parameters
    ----------
    name
        One of `examples`.
    folder
        Where the copy goes.

    Returns
    -------
    Path
        Of the copy.

    Examples
    --------
    >>> padflex.copy_example("hybrid_journal", "work").as_posix()
    'work/hybrid_journal.toml'
    """
    files = files_of_example(name)
    targets = {Path(folder, file): content for file, content in files.items()}
    for target, content in targets.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise InputError(
                f"{target}: exists and differs from the example. Move it, or choose another folder with --out."
            )
    with filling(Path(folder)) as scratch:
        for file, content in files.items():
            (scratch / file).write_bytes(content)
    return Path(folder, next(iter(files)))
