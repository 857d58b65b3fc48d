"""The multilevel route's start: Leiden at the resolution that suits the graph."""

import math

import numpy as np

from .._constraints.constraints import Constraints
from .._constraints.exact_k import exactly
from .._graph.adjacency import Adjacency
from .._graph.labels import compact, contingency, group_count
from .._leiden.aggregate import aggregate
from .._leiden.consensus import consensus
from .._leiden.iteration import Level, ascend, descend, leiden_iteration
from .._leiden.move import move_nodes
from .._leiden.objective import Objective, modularity, modularity_score
from .._options import Options
from .._results.candidate import Candidate
from .._runtime.jit import compiled
from .._runtime.threads import ThreadPool, row_spans
from .cliques import are_cliques
from .seams import cuts_triangles
from .thresholds import LARGE, LUMPS, MINOR, MOSTLY, OVERFIT
from .views import View

_MOST_RESOLUTION_STEPS = 3
_RESOLUTION_SETTLED = 0.15  # partitions change slowly with γ: a smaller step is not worth a run


def multilevel_starts(view: View, constraints: Constraints, options: Options) -> list[Candidate]:
    """One partition; or a coarse and a fine one, where only the score can tell them apart."""
    rng, pool, k = options.rng, options.pool, constraints.k
    objective = options.objective_on(view.discounted(), view.kind)
    warm = constraints.start if constraints.start.size else None
    pool.stage("coarse level")
    # The discount weakens the small, dense groups that a fine level is for.
    if k is None and options.resolution is None and not view.corrected_for:
        starts = _coarse_or_fine(view, objective, warm, options)
    else:
        resolution, named = 1.0, "its own" if options.resolution is None else "that"
        if k is None:
            labels = leiden_iteration(objective, warm, rng, pool)
        elif warm is None:
            labels, resolution = exactly(objective, k, options.resolution is None, rng, pool)
        else:
            labels = move_nodes(
                objective, warm, rng, pool, keep_groups=True, pinned=constraints.pinned
            )
        name = "the constant Potts model" if options.objective == "cpm" else "modularity"
        reason = f"k = {k} was given" if k else f"{name} was maximised at {named} resolution"
        starts = [Candidate(labels, "multilevel", reason, levels=(None,), resolution=resolution)]

    def finished(start: Candidate) -> Candidate:
        reason = view.in_words() + start.reason
        if warm is not None:
            return start._replace(reason=f"{reason}, and it went on from the start partition")
        if k is None and not (start.cliques or view.corrected_for):
            start = start._replace(
                labels=consensus(objective.at(start.resolution), start.labels, rng, pool)
            )
        return start._replace(reason=reason)

    return [finished(start) for start in starts]


def with_both_levels(best: Candidate, candidates: list[Candidate]) -> Candidate:
    """A winner without a fine level of its own borrows one, so that results always have two."""
    others = [one for one in candidates if len(one.levels) == 2]
    if len(best.levels) != 1 or not others:
        return best
    fine = others[0].levels[1]
    return best._replace(levels=(None, others[0].labels if fine is None else fine))


def _coarse_or_fine(
    view: View, objective: Objective, warm: np.ndarray | None, options: Options
) -> list[Candidate]:
    """Modularity's own partition, or a finer one if that has run into the resolution limit."""
    rng, pool, total = options.rng, options.pool, objective.adjacency.strengths().sum()
    graph, levels = view.graph, ascend(objective, warm, rng, pool)
    # A large graph makes both levels from its first blocks, which are far smaller than any
    # community. Only a level that is kept goes on down to single nodes.
    depth = min(int(len(objective.adjacency.indices) > LARGE / 3), len(levels) - 1)
    blocks = levels[0].blocks if depth else slice(None)

    def kept(start: Candidate) -> Candidate:
        if not depth:
            return start
        labels = move_nodes(objective.at(start.resolution), start.labels, rng, pool)
        return start._replace(labels=compact(labels))

    coarse_blocks = descend(levels[depth:], rng, pool)
    coarse = coarse_blocks[blocks]
    pool.stage("fine level")
    # A long ring of small cliques implies a resolution too low ever to part them.
    if are_cliques(graph, cliques := levels[0].groups):
        resolution = _implied_resolution(aggregate(objective, cliques, pool), total)
        reason = "nearly all nodes lie in separate cliques"
        return [
            Candidate(
                cliques,
                "multilevel",
                reason,
                levels=(coarse, None),
                resolution=resolution,
                cliques=True,
            )
        ]
    reason = "the coarse level (resolution 1) was kept"
    if warm is not None and _is_mostly_kept(warm, coarse):  # a warm start stays at its own level
        return [kept(Candidate(coarse, "multilevel", reason, levels=(None,)))]

    as_coarse = Candidate(coarse, "multilevel", reason, levels=(None, None))
    if view.kind.signs.size:
        return [kept(as_coarse), *_finer_among_friends(view, objective, coarse, options)]

    # The resolution need not be exact, so a large graph takes it from the blocks of its blocks.
    resolution = _implied_resolution(levels[-1].objective, total)
    del levels[2 * depth + 1 :]
    for _ in range(_MOST_RESOLUTION_STEPS if resolution > 1 else 0):
        groups = ascend(levels[-1].objective.at(resolution), None, rng, pool)[-1].objective
        before, resolution = resolution, max(_implied_resolution(groups, total), resolution)
        if resolution < before * (1 + _RESOLUTION_SETTLED):
            break
    del levels[depth + 1 :]
    if resolution <= 1:
        return [kept(as_coarse)]
    begin = levels[depth].groups if depth or warm is not None else None
    upper = ascend(levels[depth].objective.at(resolution), begin, rng, pool)
    fine_blocks = descend(upper, rng, pool)
    fine = fine_blocks[blocks]
    as_coarse = as_coarse._replace(levels=(None, fine))
    as_fine = _fine_level(coarse, fine, resolution)
    if group_count(fine) <= group_count(coarse):
        return [kept(as_coarse)]
    lumps = _only_lumps(levels[depth].objective.adjacency, coarse_blocks, fine_blocks, pool)
    if (lumps and not graph.adjacency.weighted) or _stay_whole(upper, options):
        # Looser cliques count too, if they hold the graph's many triangles.
        as_fine = kept(as_fine)
        fine = as_fine.labels
        loose = are_cliques(graph, fine, MOSTLY) and graph.has_more_triangles(2)
        return [as_fine._replace(cliques=loose and not cuts_triangles(graph, fine))]
    # Heavy edges hold small groups together in any graph, so with weights the score decides.
    return [kept(as_coarse), *([kept(as_fine)] if lumps else [])]


