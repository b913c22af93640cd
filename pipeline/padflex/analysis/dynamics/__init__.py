"""Small motions about a steady state: modes, stability and responses."""
