"""Aggregated tick returns: the library behind the executable book.

The small library that the book is about is ``orderbook`` and ``core``, so start reading there.

``__init__.pyi`` lists the public names, which later releases keep working. Everything below this
module is internal.
"""

import lazy_loader as _lazy_loader

from tickreturns._released import forward_old_paths as _forward_old_paths

# Each name is imported on first use, so that the command line starts at once.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

_forward_old_paths()
