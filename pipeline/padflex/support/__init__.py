"""What every other package may use: array types, safe file writing, the cache and helper processes."""
