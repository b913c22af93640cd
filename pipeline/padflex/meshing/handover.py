"""The files that Gmsh is handed, named so that it runs none of them but a .geo script.

Gmsh picks its reader by a file's suffix, in lower or upper case alone, and runs every other file as a script. A script
can run any command. So `Pad.Step` must reach it as `Pad.Step.step`, also where a script merges it.
"""

import re
from pathlib import PurePosixPath

from padflex.case.geometry.drawings import REFERENCE
from padflex.case.schema import KeyProblem

_DATA_SUFFIXES = (".step", ".stp", ".brep", ".iges", ".igs", ".stl", ".xao", ".msh")


def _suffix(name: str) -> str:
    return "." + name.lower().rpartition(".")[2]


def safe_name(name: str) -> str:
    """A name by which Gmsh reads a CAD file or a mesh as what its suffix says."""
    suffix = _suffix(name)
    return name + suffix if suffix in _DATA_SUFFIXES and not name.endswith(suffix) else name


def _safe_reference(found: re.Match[str]) -> str:
    """One `Include`, `Merge` or `ShapeFromFile` of a script, with its file's safe name."""
    command = found["command"]
    name = found["name"]
    is_data = _suffix(name) in _DATA_SUFFIXES
    if command == "Include" and is_data:
        raise KeyProblem("geometry", f'would run "{name}" as a script. Use Merge in place of Include.')
    if command == "Merge" and not is_data and _suffix(name) != ".geo":
        kinds = ", ".join(_DATA_SUFFIXES)
        raise KeyProblem("geometry", f'merges "{name}", which Gmsh may run as a script. Merge a .geo, {kinds} file.')
    return found[0].replace(f'"{name}"', f'"{safe_name(name)}"')


def _safe_script(content: bytes) -> bytes:
    """Comments stay as they are, whatever they hold."""
    pattern = re.compile(rf"//[^\n]*|/\*.*?\*/|{REFERENCE.pattern}", re.S)
    script = content.decode("utf-8", "surrogateescape")
    script = pattern.sub(lambda found: _safe_reference(found) if found["name"] else found[0], script)
    return script.encode("utf-8", "surrogateescape")


def handed_over(files: dict[str, bytes]) -> dict[str, bytes]:
    """The content of each file by the name under which Gmsh gets it, in the same order. Raises KeyProblem."""
    safe = {}
    for name, content in files.items():
        if _suffix(name) == ".msh" and not content.startswith(b"$MeshFormat"):  # Gmsh goes by this, not by the suffix
            raise KeyProblem("geometry", f"{PurePosixPath(name).name} is not a Gmsh mesh: $MeshFormat must start it.")
        safe[safe_name(name)] = _safe_script(content) if _suffix(name) == ".geo" else content
    return safe
