"""The page, from top to bottom."""

import os
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from .. import __version__
from .._io.writers.atomic import atomic_path
from .._io.writers.outcome import Outcome, agreement_line
from ..plot._adjacency import draw_adjacency
from ..plot._layout import is_drawable
from ..plot._network import draw_graph
from ..plot._sizes import draw_sizes
from ..plot._subject import Subject
from .communities import community_section
from .evidence import spectrum_section, trust_sections
from .markup import facts, pair, picture, section, text, tiles

_VERSION = 1
_CROWDED = 500  # nodes: more need the page's whole width, and would make a PNG of megabytes
# The browser itself then refuses to run a script or to fetch anything.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write(result: Any, path: str | os.PathLike[str], title: str | None) -> Path:
    with atomic_path(path) as temporary:
        temporary.write_text(page(Outcome(result, title or "the graph", "", {})), "utf-8")
    return Path(path)


def page(outcome: Outcome, tree: Any = None) -> str:
    """The whole report as HTML."""
    found = outcome.partition
    subject = Subject(found._graph, found._labels)
    lines = dict(found._facts())
    body = [
        _header(outcome.source, lines),
        tiles(_scores(outcome, subject)),
        _graph_section(subject),
        community_section(subject, outcome.stability),
        trust_sections(outcome),
        _adjacency_section(subject),
        pair(_sizes_section(subject), spectrum_section(outcome, len(subject.proper))),
        _provenance_section(outcome, lines["Method"]),
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<meta name="generator" content="commdetect {__version__}, report version {_VERSION}">\n'
        f"<title>Communities in {text(outcome.source)}</title>\n"
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}</style>\n"
        f"</head>\n<body>\n<main>\n{''.join(body)}</main>\n</body>\n</html>\n"
    )


def _header(source: str, lines: dict[str, str]) -> str:
    besides = (
        f'<p class="note">Besides: {text(lines["Besides"])}.</p>' if "Besides" in lines else ""
    )
    return (
        f"<header>\n<h1>Communities in {text(source)}</h1>\n"
        f'<p class="lede">{text(lines["Found"])}.</p>\n{besides}</header>\n'
    )


def _scores(outcome: Outcome, subject: Subject) -> list[tuple[str, str, str]]:
    found, sizes = outcome.partition, subject.sizes[subject.proper]
    span = " to ".join(f"{size:,}" for size in sorted({*sizes[:1], *sizes[-1:]}))
    scores = [
        ("Communities", f"{len(sizes):,}", f"of {span} nodes" if span else "none"),
        ("Modularity", f"{found.modularity:.3f}", "weight inside communities, beyond chance"),
        ("Coverage", f"{found.coverage:.3f}", "share of edges inside communities"),
        ("Performance", f"{found.performance:.3f}", "pairs linked inside or unlinked between"),
    ]
    if outcome.agreement is not None:
        overlap = f"{outcome.agreement['overlap']:.3f}"
        scores.append(("Overlap", overlap, "with the known labels; 0 by chance"))
    if outcome.stability is not None:
        stability = f"{outcome.stability.score:.3f}"
        scores.append(("Stability", stability, "with edges dropped; 0 by chance"))
    return scores


def _graph_section(subject: Subject) -> str:
    if is_drawable(subject):
        title = "The graph"
        note = "Each disc is a community. Larger dots have more edges, and grey lines join two "
        note += "communities." + " Small components are in grey, below." * bool(subject.small.any())
    else:
        title = "A map of the communities"
        note = "The graph is too large to draw node by node, so each circle is a community."
    size, kind = ((10.4, 8.6), "jpeg") if len(subject.graph) > _CROWDED else ((9, 6.2), "png")
    return section(title, note, picture(partial(draw_graph, subject=subject), size, title, kind))


def _adjacency_section(subject: Subject) -> str:
    title = "Adjacency in block order"
    note = (
        "Coloured marks are edges inside a community, and grey marks are edges between two. "
        "A dark patch off the diagonal shows two communities that are closely tied."
    )
    return section(title, note, picture(partial(draw_adjacency, subject=subject), (7, 7), title))


def _sizes_section(subject: Subject) -> str:
    title = "Community sizes"
    drawn = picture(partial(draw_sizes, subject=subject), (4.8, 3.5), title)
    return section(title, "From the largest down.", drawn)


def _provenance_section(outcome: Outcome, method: str) -> str:
    options = ", ".join(
        name.replace("_", "-") + ("" if value is True else f" = {value}")
        for name, value in outcome.options.items()
    )
    lines = [("Input", outcome.reading), ("Method", method), ("Options", options)]
    if outcome.agreement is not None:
        lines.append(("Known labels", agreement_line(outcome.agreement)))
    return section(
        "How this was made", "", facts([*lines, ("Software", f"commdetect {__version__}")])
    )
