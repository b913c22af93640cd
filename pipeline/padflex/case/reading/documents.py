"""Case files as text that people read and edit, with their comments."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit

_NAMED = ("bearings", "parts", "loads", "pumps", "components", "bolts", "conditions")  # tables of tables


def _inline(value: Any) -> Any:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(len(array.as_string()) > 100)
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(own) for key, own in value.items()})
        return table
    return str(value) if isinstance(value, str) else value


def _is_same(written: Any, value: Any) -> bool:
    """To Python 1, 1.0 and True are equal, and to a case they are not."""
    return written == value and all(isinstance(written, kind) == isinstance(value, kind) for kind in (bool, float))


def update(document: Any, tables: Mapping[str, Any], path: tuple[str, ...] = ()) -> None:
    """Make a parsed file hold these tables. Whatever stays the same keeps its place, its spelling and its comments."""
    for key in [key for key in document if key not in tables]:
        del document[key]
    for key, value in tables.items():
        own = document.get(key)
        if isinstance(value, Mapping) and own is None and (not path or (len(path) == 1 and path[0] in _NAMED)):
            table = tomlkit.table(key in _NAMED and not path and bool(value))
            update(table, value, (*path, key))
            document[key] = table
        elif isinstance(value, Mapping) and isinstance(own, Mapping):
            update(own, value, (*path, key))
        elif isinstance(value, list) and isinstance(own, list) and len(own) == len(value):
            for place, (old, new) in enumerate(zip(list(own), value)):
                if isinstance(old, Mapping) and isinstance(new, Mapping):
                    update(old, new, (*path, key, str(place)))
                elif not _is_same(old, new):
                    own[place] = _inline(new)
        elif not _is_same(own, value):
            document[key] = _inline(value)
    if len(path) == 1 and path[0] in _NAMED and list(document) != list(tables):  # the order of these has a meaning
        for key in tables:
            document[key] = document.pop(key)


def rewritten(text: str, tables: Mapping[str, Any]) -> str:
    update(document := tomlkit.parse(text), tables)
    return tomlkit.dumps(document)


def toml_text(tables: Mapping[str, Any], head: Sequence[str] = (), comments: Mapping[str, str] | None = None) -> str:
    """A new case file, with lines of comment at its `head`, and `comments` beside the dotted keys that they name.

    In such a key, `*` is the first name under which that key stands.
    """
    document = tomlkit.document()
    update(document, tables)
    for key, words in (comments or {}).items():
        group, *_, last = key.split(".")
        holders: Any = document.get(group, {})
        for table in [own for own in (holders.values() if "*" in key else [holders]) if last in own][:1]:
            trivia = table.item(last).trivia
            trivia.comment = f"# {words}"
            trivia.comment_ws = "  "
    return "".join(f"# {line}\n" for line in head) + tomlkit.dumps(document)
