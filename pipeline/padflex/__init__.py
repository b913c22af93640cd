"""Hydrostatic and aerostatic bearing design with the parts' deflection in the loop.

The names in `__all__` are the public interface. Each is imported when first used, so that the command starts quickly.
"""

import lazy_loader

from padflex.support.notebook import show_with

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _notebook_html(shown: object) -> str:
    from padflex.report.notebook import notebook_html

    return notebook_html(shown)


show_with(_notebook_html)
