"""The materials and the fluids that a case may name."""
