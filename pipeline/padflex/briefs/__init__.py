"""From a brief to a first design."""
