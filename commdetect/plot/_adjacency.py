"""The adjacency matrix in block order."""

from typing import Any

import numpy as np

from .._runtime.threads import row_spans
from ._style import GREY, INK, MUTED, axes_or_new, footnote, nothing_to_show
from ._subject import Subject, subject_of

_MOST_CELLS = 300  # along a side: each then has a pixel or more in a figure of ordinary size
_ENTRIES_AT_ONCE = 1 << 22  # bounds the memory on large graphs
_NUMBER_ROOM = 0.055  # of the side: closer numbers would collide


def adjacency(graph: Any, partition: Any = None, *, ax: Any = None) -> Any:
    """Draw the adjacency matrix with the nodes sorted by community, and then by degree.

    Edges inside a community have its colour, and those between two are dark grey. Above 300
    nodes, a cell stands for several, and is darker the more weight it holds.

    Parameters
    ----------
    graph, partition, ax
        As for `commdetect.plot.graph`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> adjacency([(0, 1), (2, 3)], [0, 0, 1, 1]).images[0].get_array().shape
    (4, 4, 4)
    """
    subject = subject_of(graph, partition)
    return draw_adjacency(axes_or_new(ax, 6, 6), subject)


def draw_adjacency(ax: Any, subject: Subject) -> Any:
    n = len(subject.graph)
    if not n:
        return nothing_to_show(ax, "The graph has no nodes")
    step = -(-n // _MOST_CELLS)
    image = _image(subject, step)
    side = len(image) * step
    ax.imshow(image, extent=(0, side, side, 0), interpolation="nearest", zorder=2)
    _mark_blocks(ax, subject)
    ax.set(xlim=(0, n), ylim=(n, 0))
    ax.spines[:].set_color(GREY)
    cell = f"; a cell is {step:,} × {step:,} nodes" if step > 1 else ""
    footnote(ax, f"Nodes by community, then by degree{cell}")
    return ax


def _image(subject: Subject, step: int) -> np.ndarray:
    """Red, green, blue and opacity of each cell."""
    from matplotlib.colors import to_rgb

    labels = subject.labels
    order = np.lexsort((-subject.graph._adjacency.degrees(), np.argsort(subject.order)[labels]))
    between, inside = _cell_weights(subject, np.argsort(order) // step)
    total = inside + between
    middles = np.minimum(np.arange(len(total)) * step + step // 2, len(order) - 1)
    row_colours = subject.colours(labels[order[middles]])[:, None, :]
    colours = np.where((inside >= between)[..., None], row_colours, to_rgb(INK))
    if not total.any():
        return np.dstack([colours, total])
    # Neither a few cells of hubs nor the many between thin blocks may set the scale.
    full = max(np.quantile(total[part > 0], 0.8) for part in (inside, between) if part.any())
    shade = np.minimum(total / full, 1)
    faintest = 0.35 * (1 - np.count_nonzero(total) / total.size)  # a lone edge must still show
    opacity = np.where(total > 0, faintest + (1 - faintest) * shade, 0)
    return np.dstack([colours, opacity * np.where(inside >= between, 1, 0.7)])


def _cell_weights(subject: Subject, cells: np.ndarray) -> np.ndarray:
    """The weight between communities in each cell, and the weight inside them."""
    links, labels = subject.graph._adjacency, subject.labels
    side, degrees = int(cells.max()) + 1, links.degrees()
    sums = np.zeros(2 * side * side)
    for start, stop in row_spans(links.indptr, _ENTRIES_AT_ONCE):
        entries = slice(links.indptr[start], links.indptr[stop])
        rows = np.repeat(np.arange(start, stop), degrees[start:stop])
        columns = links.indices[entries]
        keys = ((labels[rows] == labels[columns]) * side + cells[rows]) * side + cells[columns]
        sums += np.bincount(keys, links.weights[entries] if links.weighted else None, len(sums))
    return sums.reshape(2, side, side)


def _mark_blocks(ax: Any, subject: Subject) -> None:
    """Tint and number the blocks that are large enough to see."""
    from matplotlib.patches import Rectangle

    n = len(subject.graph)
    groups = subject.proper[subject.sizes[subject.proper] * _MOST_CELLS >= 2 * n]
    sizes = subject.sizes[groups]
    starts = np.cumsum(sizes) - sizes
    for start, size, colour in zip(starts, sizes, subject.colours(groups), strict=True):
        look = {"facecolor": (*colour, 0.1), "edgecolor": colour, "linewidth": 0.6, "zorder": 1}
        ax.add_patch(Rectangle((start, start), size, size, **look))
    middles = starts + sizes / 2
    numbered: list[int] = []
    for block, middle in enumerate(middles):
        if not numbered or middle - middles[numbered[-1]] >= _NUMBER_ROOM * n:
            numbered.append(block)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(middles[numbered], map(str, groups[numbered]))
    ax.xaxis.tick_top()
    ax.tick_params(length=0, labelcolor=MUTED)
