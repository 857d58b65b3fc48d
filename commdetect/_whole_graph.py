"""The pipeline on each component of a graph, and the constraints that span components."""

import numpy as np

from ._constraints.allocation import add_to_smallest, allocate
from ._constraints.constraints import Constraints
from ._constraints.exact_k import resized
from ._constraints.fixed import claim_groups
from ._constraints.sizes import within_sizes
from ._graph.adjacency import Adjacency
from ._graph.bridges import cut_at_bridges
from ._graph.components import Components, connected_components
from ._graph.kind import PLAIN, Kind
from ._graph.labels import compact, fill_empty
from ._graph.neighbours import NO_LABELS, colouring, nearest_labels
from ._kgroups.sparse import SparseKernel
from ._options import Options
from ._pipeline import find_communities
from ._results.assembly import Assembly
from ._results.candidate import Candidate, one_group
from ._results.partition import Evidence
from ._results.summary import plural
from ._selection.thresholds import FEW_GROUPS, SUBSTANTIAL
from ._selection.views import Survey
from ._spectral.classic import classic
from ._spectral.count import far_from_a_second

# Each negative eigenvalue needs a part with two cycles of its own, so four nodes and five edges.
_LEAST_DIVISIBLE = 8
_REMEMBERED_NODES = 64  # small components repeat, and each shape is solved once
_RARE = 0.01  # so few pairs of twice the weight change the Bethe Hessian less than noise does


