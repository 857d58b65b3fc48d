"""A graph with its communities as GraphML or GEXF.

The lines are streamed: a library's writer first builds the whole document in memory, at several
hundred bytes for each edge.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from xml.sax.saxutils import escape

import numpy as np

from ... import __version__
from ..._graph.graph import Graph
from ...plot._layout import is_drawable, lay_out
from ...plot._subject import Subject
from .names import text_names
from .tables import edges_of

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A parser turns raw tabs and line ends in an attribute into spaces.
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_GEPHI_UNIT = 20  # Gephi's default node has radius 10, and a node of the layout about a half


def xml_names(nodes: Sequence[Hashable]) -> list[str]:
    names = text_names(nodes)
    for name in filter(_NOT_IN_XML.search, names):
        raise ValueError(f"node {name!r} has a character that XML cannot hold: write CSV or JSON")
    return [escape(name, _ENTITIES) for name in names]


def graphml_lines(graph: Graph, labels: np.ndarray | None) -> Iterator[str]:
    """Cytoscape shows the attribute `name`, and Gephi the node's id."""
    names = xml_names(graph.nodes)
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield f"<!-- commdetect {__version__} -->\n"
    yield '<key id="name" for="node" attr.name="name" attr.type="string"/>\n'
    if labels is not None:
        yield '<key id="community" for="node" attr.name="community" attr.type="int"/>\n'
    yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield '<graph edgedefault="undirected">\n'
    for node, name in enumerate(names):
        community = "" if labels is None else f'<data key="community">{labels[node]}</data>'
        yield f'<node id="{name}"><data key="name">{name}</data>{community}</node>\n'
    for source, target, weight in edges_of(graph):
        yield (
            f'<edge source="{names[source]}" target="{names[target]}">'
            f'<data key="weight">{weight!r}</data></edge>\n'
        )
    yield "</graph>\n</graphml>\n"


def gexf_lines(graph: Graph, labels: np.ndarray | None) -> Iterator[str]:
    """Version 1.2, which more programs read than 1.3."""
    names = xml_names(graph.nodes)
    space = "http://www.gexf.net/1.2draft"
    yield _DECLARATION + f'<gexf xmlns="{space}" xmlns:viz="{space}/viz" version="1.2">\n'
    yield f"<meta><creator>commdetect {__version__}</creator></meta>\n"
    yield '<graph mode="static" defaultedgetype="undirected">\n'
    if labels is not None:
        yield '<attributes class="node">'
        yield '<attribute id="community" title="community" type="integer"/></attributes>\n'
    yield "<nodes>\n"
    details = [""] * len(names) if labels is None else _gexf_details(Subject(graph, labels))
    for name, detail in zip(names, details, strict=True):
        yield f'<node id="{name}" label="{name}">{detail}</node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (source, target, weight) in enumerate(edges_of(graph)):
        ends = f'source="{names[source]}" target="{names[target]}"'
        yield f'<edge id="{number}" {ends} weight="{weight!r}"/>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _gexf_details(subject: Subject) -> Iterator[str]:
    """Each node's community and colour, and its place in the picture if there can be one."""
    colours = (subject.colours(np.arange(len(subject.sizes))) * 255).round().astype(int).tolist()
    drawn = len(subject.graph) and is_drawable(subject)
    points = lay_out(subject).points * _GEPHI_UNIT if drawn else None
    for node, label in enumerate(subject.labels.tolist()):
        red, green, blue = colours[label]
        detail = f'<attvalues><attvalue for="community" value="{label}"/></attvalues>'
        detail += f'<viz:color r="{red}" g="{green}" b="{blue}"/>'
        if points is not None:
            place = f'x="{points[node].real:.1f}" y="{points[node].imag:.1f}" z="0.0"'
            detail += f'<viz:position {place}/><viz:size value="{_GEPHI_UNIT / 2}"/>'
        yield detail


WRITERS = {"graphml": graphml_lines, "gexf": gexf_lines}
