"""The coarse and the fine partition, and the choice between them."""

import math
from typing import NamedTuple

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.group_weights import are_cliques
from .._graph.labels import group_count
from .._runtime.jit import compiled
from .._runtime.threads import CHUNK, ThreadPool, row_spans
from .aggregate import aggregate
from .iteration import Level, ascend, descend
from .objective import Objective

_MOST_RESOLUTION_STEPS = 3
_RESOLUTION_SETTLED = 0.15  # partitions change slowly with γ: a smaller step is not worth a run
# If coarse groups only lump fine ones at random, they score about 0 on the edges between fine
# groups (under 0.07 on LFR graphs). Where they mean something, they score 0.2 to 0.6.
_MEANINGFUL = 0.15
_BEYOND_CHANCE = 1.25  # sparse random graphs reach 1.0 to 1.2 times 1/√c
# Groups with a scale of their own, such as cliques, stay whole at twice their resolution. In a
# hierarchy without one, that raises their number by half or more.
_PLATEAU_SPAN, _PLATEAU_GROWTH = 2, 1.1


class Scale(NamedTuple):
    labels: np.ndarray
    resolution: float
    settled: bool = False  # no further run can improve it


def implied_resolution(groups: Objective, total: float) -> float:
    """The γ at which modularity is the likelihood of the groups' own block model (Newman, 2016)."""
    between, expected = groups.adjacency.strengths().sum(), groups.null.within().sum()
    if groups.adjacency.n < 2 or between <= 0 or max(between, expected) >= total:
        return 1.0
    inner, outer = (total - between) / expected, between / (total - expected)
    return float((inner - outer) / math.log(inner / outer)) if inner > outer else 1.0


def coarse_and_fine(
    base: Objective, rng: np.random.Generator, pool: ThreadPool
) -> tuple[Scale, Scale, bool]:
    """Modularity's own partition, one at the resolution it implies, and whether that is better."""
    pool.stage("coarse level")
    total = base.adjacency.strengths().sum()
    *steps, top = ascend(base, None, rng, pool)
    coarse = Scale(descend([*steps, top], rng, pool), 1.0)
    pool.stage("fine level")
    if steps and are_cliques(base.adjacency, cliques := steps[0].groups):
        resolution = max(implied_resolution(aggregate(base, cliques, pool), total), 1.0)
        return coarse, Scale(cliques, resolution, settled=True), True
    depth = min(1 if len(base.adjacency.indices) > CHUNK else 0, len(steps))
    steps, resolution = (
        [*steps, top][: 2 * depth + 1],
        max(implied_resolution(top.objective, total), 1.0),
    )
    del top
    for _ in range(_MOST_RESOLUTION_STEPS if resolution > 1 else 0):
        implied = implied_resolution(
            ascend(steps[-1].objective.at(resolution), None, rng, pool)[-1].objective, total
        )
        before, resolution = resolution, max(implied, resolution)
        if resolution < before * (1 + _RESOLUTION_SETTLED):
            break
    del steps[depth + 1 :]
    if resolution == 1:
        return coarse, coarse, False
    climbed = ascend(
        steps[depth].objective.at(resolution), steps[depth].groups if depth else None, rng, pool
    )
    fine = Scale(descend(steps[:depth] + climbed, rng, pool), resolution)
    if group_count(fine.labels) <= group_count(coarse.labels):
        return coarse, fine, False
    better = _only_lumps(base, coarse.labels, fine.labels, pool) or _has_a_scale(
        climbed, resolution, rng, pool
    )
    return coarse, fine, better


def _has_a_scale(
    steps: list[Level], resolution: float, rng: np.random.Generator, pool: ThreadPool
) -> bool:
    """Whether the groups stay whole at a higher resolution. Small levels are asked first."""
    most = _PLATEAU_GROWTH * steps[-1].n
    levels = [
        step.objective.at(_PLATEAU_SPAN * resolution) for step in reversed(steps) if step.n > most
    ]
    return all(ascend(level, None, rng, pool)[-1].n <= most for level in levels)


def _only_lumps(base: Objective, coarse: np.ndarray, fine: np.ndarray, pool: ThreadPool) -> bool:
    """Whether the coarse groups fit the edges between fine groups no better than chance allows.

    Chance gives a modularity near 1/√c, if a fine group has c such edges.
    """
    adjacency, by_node = base.adjacency, np.empty(base.adjacency.n)
    inside = sum(pool.over(row_spans(adjacency.indptr), _between, adjacency, coarse, fine, by_node))
    volumes = np.bincount(coarse, by_node)
    score = inside / volumes.sum() - (volumes @ volumes) / volumes.sum() ** 2
    edges_each = (
        volumes.sum() / adjacency.strengths().sum() * len(adjacency.indices) / group_count(fine)
    )
    return bool(score < max(_MEANINGFUL, _BEYOND_CHANCE / math.sqrt(edges_each)))


@compiled
def _between(
    start: int,
    stop: int,
    adjacency: Adjacency,
    coarse: np.ndarray,
    fine: np.ndarray,
    volumes: np.ndarray,
) -> float:
    """Each node's weight to other fine groups, and the total of it that stays in a coarse one."""
    inside = 0.0
    for node in range(start, stop):
        volumes[node] = 0.0
        for entry in range(adjacency.indptr[node], adjacency.indptr[node + 1]):
            other = np.uint32(adjacency.indices[entry])
            weight = (adjacency.weights[entry] if adjacency.weights.size else 1.0) * (
                fine[other] != fine[node]
            )
            volumes[node] += weight
            inside += weight * (coarse[other] == coarse[node])
    return inside