class WholeGraph:
    """One call's graph and options."""

    def __init__(self, adjacency: Adjacency, options: Options, kind: Kind = PLAIN) -> None:
        options.pool.stage("components")
        self.adjacency, self.options, self.kind = adjacency, options, kind
        self._adopt(Components(adjacency, options.pool, kind))
        self._whole = self.components  # with their bridges

    def _adopt(self, components: Components) -> None:
        self.components, self._shares = components, components.weight_shares()

    def partition(self, constraints: Constraints) -> tuple[np.ndarray, Evidence]:
        k, start, tags, min_size, _ = constraints
        options = self.options
        if options.method == "classic":
            found = classic(
                self.adjacency, k, self._completed(start, k) if start.size else start, options
            )
            return found.labels, Evidence("classic", found.reason, found.eigenvalues)
        if k is None and options.resolution is not None:
            assembly = self._all_at_once(start)
        elif k is None:
            assembly = self._with_k_free(start)
        elif start.size:
            assembly = Assembly(self._whole, self._completed(start, k))
            self._improve(assembly, np.flatnonzero(self._divisible()), NO_LABELS)
        else:
            assembly = self._with_k_given(k, min_size)
        if tags.max(initial=-1) >= 0:
            self._fix(assembly, tags, k)
        before, largest = assembly.labels, assembly.found[0]
        assembly.labels = self.sized(before, constraints, not largest.flow)
        if assembly.labels is not before:
            reason = f"{largest.reason}; groups were then brought within the limits on size"
            assembly.found[0] = largest._replace(reason=reason)
        return assembly.close_gaps(), assembly.evidence()

    def sized(self, labels: np.ndarray, constraints: Constraints, dense: bool = True) -> np.ndarray:
        """The labels, changed as far as the limits on sizes call for."""
        if constraints.min_size == 1 and constraints.max_size is None:
            return labels
        options = self.options
        objective, whole = options.objective_on(self.adjacency, self.kind), self._whole
        return within_sizes(objective, whole, labels, constraints, self._bisect, options, dense)

    def count(self) -> int:
        """The negative eigenvalues behind the groups of the components that have two cycles."""
        assembly, components = self._with_k_free(NO_LABELS), self.components
        counts = np.ones(len(components), dtype=np.int64)
        for component, found in assembly.found.items():
            counts[component] = found.k - (not self.options.assortative)
        return int(counts[components.edges > components.sizes].sum())

    def _all_at_once(self, start: np.ndarray) -> Assembly:
        """An objective that the caller names keeps the components apart by itself."""
        components, options = self.components, self.options
        if start.size:
            start = nearest_labels(self.adjacency, start)[components.order]
            start = compact(np.where(start < 0, start.max() + 1 + np.arange(len(start)), start))
        if isinstance(options.kernel, SparseKernel):
            options = options._replace(kernel=options.kernel.induced(components.order))
        graph = Survey(components.adjacency, options.pool, components.kind)
        found = find_communities(graph, Constraints(start=start), options, 1.0)
        assembly = Assembly(components)
        assembly.labels[components.order] = found.labels
        assembly.found[0], assembly.in_parts = found, False
        return assembly

    def _with_k_free(self, start: np.ndarray) -> Assembly:
        options, labels = self.options, None
        if options.assortative and not options.names_the_matrix:
            self._adopt(cut_at_bridges(self.components, SUBSTANTIAL, FEW_GROUPS, options.pool))
        components = self.components
        if not options.assortative:  # the components that are skipped are trees
            labels = 2 * components.spread(np.arange(len(components)))
            labels[components.order] += colouring(components.adjacency) % 2
        elif components.kind.signs.size:  # and those are too small to hold a conflict of note
            labels = np.empty(self.adjacency.n, dtype=np.int32)
            labels[components.order] = _friends(components.adjacency, components.kind)
        assembly = Assembly(components, labels)
        solved: dict[tuple[bytes, ...], Candidate] = {}
        divisible = self._divisible()
        is_plain = options.assortative and not (self.adjacency.weighted or self.kind.marks.size)
        if is_plain and options.method != "multilevel" and options.r is None:
            divisible[far_from_a_second(components, np.flatnonzero(divisible)[1:])] = False
        for component in np.flatnonzero(divisible).tolist():
            adjacency = components.subgraph(component)
            warm = start[components.members(component)] if start.size else start
            warm = (
                compact(nearest_labels(adjacency, warm)) if warm.max(initial=-1) >= 0 else NO_LABELS
            )
            if adjacency.n > _REMEMBERED_NODES or isinstance(options.kernel, SparseKernel):
                found = self._solve(component, Constraints(start=warm), options)
            else:
                marks, share = components.kind_of(component).marks, self._shares[component]
                shape = tuple(array.tobytes() for array in (*adjacency, warm, marks, share))
                if shape not in solved:
                    solved[shape] = self._solve(component, Constraints(start=warm), options)
                found = solved[shape]
            assembly.place(component, found)
        assembly.close_gaps()
        return assembly

    def _with_k_given(self, k: int, min_size: int = 1) -> Assembly:
        """Components that get no group of their own join the smallest ones."""
        components, options = self.components, self.options
        if not options.assortative:
            return self._with_shared_sides(k)
        plain = Options(options.rng, options.pool)
        allocation = allocate(
            components, k, min_size, lambda c: self._solve(c, Constraints(), plain).k
        )
        assembly = Assembly(components)
        for component in np.union1d([0], np.flatnonzero(allocation > 1)).tolist():
            local = Constraints(int(allocation[component]))
            assembly.place(component, self._solve(component, local, options))
        if not allocation.all():
            assembly.guessed = np.flatnonzero(components.spread(allocation == 0))
            add_to_smallest(components, assembly.labels, allocation == 0)
        assembly.close_gaps()
        return assembly

    def _with_shared_sides(self, k: int) -> Assembly:
        """Disassortative groups have no reason to keep to one component, so all use the same k."""
        components = self.components
        labels = np.empty(self.adjacency.n, dtype=np.int64)
        labels[components.order] = colouring(components.adjacency) % k
        assembly = Assembly(components, labels)
        for component in range(max(int((components.sizes >= max(k, _LEAST_DIVISIBLE)).sum()), 1)):
            local = Constraints(min(k, int(components.sizes[component])))
            assembly.place(component, self._solve(component, local, self.options), np.arange(k))
        fill_empty(assembly.labels, k, np.zeros(len(labels)))
        return assembly

    def _completed(self, start: np.ndarray, k: int | None) -> np.ndarray:
        """The start with a label for every node, and with k groups if k is given."""
        labels, components = nearest_labels(self.adjacency, start), self.components
        if labels.min() < 0:
            add_to_smallest(
                components, labels, labels[components.order[components.starts[:-1]]] < 0
            )
        if k is None:
            return compact(labels)
        objective = self.options.objective_on(self.adjacency, self.kind)
        return resized(objective, labels, k, self._bisect, self.options.pool)

    def _bisect(self, members: np.ndarray) -> np.ndarray:
        plain = Options(self.options.rng, self.options.pool, assortative=self.options.assortative)
        part, kind = self.adjacency.induced(members), self.kind.induced(self.adjacency, members)
        if not len(part.indices):
            return np.arange(len(members)) % 2
        return WholeGraph(part, plain, kind)._with_k_given(2).labels

    def _fix(self, assembly: Assembly, tags: np.ndarray, k: int | None) -> None:
        """Move the fixed nodes to their tags' groups, and let the free nodes adjust."""
        components, labels = self.components, claim_groups(self.adjacency, assembly.labels, tags, k)
        component_of = components.spread(np.arange(len(components)))
        touched = np.unique(component_of[(tags >= 0) | (labels != assembly.labels)])
        assembly.labels, reason = labels, assembly.found[0].reason
        assembly.guessed = assembly.guessed[~np.isin(component_of[assembly.guessed], touched)]
        self._improve(assembly, touched[components.sizes[touched] > 2], tags)
        assembly.close_gaps()
        reason += f"; {plural(int((tags >= 0).sum()), 'node')} fixed"
        assembly.found[0] = assembly.found[0]._replace(reason=reason)

    def _improve(self, assembly: Assembly, which: np.ndarray, tags: np.ndarray) -> None:
        """Go on from the present labels in some components, and keep every group."""
        for component in which.tolist():
            members, options = self.components.members(component), self.options
            numbers, labels = np.unique(assembly.labels[members], return_inverse=True)
            local = Constraints(
                len(numbers), labels.astype(np.int32), tags[members] if tags.size else tags
            )
            if before := assembly.found.get(component):
                # Many groups that no eigenvectors gave are not worth one eigenvector each.
                are_many = before.r is None and len(numbers) >= FEW_GROUPS and options.assortative
                options = options._replace(method="multilevel" if are_many else before.method)
            found = self._solve(component, local, options)
            if before:
                found = found._replace(eigenvalues=before.eigenvalues, levels=before.levels)
            assembly.place(component, found, numbers)

    def _divisible(self) -> np.ndarray:
        """Which components could hold more than one group. The largest is always looked at."""
        components, options = self.components, self.options
        if not options.assortative:
            may_divide = components.edges >= components.sizes
        else:
            may_divide = (components.sizes >= _LEAST_DIVISIBLE) & ~components.complete()
            if options.method != "multilevel":
                may_divide &= components.edges > components.sizes
        may_divide[0] = True
        return may_divide

    def _solve(self, component: int, constraints: Constraints, options: Options) -> Candidate:
        adjacency, share = self.components.subgraph(component), float(self._shares[component])
        kind, whole = self.components.kind_of(component), self.components.adjacency
        if options.resolution is not None:  # it refers to the whole graph's weight, and its unit
            first = whole.indptr[self.components.starts[component]]
            lost_unit = whole.weighted and not adjacency.weighted and adjacency.n > 1
            factor = 1 / whole.weights[first] if lost_unit else 1.0
            factor = factor if options.objective == "cpm" else share
            options = options._replace(resolution=options.resolution * factor)
        elif kind.name == "directed" and _only_chance_reciprocity(adjacency):
            adjacency = adjacency.pattern()
        if isinstance(options.kernel, SparseKernel):
            options = options._replace(
                kernel=options.kernel.induced(self.components.members(component))
            )
        found = _evident(adjacency, constraints, options) or find_communities(
            Survey(adjacency, options.pool, kind), constraints, options, share
        )
        if kind.signs.size and constraints.k is None and found.k == 1:
            camps = _friends(adjacency, kind)
            if not adjacency.inside(camps)[kind.signs < 0].any():
                return Candidate(camps, found.method, "no edge conflicts with these camps")
        return found


