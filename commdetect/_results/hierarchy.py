"""The result of `hierarchy`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.frozen import Frozen
from .partition import Partition, write_report
from .summary import plural


class Hierarchy(Frozen):
    """Nested communities, as `commdetect.hierarchy` returns them.

    Each community of a level lies within one of the level before. One that has no parts of its
    own is on all further levels too. Iterating yields the levels.
    """

    __module__ = "commdetect"  # pickles name the public path
    _levels: tuple[Partition, ...]

    def __init__(self) -> None:
        raise TypeError("a Hierarchy comes from commdetect.hierarchy(graph)")

    @property
    def levels(self) -> tuple[Partition, ...]:
        """The partitions, from coarse to fine."""
        return self._levels

    def to_frame(self) -> Any:
        """Return a pandas frame with the columns ``node``, ``level_0``, ``level_1`` and so on."""
        columns = {f"level_{depth}": level.labels.copy() for depth, level in enumerate(self)}
        return self._levels[0].to_frame().drop(columns="community").assign(**columns)

    def report(self, path: str | os.PathLike[str], *, title: str | None = None) -> Path:
        """Write a page on which to go down the levels, as `Partition.report` does.

        Returns the path of the file.
        """
        return write_report(self, path, title)

    def __iter__(self) -> Iterator[Partition]:
        return iter(self._levels)

    def __len__(self) -> int:
        return len(self._levels)

    def __str__(self) -> str:
        nodes = plural(len(self._levels[0].nodes), "node")
        lines = [f"{plural(len(self), 'level')} in a graph of {nodes}"]
        for depth, level in enumerate(self):
            largest = np.bincount(level.labels).max(initial=0)
            lines.append(
                f"  Level {depth}: {plural(level.k, 'group')} of up to {plural(largest, 'node')}, "
                f"modularity {level.modularity:.3f}"
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        counts = " > ".join(f"{level.k:,}" for level in self)
        return f"<Hierarchy: {len(self._levels[0].nodes):,} nodes in {counts} groups>"

    def _save(self) -> dict[str, Any]:
        return {"levels": self._levels}

    def _load(self, state: dict[str, Any]) -> None:
        vars(self)["_levels"] = tuple(state["levels"])


def hierarchy_of(levels: list[Partition]) -> Hierarchy:
    tree = Hierarchy.__new__(Hierarchy)
    tree._load({"levels": levels})
    return tree
