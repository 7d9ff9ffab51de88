"""Rheometer exports, high-speed footage and pipe logs to Wi-Re-Cf maps.

The public names are listed in ``__init__.pyi``. Each loads on first use, which keeps start-up fast.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
