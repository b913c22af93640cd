"""Solvers on plain vectors. They know no bearing."""
