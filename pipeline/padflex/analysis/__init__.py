"""What is asked of a machine: statics, heat, dynamics, capacity, requirements and warnings."""
