"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # real, or complex in a frequency response
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
