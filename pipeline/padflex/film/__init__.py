"""The films: a gap goes in, and pressures and flows come out.

Read in this order:

1. forms.py has the Reynolds equation, and grid.py the mesh on which it is solved.
2. base.py says what any film can do. liquid.py does that for oil, and gas.py for a gas.
3. lands.py solves a liquid film's lands, and feed.py balances the flow of each recess against that of its restrictor.

rupture.py adds cavitation, flow_laws.py turbulence, and form_error.py errors of form. Nothing here knows about elastic
parts, or about the rest of the machine.
"""
