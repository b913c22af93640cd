"""The elastic parts: a mesh and its supports go in, and the change of a film's gap under its pressure comes out.

Read in this order:

1. forms.py has the equations.
2. body.py says what any meshed part can do. volume.py does that for a solid, and revolution.py for a section.
3. splines.py gives each film a few modes, in which it loads a part and gets the deflection back.
4. faces.py finds the faces of the part that lie under a film, and the nodal forces of each mode there.
5. part.py reduces all that to one compliance, and ports.py adds the places where other forces enter.

growth.py adds heat and spin, and corners.py says where the stress is read. The rest serves these.

Some words: a *facet* is a face of one element on the part's outside, and the *skin* is all of them. A *spot* is a point
on the skin, given by its facet. A *solution* is the displacements of all nodes. A *section* is the plane mesh of a body
of revolution. Nothing here knows how a film finds its pressure.
"""
