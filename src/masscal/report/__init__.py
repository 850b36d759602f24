"""Results as people and other programs read them."""

import lazy_loader

# The writers load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
