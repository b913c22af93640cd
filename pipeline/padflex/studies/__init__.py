"""Comparisons, sweeps, load curves, sizing, tolerances, optimisation and calibration."""
