"""Each tab's work that is in no file yet, kept in the folder so that it outlives the tab and the server."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from padflex.app.folder import Folder
from padflex.errors import InputError
from padflex.support.files import remove_if_empty, write_text
from padflex.support.processes import Message

_FOLDER = ".padflex-drafts"
_MOST_DRAFTS = 30


class Drafts:
    """A draft is a tab's document, as the page has it. Of that, only its `name` is read here."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._in_use: set[str] = set()  # by tabs, since the server started

    def _path(self, key: str) -> Path:
        if not re.fullmatch(r"[a-z0-9]{1,40}", key):
            raise InputError("There is no such draft.")
        return self._folder.inside(f"{_FOLDER}/{key}.json")

    def _newest_first(self) -> Iterator[tuple[Path, float, Message]]:
        found = []
        for path in self._folder.inside(_FOLDER).glob("*.json"):
            with suppress(OSError, ValueError, InputError):
                found.append((path, path.stat().st_mtime, self.read(path.stem)))
        return iter(sorted(found, key=lambda each: -each[1]))

    def read(self, key: str) -> Message:
        try:
            draft = json.loads(self._path(key).read_bytes())
            return draft | {"name": str(draft["name"])}
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("That draft is gone, or damaged.") from None

    def keep(self, key: str, draft: Message | None) -> None:
        """With None, the document has nothing that its file lacks, and its draft goes."""
        path = self._path(key)
        self._in_use.add(key)
        if draft is None:
            path.unlink(missing_ok=True)
            remove_if_empty([path.parent])
            return
        is_new = not path.exists()
        write_text(path, json.dumps(draft))
        for old, _, _ in list(self._newest_first())[_MOST_DRAFTS:] if is_new else ():
            old.unlink(missing_ok=True)

    def listed(self) -> list[Message]:
        return [
            {"key": path.stem, "name": draft["name"], "when": time.strftime("%Y-%m-%d %H:%M", time.localtime(when))}
            for path, when, draft in self._newest_first()
        ]

    def left_behind(self, name: str) -> Message | None:
        """The newest from before the server started that no tab has taken up. With a `name`, one of that file.

        One that is older than its file has been passed by, and stays in the list.
        """
        for path, when, draft in self._newest_first():
            is_newest = not self._folder.has_changed_since(draft["name"], when)
            if path.stem not in self._in_use and name in ("", draft["name"]) and is_newest:
                self._in_use.add(path.stem)
                return draft
        return None
