"""Circles, lines and text at points that are complex numbers."""

from typing import Any

import numpy as np

from ._style import bare


def coordinates(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def circles(ax: Any, centres: np.ndarray, radii: np.ndarray, **style: Any) -> None:
    """Their size is in the units of the data, so the picture is the same at any figure size."""
    from matplotlib.collections import EllipseCollection

    place = {"units": "xy", "offsets": coordinates(centres), "offset_transform": ax.transData}
    ax.add_collection(EllipseCollection(2 * radii, 2 * radii, 0, **place, **style), autolim=False)


def lines(ax: Any, paths: np.ndarray, **style: Any) -> None:
    """One through the points of each row of `paths`."""
    from matplotlib.collections import LineCollection

    segments: Any = coordinates(paths)
    ax.add_collection(LineCollection(segments, **style), autolim=False)


def polygons(ax: Any, corners: np.ndarray, **style: Any) -> None:
    """One for each row of `corners`."""
    from matplotlib.collections import PolyCollection

    shapes: Any = coordinates(corners)
    ax.add_collection(PolyCollection(shapes, **style), autolim=False)


def squares(ax: Any, centres: np.ndarray, radii: np.ndarray, **style: Any) -> None:
    """Each with the area of the circle of its radius."""
    corners = np.sqrt(np.pi) / 2 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    polygons(ax, centres[:, None] + radii[:, None] * corners, **style)


def arrowheads(ax: Any, tips: np.ndarray, heads: np.ndarray, **style: Any) -> None:
    """`heads` run from the middle of each base to its tip."""
    corners = np.array([0, -1 + 0.38j, -1 - 0.38j])
    polygons(ax, tips[:, None] + heads[:, None] * corners, linewidths=0, **style)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.abs(vectors), 1e-12)


def badge(ax: Any, point: complex, group: int, colour: np.ndarray, size: float) -> None:
    """A community's number on its colour."""
    box = {"boxstyle": "round,pad=0.25", "fc": colour, "ec": "white", "lw": 0.8}
    look = {"color": legible_on(colour), "fontsize": size, "fontweight": "bold"}
    words(ax, point, str(group), bbox=box, **look)


def words(ax: Any, point: complex, text: str, **style: Any) -> None:
    """Plain text: a dollar sign in a name starts no formula."""
    plain = {"parse_math": False, "usetex": False, "ha": "center", "va": "center_baseline"}
    ax.text(point.real, point.imag, text, **{**plain, "zorder": 5, **style})


def frame(ax: Any, centres: np.ndarray, radii: np.ndarray) -> float:
    """Fit the view to these discs. Returns the typographic points in one unit of the data."""
    low = (coordinates(centres) - radii[:, None]).min(axis=0)
    high = (coordinates(centres) + radii[:, None]).max(axis=0)
    margin = 0.02 * (high - low).max()
    low, high = low - margin, high + margin
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    bare(ax)
    return float((size_in_points(ax) / (high - low)).min())


def size_in_points(ax: Any) -> np.ndarray:
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.size * 72 / ax.figure.dpi


def paler(colours: np.ndarray, strength: Any) -> np.ndarray:
    """Mix with white."""
    return 1 - strength * (1 - colours)


def legible_on(colour: np.ndarray) -> str:
    """Black or white, whichever contrasts more with this colour."""
    return "black" if colour**2.2 @ [0.2126, 0.7152, 0.0722] > 0.18 else "white"