def _fine_level(coarse: np.ndarray, fine: np.ndarray, resolution: float) -> Candidate:
    reason = f"the fine level (resolution {resolution:.3g}) fitted better than the coarse"
    return Candidate(fine, "multilevel", reason, levels=(coarse, None), resolution=resolution)


def _finer_among_friends(
    view: View, objective: Objective, coarse: np.ndarray, options: Options
) -> list[Candidate]:
    """The fine level of a signed graph, at the resolution that its positive edges imply."""
    friends = view.adjacency.only(view.kind.signs > 0)
    groups = aggregate(modularity(friends), coarse, options.pool)
    resolution = _implied_resolution(groups, friends.strengths().sum())
    if resolution < 1 + _RESOLUTION_SETTLED:
        return []
    fine = leiden_iteration(objective.at(resolution), None, options.rng, options.pool)
    return [_fine_level(coarse, fine, resolution)]


def _is_mostly_kept(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether few of the earlier groups, counted by their nodes, were merged into larger ones."""
    return bool(contingency(after, before).max(axis=1).sum() > (1 - OVERFIT) * len(before))


def _implied_resolution(groups: Objective, total: float) -> float:
    """The γ, if above 1, at which modularity is the groups' own likelihood (Newman, 2016)."""
    between, expected = groups.adjacency.strengths().sum(), groups.null.within().sum()
    if groups.adjacency.n < 2 or between <= 0 or max(between, expected) >= total:
        return 1.0
    inner, outer = (total - between) / expected, between / (total - expected)
    return max(float((inner - outer) / math.log(inner / outer)), 1.0) if inner > outer else 1.0


def _stay_whole(levels: list[Level], options: Options) -> bool:
    """Whether the groups survive twice their resolution. Small, cheap levels are asked first."""
    most, twice = (1 + MINOR) * levels[-1].n, 2 * levels[-1].objective.resolution
    return all(
        ascend(level.objective.at(twice), None, options.rng, options.pool)[-1].n <= most
        for level in reversed(levels)
        if level.n > most
    )


def _only_lumps(
    adjacency: Adjacency, coarse: np.ndarray, fine: np.ndarray, pool: ThreadPool
) -> bool:
    """Whether the coarse groups have next to no modularity on the edges between fine groups."""
    inside, volume = np.zeros((2, adjacency.n))
    pool.over(
        row_spans(adjacency.indptr), _between_fine_groups, adjacency, coarse, fine, inside, volume
    )
    return modularity_score(inside, np.bincount(coarse, volume)) < LUMPS


@compiled
def _between_fine_groups(
    start: int,
    stop: int,
    adjacency: Adjacency,
    coarse: np.ndarray,
    fine: np.ndarray,
    inside: np.ndarray,
    volume: np.ndarray,
) -> None:
    """Each node's weight to other fine groups: inside its coarse group, and in all."""
    indptr, indices, weights = adjacency
    for node in range(start, stop):
        within = total = 0.0
        for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            other = np.uint32(indices[entry])
            weight = (weights[entry] if weights.size else 1.0) * (fine[other] != fine[node])
            total += weight
            within += weight * (coarse[other] == coarse[node])
        inside[node], volume[node] = within, total
