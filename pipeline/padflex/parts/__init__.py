"""From a case's table of a part to an elastic body that is meshed, held, loaded and facing its films."""
