"""The low end of the Bethe Hessian's spectrum."""

from typing import Any, NamedTuple

import numpy as np

from .._graph.graph import Graph
from .._results.partition import Partition
from .._results.summary import plural, small_components
from .._runtime import checks
from ._style import GREY, INK, MUTED, PALETTE, axes_or_new, joined, nothing_to_show, quiet_frame
from ._subject import graph_first

_COUNTS = (14, 28, 56, 112, 224)  # with its spare vectors, the solver fills whole blocks of 16
_MOST_WORK = 5_000_000  # eigenvalues times edges: a few seconds
_PAST_ZERO = 6  # enough to see where the bulk begins
_SAME = 0.02  # two rough solves of one matrix agree to within this


class LowEnd(NamedTuple):
    values: np.ndarray  # rising
    margin: float = 0.0  # how far below zero noise can reach
    r: float | None = None

    @property
    def negative(self) -> np.ndarray:
        return self.values < -self.margin

    def begins_with(self, values: np.ndarray) -> bool:
        shared = min(len(values), len(self.values))
        return shared > 0 and np.allclose(values[:shared], self.values[:shared], atol=_SAME)


def spectrum(graph: Any, partition: Any = None, *, ax: Any = None, count: int | None = None) -> Any:
    """Draw the lowest eigenvalues of the Bethe Hessian, with the negative ones marked.

    Each negative eigenvalue is evidence for one community. The matrix is that of the largest
    component, scaled for degree and density. Noise can push an eigenvalue into the grey band
    just below zero, so one that lies there is not counted.

    A result may rest on another matrix: one that allows for triangles, hubs, signs, directions or
    two modes. Its own eigenvalues are then drawn as diamonds. If it rests on none, a note says so.

    Parameters
    ----------
    graph, partition
        A graph, or a `Partition` of one.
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
    graph, found = graph_first(graph, partition)
    ax = axes_or_new(ax, 6, 4)
    if graph._stored.kind != "plain" and not isinstance(found, Partition):
        from .._detect import detect

        found = detect(graph)
    own = found.eigenvalues if isinstance(found, Partition) else None
    low = low_end(graph, count) if is_telling(graph, own) else None
    draw_spectrum(ax, low, own)
    if isinstance(found, Partition) and (note := caveat(found, low)):
        ax.set_xlabel(f"{ax.get_xlabel()}\n{joined(note, width=62)}".strip(), fontsize="small")
    return ax


def is_telling(graph: Graph, own: np.ndarray | None) -> bool:
    """Whether the plain Bethe Hessian is worth showing. Without the signs, it would mislead."""
    return graph._stored.kind == "plain" or (own is None and not graph.signed)


def caveat(found: Partition, low: LowEnd | None) -> str:
    """What a reader must know, who would take the negative eigenvalues for the communities."""
    own, graph = found.eigenvalues, found._graph
    communities = int((~small_components(graph, found._labels)).sum())
    has = plural(communities, "community", "communities")
    counted = None if low is None else int(low.negative.sum())
    if own is not None and (low is None or not low.begins_with(own)):
        return "" if low is None else "The result rests on the diamonds, not on the circles."
    if own is not None:
        return "" if counted == communities else f"The result started here, and ended with {has}."
    if low is None:
        return ""
    ignored = " Directions are left out here." * graph.directed
    if counted == communities and not ignored:
        return ""
    return f"The result, with {has}, does not rest on this count.{ignored}"


def is_quick(graph: Graph) -> bool:
    """Whether the fewest eigenvalues worth drawing take no more than a few seconds."""
    return _COUNTS[0] * graph._edge_count <= 4 * _MOST_WORK


def low_end(graph: Graph, count: int | None = None) -> LowEnd:
    from .._spectral.start import lowest_eigenvalues

    affordable = [wanted for wanted in _COUNTS if wanted * graph._edge_count <= _MOST_WORK]
    for wanted in [count] if count else affordable or _COUNTS[:1]:
        values, r, margin = lowest_eigenvalues(graph._adjacency, wanted)
        negative = int(LowEnd(values, margin).negative.sum())
        if len(values) < wanted or negative + _PAST_ZERO // 2 <= wanted:
            break
    shown = count or max(_COUNTS[0], negative + _PAST_ZERO, negative * 5 // 4)
    return LowEnd(values[:shown], margin, r)


def draw_spectrum(ax: Any, low: LowEnd | None, own: np.ndarray | None = None) -> Any:
    """The plain Bethe Hessian's `low` end, and the result's `own` eigenvalues if they differ."""
    from matplotlib.ticker import MaxNLocator

    if low is None and own is None:
        return nothing_to_show(ax, "The result rests on no eigenvalues")
    if low is not None and not len(low.values):
        return nothing_to_show(ax, "The graph has no edges")
    if low is not None:
        _draw_low_end(ax, low)
    if own is not None and (low is None or not low.begins_with(own)):
        look = {"marker": "D", "label": f"behind the result: {len(own)}", "zorder": 4}
        ax.scatter(np.arange(1, len(own) + 1), own, _dot_size(len(own)), PALETTE[0], **look)
    ax.axhline(0, color=INK, linewidth=0.8)
    ticks = MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    ax.xaxis.set_major_locator(ticks)
    ax.legend(loc="best", frameon=False, labelcolor=INK)
    alone = low is not None and (own is None or low.begins_with(own))
    quiet_frame(ax, "Rank", f"Eigenvalue at r = {low.r:.3g}" if low and alone else "Eigenvalue")
    return ax


def _draw_low_end(ax: Any, low: LowEnd) -> None:
    values, negative, size = low.values, low.negative, _dot_size(len(low.values))
    ranks = np.arange(1, len(values) + 1)
    counted = f"negative: {negative.sum()}" + " or more" * bool(negative.all())
    ax.scatter(ranks[negative], values[negative], size, PALETTE[5], label=counted, zorder=3)
    if not negative.all():
        hollow = {"facecolors": "white", "edgecolors": MUTED, "linewidths": 0.8, "zorder": 3}
        ax.scatter(ranks[~negative], values[~negative], size, label="the rest", **hollow)
    if low.margin > 0.01 * (max(values.max(), 0) - values.min()):  # a thinner band cannot be seen
        ax.axhspan(-low.margin, 0, color=GREY, alpha=0.3, linewidth=0, label="within noise")


def _dot_size(count: int) -> float:
    return float(np.clip(900 / count, 5, 36))
