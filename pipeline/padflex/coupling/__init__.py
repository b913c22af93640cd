"""The equilibrium of films, parts and rotor, and its stiffness and damping."""
