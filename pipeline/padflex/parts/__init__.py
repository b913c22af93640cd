"""From a case's table of a part to an elastic body that is meshed, held, loaded and facing its films.

cache.py leads the way: it has the part meshed, then fitted to its films and supports (fitting.py), and then mounted
with its loads and on its host (mounting.py). The outcome is a `PlacedPart` (placed.py).
"""
