"""The graph, coloured and laid out by community."""

from typing import Any

import numpy as np

from .._runtime import checks
from . import _marks
from ._layout import Layout, is_drawable, lay_out
from ._map import draw_map
from ._style import INK, MUTED, axes_or_new, nothing_to_show
from ._subject import Subject, subject_of

_MOST_NAMED = 80  # more names than this cover each other
_LONGEST_NAME = 14
_MOST_VECTOR_EDGES = 5_000  # more make a PDF or an SVG slow to open, so they go in as pixels
_HALO = 0.45  # how far a community's disc reaches past its nodes


def graph(
    graph: Any,
    partition: Any = None,
    *,
    ax: Any = None,
    kind: str = "auto",
    names: bool | None = None,
) -> Any:
    """Draw the graph with each community in a disc of its own colour.

    A node's size shows its degree. Small components are grey, in rows below the rest.

    Parameters
    ----------
    graph, partition
        A `Partition` alone; or a graph and its labels, mapping, list of sets or `Partition`; or
        a graph alone, whose communities are then detected.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    kind
        "nodes" draws every node. "map" draws one circle for each community, and lines for the
        edges between them. "auto" takes the map above 10,000 nodes or 200,000 edges.
    names
        Whether to write the nodes' names. By default they are written for up to 80 nodes, if
        the font has their letters. ``Graph(..., name=)`` chooses the attribute to write.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = graph([("a", "b"), ("b", "c"), ("c", "d")], [0, 0, 1, 1])
    >>> [text.get_text() for text in ax.texts]
    ['0', '1', 'a', 'b', 'c', 'd']
    """
    checks.one_of("kind", kind, ("auto", "nodes", "map"))
    names = names if names is None else checks.flag("names", names)
    subject = subject_of(graph, partition)
    return draw_graph(axes_or_new(ax, 8, 6.4), subject, kind, names)


def draw_graph(ax: Any, subject: Subject, kind: str = "auto", names: bool | None = None) -> Any:
    if not len(subject.graph):
        return nothing_to_show(ax, "The graph has no nodes")
    if kind == "map" or (kind == "auto" and not is_drawable(subject)):
        return draw_map(ax, subject)
    layout = lay_out(subject)
    colours = subject.colours(np.arange(len(subject.sizes)))
    scale = _marks.frame(ax, layout.centres, layout.radii + 2 * _HALO)
    _draw_discs(ax, subject, layout, colours, scale)
    _draw_edges(ax, subject, layout.points, colours, scale)
    radii = _draw_nodes(ax, subject, layout.points, colours, scale)
    if names or (names is None and _can_name(subject)):
        _draw_names(ax, subject, layout.points - 1j * (radii + 0.04), scale)
    return ax


def _draw_discs(
    ax: Any, subject: Subject, layout: Layout, colours: np.ndarray, scale: float
) -> None:
    """A pale disc under each community, with its number on the rim."""
    groups = subject.proper
    centres, radii = layout.centres[groups], layout.radii[groups] + _HALO
    # It veils the edges that only pass by, and lies under the community's own.
    veil = _marks.paler(colours[groups], 0.2)
    _marks.circles(ax, centres, radii, color=veil, alpha=0.55, linewidths=0, zorder=2.5)
    for group, centre, radius in zip(groups, centres, radii, strict=True):
        if radius * scale < 9:  # the number would hide its disc
            break
        size = np.clip(0.3 * radius * scale, 6, 12)
        _marks.words(
            ax,
            centre + (radius + 0.3 * size / scale) * np.exp(0.72j * np.pi),
            str(group),
            color=_marks.legible_on(colours[group]),
            fontsize=size,
            fontweight="bold",
            bbox={"boxstyle": "round,pad=0.25", "fc": colours[group], "ec": "white", "lw": 0.8},
        )


def _draw_edges(
    ax: Any, subject: Subject, points: np.ndarray, colours: np.ndarray, scale: float
) -> None:
    """Edges inside a community take its colour. The more there are, the fainter each is."""
    adjacency, labels = subject.graph._adjacency, subject.labels
    rows = adjacency.rows()
    once = rows < adjacency.indices
    inside = labels[rows] == labels[adjacency.indices]
    for is_inside, darkest in ((False, 0.45), (True, 0.6)):
        chosen = np.flatnonzero(once & (inside == is_inside))
        if not len(chosen):
            continue
        starts, ends = points[rows[chosen]], points[adjacency.indices[chosen]]
        width = np.clip(0.06 * scale, 0.3, 1.1)
        widths = (
            np.sqrt(adjacency.weights[chosen] / adjacency.weights.mean())
            if adjacency.weighted
            else 1
        )
        # The ink of all the lines, over the area of all the discs.
        layers = np.abs(starts - ends).sum() * width / scale / (np.pi * len(points))
        _marks.lines(
            ax,
            starts,
            ends,
            colors=colours[labels[rows[chosen]]] if is_inside else MUTED,
            linewidths=width * np.clip(widths, 0.3, 3),
            alpha=np.clip(darkest * (0.8 if is_inside else 0.4) / layers, 0.012, darkest),
            zorder=2 + is_inside,
            rasterized=subject.graph._edge_count > _MOST_VECTOR_EDGES,
        )


def _draw_nodes(
    ax: Any, subject: Subject, points: np.ndarray, colours: np.ndarray, scale: float
) -> np.ndarray:
    degrees = subject.graph._adjacency.degrees() + 1.0
    typical = np.clip(5.5 / scale, 0.12, 0.5)  # a dot of about 5 points, while there is room
    radii = typical * np.clip((degrees / degrees.mean()) ** 0.4, 0.6, 2.2)
    order = np.argsort(degrees, kind="stable")
    _marks.circles(
        ax,
        points[order],
        radii[order],
        facecolors=colours[subject.labels[order]],
        edgecolors="white",
        linewidths=min(0.06 * scale, 0.9),
        zorder=4,
    )
    return radii


def _short(node: Any) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in str(node))
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _can_name(subject: Subject) -> bool:
    from matplotlib import font_manager

    if len(subject.graph) > _MOST_NAMED:
        return False
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    letters = set("".join(map(_short, subject.graph._names)))
    return all(font.get_char_index(ord(letter)) for letter in letters)


def _draw_names(ax: Any, subject: Subject, points: np.ndarray, scale: float) -> None:
    from matplotlib.patheffects import withStroke

    outline = [withStroke(linewidth=1.6, foreground="white")]
    size = np.clip(0.36 * scale, 4, 9)
    for node, point in zip(subject.graph._names, points, strict=True):
        _marks.words(
            ax, point, _short(node), va="top", color=INK, fontsize=size, path_effects=outline
        )
