"""One Leiden iteration: up through ever coarser graphs, and back down."""

from typing import NamedTuple

import numpy as np

from .._graph.labels import compact, group_count
from .._runtime.threads import ThreadPool
from .aggregate import aggregate
from .move import ON_THE_WAY_UP, move_nodes
from .objective import Objective
from .refine import refine_groups

# A level with nearly the nodes of the one below takes as much memory, and adds little.
_WORTH_KEEPING = 0.6


class Level(NamedTuple):
    objective: Objective
    blocks: np.ndarray  # the node of the next level that each node went into
    groups: np.ndarray  # as single moves left them

    @property
    def n(self) -> int:
        return len(self.blocks)


def ascend(
    objective: Objective, labels: np.ndarray | None, rng: np.random.Generator, pool: ThreadPool
) -> list[Level]:
    """Move, refine and aggregate until nothing merges. The last level's nodes are the groups."""
    levels: list[Level] = []
    labels = np.arange(objective.adjacency.n) if labels is None else labels
    while True:
        labels = compact(move_nodes(objective, labels, rng, pool, negligible=ON_THE_WAY_UP))
        level = Level(objective, refine_groups(objective, labels, rng, pool), labels)
        if group_count(level.blocks) == level.n:
            return [*levels, level]
        if levels and level.n > _WORTH_KEEPING * levels[-1].n:
            levels[-1] = levels[-1]._replace(blocks=level.blocks[levels[-1].blocks])
        else:
            levels.append(level)
        objective = aggregate(objective, level.blocks, pool)
        labels = np.empty(objective.adjacency.n, dtype=np.int32)
        labels[level.blocks] = level.groups


def descend(
    levels: list[Level], rng: np.random.Generator, pool: ThreadPool, keep_groups: bool = False
) -> np.ndarray:
    """Carry the last level's groups down to the first, moving nodes on each at its resolution."""
    *lower, top = levels
    labels = top.blocks
    for objective, blocks, _ in reversed(lower):
        objective = objective.at(top.objective.resolution)
        labels = move_nodes(objective, labels[blocks], rng, pool, keep_groups=keep_groups)
    return compact(labels)


def leiden_iteration(
    objective: Objective, labels: np.ndarray | None, rng: np.random.Generator, pool: ThreadPool
) -> np.ndarray:
    """From `labels`, or from single nodes (Traag, Waltman and van Eck, 2019)."""
    return descend(ascend(objective, labels, rng, pool), rng, pool)
