"""A map of communities, for graphs too large to draw."""

from typing import Any

import numpy as np

from .._results.summary import plural
from . import _marks
from ._discs import MOST_PACKED, pack
from ._style import MUTED, footnote
from ._subject import Subject

_TIES_EACH = 3  # nearly all large communities touch, so only the strongest ties say anything
_CROWD = 30  # strong ties; more are drawn fainter, or they would fill the gaps


def draw_map(ax: Any, subject: Subject) -> Any:
    """One circle for each of the largest communities, its area in step with its size."""
    groups = (subject.proper if len(subject.proper) else subject.order)[:MOST_PACKED]
    centres, radii = pack(subject, groups), np.sqrt(subject.sizes[groups])
    colours = subject.colours(groups)
    scale = _marks.frame(ax, centres, radii)
    _draw_ties(ax, subject.between[groups][:, groups].toarray(), centres, radii * scale)
    _marks.circles(ax, centres, radii, facecolors=colours, edgecolors="white", zorder=2)
    for group, centre, radius, colour in zip(groups, centres, radii * scale, colours, strict=True):
        _name_circle(ax, group, subject.sizes[group], centre, radius, _marks.legible_on(colour))
    footnote(ax, _legend(subject, groups))
    return ax


def _draw_ties(ax: Any, between: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> None:
    strongest = np.zeros(between.shape, dtype=bool)
    np.put_along_axis(strongest, np.argsort(-between, kind="stable")[:, :_TIES_EACH], True, 1)
    one, other = np.nonzero(np.triu((strongest | strongest.T) & (between > 0)))
    if len(one):
        strength = between[one, other] / between.max()
        widths = 0.3 + strength * min(0.5 * np.median(radii), 14)
        alpha = (0.15 + 0.4 * np.sqrt(strength)) * min(1, (_CROWD / strength.sum()) ** 0.5)
        style = {"colors": MUTED, "linewidths": widths, "alpha": alpha, "zorder": 1}
        _marks.lines(ax, centres[one], centres[other], **style)


def _name_circle(ax: Any, group: int, size: int, centre: complex, radius: float, ink: str) -> None:
    """The number, and the size too, as far as a radius of this many points has room."""
    text = f"{group}\n{plural(size, 'node')}" if radius > 55 else str(group)
    fontsize = min(2.4 * radius / max(*map(len, text.split("\n")), 3), 12)
    if fontsize >= 4.5:
        _marks.words(ax, centre, text, color=ink, fontsize=fontsize, va="center")


def _legend(subject: Subject, groups: np.ndarray) -> str:
    legend = "Area: nodes in a community.  Lines: its strongest ties to others."
    if len(groups) < len(subject.sizes):
        share = subject.sizes[groups].sum() / len(subject.graph)
        legend += (
            f"\nShown: the largest {len(groups):,} of {len(subject.sizes):,} groups, "
            f"with {share:.1%} of the nodes."
        )
    return legend
