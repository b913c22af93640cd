"""Seeded whole machines, other ways to state them, and the checks that each must pass."""
