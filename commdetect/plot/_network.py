"""The graph, coloured and laid out by community."""

from typing import Any

import numpy as np

from .._runtime import checks
from . import _marks
from ._community import draw_community
from ._layout import Layout, is_drawable, lay_out
from ._map import draw_map
from ._names import Lettering, in_turns
from ._nodes import Dots, kind_note
from ._style import axes_or_new, footnote, joined, nothing_to_show
from ._subject import Subject, subject_of

_HALO = 0.45  # how far a community's disc reaches past its nodes
_LEADERS = 40  # names in all: more would hide the graph
_LEADERS_EACH = 5
_SMALLEST_NUMBERED = 9  # points of radius; the number would hide a smaller disc


def graph(
    graph: Any,
    partition: Any = None,
    *,
    ax: Any = None,
    kind: str = "auto",
    names: bool | None = None,
    community: int | None = None,
) -> Any:
    """Draw the graph with each community in a disc of its own colour.

    A node's size shows its degree. Small components are grey, in rows below the rest. Negative
    edges are red, arcs have arrowheads, and the columns of a two-mode graph are squares.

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
        True writes every node's name, and False none. By default all are written for up to 80
        nodes, and otherwise those of each community's leading members, if the font has their
        letters. ``Graph(..., name=)`` chooses the attribute to write.
    community
        Draw only the community with this number, and the bridges to those nearest to it.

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
    if community is None:
        return draw_graph(axes_or_new(ax, 8, 6.4), subject, kind, names)
    if kind == "map":
        raise ValueError("kind='map' shows all communities: leave out kind or community")
    community = checks.whole_number("community", community, 0, len(subject.sizes) - 1)
    return draw_community(axes_or_new(ax, 8, 6.4), subject, community, names)


def draw_graph(ax: Any, subject: Subject, kind: str = "auto", names: bool | None = None) -> Any:
    if not len(subject.graph):
        return nothing_to_show(ax, "The graph has no nodes")
    if kind == "map" or (kind == "auto" and not is_drawable(subject)):
        return draw_map(ax, subject, names)
    layout, edges = lay_out(subject), subject.edges()
    scale = _marks.frame(ax, layout.centres, layout.radii + 2 * _HALO)
    lettering = Lettering(ax, scale)
    numbered = _draw_discs(lettering, subject, layout)
    dots = Dots(ax, subject, np.arange(len(subject.graph)), layout.points, scale)
    dots.draw_edges(edges)
    dots.draw_nodes()
    leaders = in_turns((subject.leading[group] for group in numbered), _LEADERS_EACH)[:_LEADERS]
    named = dots.draw_names(lettering, names, leaders)
    footnote(ax, joined(named, kind_note(subject.graph, len(edges.sources))))
    return ax


def _draw_discs(lettering: Lettering, subject: Subject, layout: Layout) -> np.ndarray:
    """A pale disc under each community. Returns those that have their number on the rim."""
    ax, scale, groups = lettering.ax, lettering.scale, subject.proper
    centres, radii = layout.centres[groups], layout.radii[groups] + _HALO
    colours = subject.colours(groups)
    # It veils the edges that only pass by, and lies under the community's own.
    veil = _marks.paler(colours, 0.2)
    _marks.circles(ax, centres, radii, color=veil, alpha=0.55, linewidths=0, zorder=2.5)
    numbered = groups[radii * scale >= _SMALLEST_NUMBERED]
    for group, centre, radius, colour in zip(numbered, centres, radii, colours, strict=False):
        size = np.clip(0.3 * radius * scale, 6, 12)
        point = centre + (radius + 0.3 * size / scale) * np.exp(0.72j * np.pi)
        _marks.badge(ax, point, group, colour, size)
        lettering.reserve(point, lettering.half_box(str(group), 1.25 * size))
    return numbered
