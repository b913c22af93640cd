"""Elasticity by scikit-fem: a mesh in, "pressure -> gap change" out."""
