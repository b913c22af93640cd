"""The one equation that everything in padflex is a question about, for the unknowns u:

    M u'' + d/dt S(u) + R(u) = 0

R is what must balance: forces, flows and heat. S is what is stored, and M is mass. Each `Component` adds its share to
these, and a `System` is their sum. Nothing in this package knows what a bearing is.

Read in this order: layout.py (the unknowns), component.py (what a component gives), system.py (the sum), tangent.py
(the linear algebra of a step) and steady.py (R = 0).
"""
