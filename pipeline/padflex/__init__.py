"""Hydrostatic and aerostatic bearing design with the parts' deflection in the loop.

The names in `__all__` are the public interface. Each is imported when first used, so that the command starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
