"""The mesh levels. One number scales the film mesh, the surface basis, the solid mesh and the harmonics together."""

from padflex.errors import InputError, suggest

FINENESS = {"coarse": 0.7, "normal": 1.0, "fine": 1.5, "extra-fine": 2.25}

# Elements at corners and support edges shrink with the square of the fineness, so this step halves them and more.
CHECK_STEP = 1.5


def fineness_of(mesh: str) -> float:
    if mesh not in FINENESS:
        raise InputError(f'mesh: "{mesh}" is not a mesh level. {suggest(str(mesh), FINENESS)}')
    return FINENESS[mesh]
