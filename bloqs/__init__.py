"""The parts of the paper's solver, two rival solvers and amplitude estimation, as Qualtran bloqs.

These are the classes that `duhamel.estimate` counts and `duhamel.simulate` runs. Only the names
in `__all__` are public, and docs/tasks/building-with-bloqs.md shows how they fit together. They
load on first use, so that importing one module of this package does not import all the others.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
