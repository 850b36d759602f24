"""The core's computations in plain numpy, equal to it bit for bit. Nothing here calls the core."""

import lazy_loader

# A part loads when it is first used, so that a run on the core does not wait for it.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
