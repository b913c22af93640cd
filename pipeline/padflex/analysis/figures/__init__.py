"""From a solved state to the figures and the fields of a result."""
