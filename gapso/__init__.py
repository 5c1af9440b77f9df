"""A replication of Xu et al. (2015): GA and PSO for vehicle routing with time windows."""

import lazy_loader

__version__ = "2.0.0"

# The names in `__init__.pyi` are imported on first use, so that `gapso solve` need not wait for
# pandas, SciPy and Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
