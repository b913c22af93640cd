"""The tables of a case beside its bearings: the fluid, the operating point, loads, supports and requirements."""
