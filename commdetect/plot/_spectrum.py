"""The low end of the Bethe Hessian's spectrum."""

from typing import Any, NamedTuple

import numpy as np

from .._graph.graph import Graph
from .._runtime import checks
from ._style import GREY, INK, MUTED, PALETTE, axes_or_new, nothing_to_show, quiet_frame
from ._subject import graph_first

_COUNTS = (14, 28, 56, 112, 224)  # with its spare vectors, the solver fills whole blocks of 16
_MOST_WORK = 5_000_000  # eigenvalues times edges: a few seconds
_PAST_ZERO = 6  # enough to see where the bulk begins


class LowEnd(NamedTuple):
    values: np.ndarray  # rising
    margin: float = 0.0  # how far below zero noise can reach
    r: float | None = None


def spectrum(graph: Any, partition: Any = None, *, ax: Any = None, count: int | None = None) -> Any:
    """Draw the lowest eigenvalues of the Bethe Hessian, with the negative ones marked.

    Each negative eigenvalue is evidence for one community. The matrix is that of the largest
    component, scaled for degree and density. Noise can push an eigenvalue into the grey band
    just below zero, so one that lies there is not counted.

    Parameters
    ----------
    graph, partition
        A graph, or a `Partition` of one. The picture does not depend on the partition.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    count
        How many eigenvalues to draw. By default, enough to pass zero, up to 224 on small graphs
        and 14 on large ones.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx
    >>> spectrum(nx.ring_of_cliques(3, 8)).get_legend().get_texts()[0].get_text()
    'negative: 3'
    """
    count = count if count is None else checks.whole_number("count", count, 1)
    graph, _ = graph_first(graph, partition)
    ax = axes_or_new(ax, 6, 4)
    return draw_spectrum(ax, low_end(graph, count))


def is_quick(graph: Graph) -> bool:
    """Whether the fewest eigenvalues worth drawing take no more than a few seconds."""
    return _COUNTS[0] * graph._edge_count <= 4 * _MOST_WORK


def low_end(graph: Graph, count: int | None = None) -> LowEnd:
    from .._spectral.start import lowest_eigenvalues

    affordable = [wanted for wanted in _COUNTS if wanted * graph._edge_count <= _MOST_WORK]
    for wanted in [count] if count else affordable or _COUNTS[:1]:
        values, r, margin = lowest_eigenvalues(graph._adjacency, wanted)
        negative = int((values < -margin).sum())
        if len(values) < wanted or negative + _PAST_ZERO // 2 <= wanted:
            break
    shown = count or max(_COUNTS[0], negative + _PAST_ZERO, negative * 5 // 4)
    return LowEnd(values[:shown], margin, r)


def draw_spectrum(ax: Any, low: LowEnd) -> Any:
    from matplotlib.ticker import MaxNLocator

    values, margin, r = low
    if not len(values):
        return nothing_to_show(ax, "The graph has no edges")
    ranks, negative = np.arange(1, len(values) + 1), values < -margin
    size = np.clip(900 / len(values), 5, 36)
    counted = f"negative: {negative.sum()}" + " or more" * bool(negative.all())
    ax.scatter(ranks[negative], values[negative], size, PALETTE[5], label=counted, zorder=3)
    if not negative.all():
        hollow = {"facecolors": "white", "edgecolors": MUTED, "linewidths": 0.8, "zorder": 3}
        ax.scatter(ranks[~negative], values[~negative], size, label="the rest", **hollow)
    ax.axhline(0, color=INK, linewidth=0.8)
    if margin > 0.01 * (max(values.max(), 0) - values.min()):  # a thinner band cannot be seen
        ax.axhspan(-margin, 0, color=GREY, alpha=0.3, linewidth=0, label="within noise")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="best" if negative.all() else "lower right", frameon=False, labelcolor=INK)
    quiet_frame(ax, "Rank", "Eigenvalue" if r is None else f"Eigenvalue at r = {r:.3g}")
    return ax