def _friends(adjacency: Adjacency, kind: Kind) -> np.ndarray:
    """The components of the positive edges."""
    return connected_components(adjacency.pattern().only(kind.signs > 0)).labels


def _only_chance_reciprocity(adjacency: Adjacency) -> bool:
    """Whether all pairs weigh the same, but for a rare one that is linked both ways."""
    weights = adjacency.weights
    least = weights.min(initial=1.0)
    return bool(weights.size and weights.max() <= 2 * least and np.mean(weights > least) < _RARE)


def _evident(adjacency: Adjacency, constraints: Constraints, options: Options) -> Candidate | None:
    """The answer for a connected graph, numbered breadth first, if it takes no search."""
    n, k, method = adjacency.n, constraints.k, options.method
    if k == 1 or n == 1:
        return one_group(n, method, "k = 1 was given" if k else "the graph has no edges")
    if k == n:
        labels = constraints.start if constraints.start.size else np.arange(n, dtype=np.int32)
        return one_group(n, method, f"k = {k} was given")._replace(labels=labels)
    if not options.assortative and k in (None, 2) and not constraints.tags.size:
        sides = colouring(adjacency)
        if sides.max() == 1:
            return Candidate(
                sides, "spectral", "the graph is bipartite, and these are its two sides"
            )
    if (
        k is None
        and len(adjacency.indices) <= 2 * n
        and options.r is None
        and method != "multilevel"
    ):
        return one_group(
            n, method, "with at most one cycle, the Bethe Hessian has no negative eigenvalue"
        )
    return None
