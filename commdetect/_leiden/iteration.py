"""One pass up through ever coarser graphs, and back down."""

from typing import NamedTuple

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.labels import compact, group_count
from .._runtime.threads import ThreadPool
from .aggregate import aggregate, refine_groups
from .move import ON_THE_WAY_UP, Level, move_nodes

# A level with nearly the nodes of the one below takes as much memory, and adds little.
_WORTH_KEEPING = 0.6


class Step(NamedTuple):
    """A level, and the node of the next level that each of its nodes went into."""

    level: Level
    blocks: np.ndarray
    groups: np.ndarray  # as single moves left them


def base_level(adjacency: Adjacency) -> Level:
    return Level(adjacency, adjacency.strengths())


def ascend(
    level: Level,
    labels: np.ndarray | None,
    resolution: float,
    rng: np.random.Generator,
    pool: ThreadPool,
) -> list[Step]:
    """Move and aggregate until nothing merges. The nodes of the last level are the groups."""
    steps: list[Step] = []
    labels = np.arange(level.adjacency.n) if labels is None else labels
    while True:
        n = level.adjacency.n
        labels = compact(move_nodes(level, labels, resolution, rng, pool, negligible=ON_THE_WAY_UP))
        blocks = refine_groups(level, labels, resolution, rng, pool)
        if group_count(blocks) == n:
            return [*steps, Step(level, blocks, labels)]
        if steps and n > _WORTH_KEEPING * steps[-1].level.adjacency.n:
            steps[-1] = steps[-1]._replace(blocks=blocks[steps[-1].blocks])
        else:
            steps.append(Step(level, blocks, labels))
        level = aggregate(level, blocks, pool)
        above = np.empty(level.adjacency.n, dtype=np.int32)
        above[blocks] = labels
        labels = above


def descend(
    steps: list[Step],
    labels: np.ndarray,
    resolution: float,
    rng: np.random.Generator,
    pool: ThreadPool,
) -> np.ndarray:
    """Carry labels of the last step's blocks down to the first level, moving nodes on each."""
    for level, blocks, _ in reversed(steps):
        labels = move_nodes(level, labels[blocks], resolution, rng, pool)
    return compact(labels)


def leiden_iteration(
    level: Level,
    labels: np.ndarray | None,
    resolution: float,
    rng: np.random.Generator,
    pool: ThreadPool,
) -> np.ndarray:
    *steps, top = ascend(level, labels, resolution, rng, pool)
    return descend(steps, top.blocks, resolution, rng, pool)
