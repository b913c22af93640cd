"""Check that Gmsh can start, and name the system packages that it needs if it cannot."""

import sys

from padflex.errors import PadflexError
from padflex.meshing.process import wait_for_gmsh

try:
    wait_for_gmsh()
except PadflexError as error:
    sys.exit(str(error))
