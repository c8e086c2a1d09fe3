"""What solving A x = b costs on a fault-tolerant quantum computer.

The names in `__all__` and those of `duhamel.bloqs` are the whole public interface. __init__.pyi
lists them for editors too. They load on first use, since Qualtran takes seconds to import.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
