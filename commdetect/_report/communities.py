"""The table of communities: size, cohesion and leading members."""

from typing import Any

import numpy as np

from .._graph.group_weights import group_weights
from .._results.summary import plural
from ..plot._marks import legible_on
from ..plot._subject import Subject
from .markup import section, text

_ROWS_IN_VIEW = 12  # the rest unfold on a click
_MOST_ROWS = 1_000  # keeps the page quick to open; the labels file has everything
_LEADERS = 5
_LONGEST_NAME = 80


def community_section(subject: Subject, stability: Any) -> str:
    """Small components come last, so they are the first to be left out."""
    groups = subject.order[:_MOST_ROWS]
    if not len(groups):
        return ""
    steadiness = None if stability is None else _steadiness(subject, stability)
    rows = _rows(subject, groups, steadiness)
    head = _head(steadiness is not None)
    in_view = len(rows) if len(rows) <= _ROWS_IN_VIEW + 3 else _ROWS_IN_VIEW
    parts = [_table(head, rows[:in_view])]
    proper = max(in_view, len(subject.proper))
    for folded, what in (
        (rows[in_view:proper], ("more community", "more communities")),
        (rows[proper:], ("small component",)),
    ):
        if folded:
            summary = f"<summary>{plural(len(folded), *what)}</summary>"
            parts.append(f"<details>{summary}{_table(head, folded)}</details>\n")
    if len(rest := subject.order[_MOST_ROWS:]):
        left_out = f"{plural(len(rest), 'more group')}, {plural(subject.sizes[rest].sum(), 'node')}"
        parts.append(f'<p class="note">Not listed: {left_out}. <code>-o</code> writes all.</p>\n')
    kind = "edge weight" if subject.graph._adjacency.weighted else "edge ends"
    note = (
        f"Inside is the share of the members' {kind} that stays in the community. Nearest is the "
        "one that gets the largest part of the rest. Leading members have the most ties inside."
    )
    return section("Communities", note, *parts)


def _steadiness(subject: Subject, stability: Any) -> np.ndarray:
    """NaN for a group that was not tested, whose 0 would read as a bad score."""
    tested = np.bincount(subject.labels, stability.scored) > 0
    return np.where(tested, stability.by_community, np.nan)


def _head(with_stability: bool) -> str:
    stability = '<th class="number">Stability</th>' if with_stability else ""
    return (
        '<thead><tr><th class="group">No.</th><th class="number">Nodes</th><td class="bar"></td>'
        f'<th class="number">Inside</th>{stability}<th class="nearest">Nearest</th>'
        '<th class="members">Leading members</th></tr></thead>'
    )


def _table(head: str, rows: list[str]) -> str:
    return f"<table>{head}<tbody>\n{''.join(rows)}</tbody></table>\n"


def _rows(subject: Subject, groups: np.ndarray, steadiness: np.ndarray | None) -> list[str]:
    inside, volume = group_weights(subject.graph._adjacency, subject.labels)
    ties = subject.between[groups]
    largest = subject.sizes.max()
    rows = []
    for row, (group, leaders) in enumerate(zip(groups, _leaders(subject, groups), strict=True)):
        size = subject.sizes[group]
        bar = f"width:{size / largest:.1%};background:{subject.colour_codes([group])[0]}"
        share = f"{inside[group] / volume[group]:.0%}" if volume[group] else "–"
        entries = slice(*ties.indptr[row : row + 2])
        others, weights = ties.indices[entries], ties.data[entries]
        nearest = _badge(subject, others[weights.argmax()]) if len(others) else "–"
        steady = (
            "" if steadiness is None else f'<td class="number">{_score(steadiness[group])}</td>'
        )
        names = " ".join(_name(subject.graph._names[node]) for node in leaders.tolist())
        rows.append(
            f'<tr><th class="group">{_badge(subject, group)}</th><td class="number">{size:,}</td>'
            f'<td class="bar"><i style="{bar}"></i></td><td class="number">{share}</td>{steady}'
            f'<td class="nearest">{nearest}</td><td class="members">{names}</td></tr>\n'
        )
    return rows


def _leaders(subject: Subject, groups: np.ndarray) -> list[np.ndarray]:
    """The members with the most weight inside their group; of equals, those with most in all."""
    adjacency, labels = subject.graph._adjacency, subject.labels
    inside = np.repeat(labels, adjacency.degrees()) == labels[adjacency.indices]
    within = adjacency.row_sums(inside * adjacency.weights if adjacency.weighted else inside)
    order = np.lexsort((-adjacency.strengths(), -within, labels))
    starts = np.cumsum(subject.sizes) - subject.sizes
    return [order[starts[group] :][: min(subject.sizes[group], _LEADERS)] for group in groups]


def _badge(subject: Subject, group: int) -> str:
    ink = legible_on(subject.colours(np.array([group]))[0])
    look = f"background:{subject.colour_codes([group])[0]};color:{ink}"
    return f'<span class="badge" style="{look}">{group}</span>'


def _name(node: Any) -> str:
    """`bdi` keeps a name that is written from right to left from reordering its neighbours."""
    name = str(node)
    return f"<bdi>{text(name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + '…')}</bdi>"


def _score(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:.2f}"
