"""The components of a machine, and the machine that sums them."""
