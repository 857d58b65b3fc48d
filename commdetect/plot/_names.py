"""The names of nodes, written where they cover no others."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _marks
from ._style import INK

_LONGEST = 22
_LETTER = 0.6  # the mean width of a letter, against the size of the font
_LINE = 1.25


def short(node: Any, longest: int = _LONGEST) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in str(node))
    return name if len(name) <= longest else name[: longest - 1] + "…"


def in_font(text: str) -> bool:
    """Whether the font has all the letters. matplotlib would warn, and draw empty boxes."""
    from matplotlib import font_manager

    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(font.get_char_index(ord(letter)) for letter in text)


def letters_in(width: float, size: float) -> int:
    """How many letters of this size fit in a width, both in points."""
    return int(width / (_LETTER * size))


def in_turns(groups: Iterable[np.ndarray], each: int) -> np.ndarray:
    """The first member of every group, then the second of every group, and so on."""
    firsts = [group[:each].tolist() for group in groups]
    return np.array([row[turn] for turn in range(each) for row in firsts if turn < len(row)], int)


class Lettering:
    """Remembers what room is taken. `scale` is the points in one unit of the data."""

    def __init__(self, ax: Any, scale: float) -> None:
        self.ax, self.scale = ax, scale
        self._middles = self._halves = np.empty(0, dtype=complex)  # of the boxes taken

    def half_box(self, text: str, size: float) -> complex:
        return complex(_LETTER * len(text) + 0.3, _LINE) * size / self.scale / 2

    def reserve(self, middle: Any, half: Any) -> None:
        self._middles = np.append(self._middles, middle)
        self._halves = np.append(self._halves, half)

    def _is_free(self, middle: complex, half: complex) -> bool:
        away, reach = self._middles - middle, self._halves + half
        return not ((np.abs(away.real) < reach.real) & (np.abs(away.imag) < reach.imag)).any()

    def beside(
        self, text: str, point: complex, radius: float, size: float, *, force: bool = False
    ) -> bool:
        """Write under a dot, or else on another side. Returns whether there was room."""
        half = self.half_box(text, size)
        down, right = -1j * (radius + half.imag), radius + half.real
        spots = [point + step for step in (down, -down, right, -right)]
        return self.write(text, spots, size, force=force)

    def write(self, text: str, spots: list[complex], size: float, *, force: bool = False) -> bool:
        """Write at the first free spot; with `force`, at the first one if none is free."""
        from matplotlib.patheffects import withStroke

        half = self.half_box(text, size)
        free = [spot for spot in spots if self._is_free(spot, half)] + spots * force
        if free:
            self.reserve(free[0], half)
            outline = [withStroke(linewidth=0.27 * size, foreground="white")]
            _marks.words(self.ax, free[0], text, color=INK, fontsize=size, path_effects=outline)
        return bool(free)
