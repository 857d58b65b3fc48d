"""Pictures of a partition, drawn with matplotlib.

`hierarchy` takes a `commdetect.Hierarchy`. Each of the others takes a `commdetect.Partition`
alone, or a graph and any form of partition. All draw on ``ax=``, or on a new figure, and return the
``Axes``.
"""

from ._adjacency import adjacency
from ._hierarchy import hierarchy
from ._network import graph
from ._sizes import sizes
from ._spectrum import spectrum

__all__ = ["adjacency", "graph", "hierarchy", "sizes", "spectrum"]
