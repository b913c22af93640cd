"""Reading users' files: the one place that opens them and decodes their text."""

import codecs
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from padflex.errors import InputError

LARGEST_TOML = 2**20  # bytes
DEEPEST_NESTING = 12


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        hint = "Check the path."
        if re.search(r"[\b\t\n\f\r]", str(path)):  # TOML has read a backslash as an escape
            hint = "Write the path with forward slashes, or in single quotes."
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}. {hint}") from None
    if len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 2**20} MB for this kind of file.")
    return content


def _encodings(content: bytes) -> list[str]:
    """Those that a text may be in, the likeliest first."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if b"\0" in content[:200]:
        return ["utf-16-le" if content[1:200:2].count(0) > content[0:200:2].count(0) else "utf-16-be"]
    return ["utf-8-sig", "cp1252", "cp932", "gbk"]


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def decode(content: bytes, name: str) -> str:
    """UTF-8, -16 or -32 with or without a byte-order mark, else Windows-1252, Shift-JIS or GBK; any line ends."""
    for encoding in _encodings(content):
        with suppress(UnicodeDecodeError):
            return _with_plain_line_ends(content.decode(encoding))
    raise InputError(f"{name}: is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def decode_drawing(content: bytes) -> str:
    """The text of a CAD file, a script or a mesh. Only its names and comments can be in another code page, so no
    code page refuses it.
    """
    try:
        return decode(content, "")
    except InputError:
        return _with_plain_line_ends(content.decode(_encodings(content)[0], "replace"))


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, LARGEST_TOML), str(path))
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested more than {DEEPEST_NESTING} deep.") from None
    except ValueError as error:
        hint = 'A value with a unit goes in straight quotes, as in "30 um".'
        if re.search(r"(?i)escape|hex value", str(error)):
            hint = "Write a path with forward slashes, or in single quotes."
        raise InputError(f"{path}: is not valid TOML: {error}. {hint}") from None
    check_nesting(data, str(path))
    return data


def check_nesting(data: Any, name: str, depth: int = 0) -> None:
    if depth > DEEPEST_NESTING:
        raise InputError(f"{name}: is nested more than {DEEPEST_NESTING} deep.")
    for child in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
        check_nesting(child, name, depth + 1)
