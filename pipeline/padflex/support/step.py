"""The text of a STEP file (ISO 10303-21), as far as padflex reads it beside Gmsh."""

import re
from typing import NamedTuple

_ENTITY = re.compile(r"#(\d+)\s*=\s*(\w*)\s*\(((?:[^';]++|'[^']*+')*+);")
_REFERENCE = re.compile(r"'[^']*'|#(\d+)")


class Entity(NamedTuple):
    kind: str  # nothing for one that is of several kinds
    arguments: str  # all that follows its opening bracket

    @property
    def name(self) -> str:
        """Its first argument, with its escaped letters spelled out."""
        found = re.match(r"\s*'((?:[^']|'')*)'", self.arguments)
        text = re.sub(r"[\r\n]", "", found[1].replace("''", "'")) if found else ""
        text = re.sub(
            r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\", lambda own: bytes.fromhex(own[1]).decode("utf-16-be", "replace"), text
        )
        return re.sub(r"\\X\\([0-9A-F]{2})", lambda own: chr(int(own[1], 16)), text).strip()

    @property
    def references(self) -> list[int]:
        """The numbers of the entities that it names, in their order."""
        return [int(number) for number in _REFERENCE.findall(self.arguments) if number]

    def renumbered(self, numbers: dict[int, int]) -> "Entity":
        """Naming other entities in place of some."""

        def anew(found: re.Match[str]) -> str:
            return f"#{numbers.get(int(found[1]), found[1])}" if found[1] else found[0]

        return Entity(self.kind, _REFERENCE.sub(anew, self.arguments))


def entities_in(step: str) -> dict[int, Entity]:
    """By their numbers."""
    return {int(number): Entity(kind.upper(), arguments) for number, kind, arguments in _ENTITY.findall(step)}
