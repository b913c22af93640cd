"""Check that Gmsh can start, and name the system packages that it needs if it cannot."""

import sys

from padflex.errors import PadflexError
from padflex.meshing.process import GMSH

try:
    GMSH.wait()
except PadflexError as error:
    sys.exit(str(error))
