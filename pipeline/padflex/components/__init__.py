"""The things that a machine is made of, each as a component of the one equation in `padflex.model`.

| File | Adds | Its unknowns |
|---|---|---|
| joints.py, compensator.py | Springs and dampers between bodies | Their shifts and turns |
| films.py, liquid_films.py | A film's forces, and the flow that it draws | None |
| film_heat.py | The heat that a film makes, carries and gives its walls | Its fluid's temperatures |
| conduction.py | The heat that parts conduct and store | The modes of their temperatures |
| tank.py | The heat that the oil's tank stores and loses, in time | The chiller's power |
| contact.py | The force of the lands' roughness, in time | None |
| hydraulics.py | Membranes, pumps and ducts | Openings, line pressures and flows |
| bodies.py | The elastic parts' compliance, growth and mass | Their deflections |
| own.py | A force that the user has written | None |
| loads.py | The outside loads, and the masses that are given beside them | None |
"""
