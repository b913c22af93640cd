"""The steady state, its stiffness, and the load at which it ceases to exist."""
