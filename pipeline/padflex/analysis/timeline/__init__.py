"""The machine in time."""
