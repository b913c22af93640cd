"""The Reynolds equation over the lands, and the restrictors that feed the recesses."""
