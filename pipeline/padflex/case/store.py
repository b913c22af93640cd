"""What a case refers to beside its own tables: files, and the user's own kinds."""

from pathlib import Path

from padflex.case.extensions import Extensions
from padflex.case.reading.text import read_bytes

LARGEST_FILE = 500 * 2**20  # bytes


class FileStore:
    """Each is read once, and kept with the case. Tables get this as the context in which they are checked."""

    def __init__(
        self, folder: Path, content: dict[str, bytes] | None = None, extensions: Extensions | None = None
    ) -> None:
        self.folder = folder
        self.content = {} if content is None else content
        self.used: dict[str, bytes] = {}
        self.extensions = extensions or Extensions()

    def branch(self) -> "FileStore":
        """The same files, for a case that may use others of them."""
        return FileStore(self.folder, self.content, self.extensions.branch())

    def read(self, name: str) -> bytes:
        """The content of a file, by its path from the case's folder. Raises InputError."""
        if name not in self.content:
            self.content[name] = read_bytes(self.folder / name, LARGEST_FILE)
        return self.used.setdefault(name, self.content[name])
