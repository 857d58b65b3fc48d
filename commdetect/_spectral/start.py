"""The spectral route's start: the Bethe Hessian, its count, and k-means on its eigenvectors."""

from functools import partial

import numpy as np

from .._constraints.constraints import Constraints
from .._graph.labels import group_count
from .._options import Options
from .._results.candidate import Candidate
from .._results.summary import plural
from .._selection.thresholds import CLOSURE_MARGIN, FEW_GROUPS, MINOR
from .._selection.views import View
from .classic import embedded_start, negative_eigenvalues
from .correlation import correlation_kernel, without_twins
from .count import allowing_for_density, count_above_noise, count_beside
from .eigen import Spectrum, spectrum_of
from .embedding import assign_groups, find_zeta, settle, unit_rows, width_for


def hessian_kernel(view: View, k: int | None, most: int, options: Options) -> Spectrum:
    """The degree-weighted Bethe Hessian, ready to give its eigenvalues."""
    options.pool.stage("counting")
    if options.r is not None:
        kernel = view.hessian(options.r, options.assortative)
    elif view.graph.is_correlation_matrix:
        kernel = correlation_kernel(view.signed(), options.rng)
    else:
        kernel = view.hessian(view.r, options.assortative)
        kernel = allowing_for_density(kernel, view.graph.possible_entries)
    return spectrum_of(
        kernel, width_for(k) if k else min(most, 2 * FEW_GROUPS), options.rng, options.pool
    )


def count_groups(
    view: View, spectrum: Spectrum, most: int, constraints: Constraints, options: Options
) -> int:
    """The negative eigenvalues: all of them at the caller's r, or else those clear of the bulk."""
    if options.r is not None:
        return negative_eigenvalues(view.adjacency, options.r, options, view.kind)
    beyond = (
        min(MINOR * view.graph.describe.closure_share, CLOSURE_MARGIN)
        if view.corrected_for
        else 0.0
    )
    trivial = int(options.assortative and not view.kind.signs.size)
    count = partial(count_above_noise, spectrum, most, trivial=trivial, beyond=beyond)
    if constraints.start.size:
        spectrum.hint(constraints.start)
        if (quick := count(quick=True)) == group_count(constraints.start) > 1:
            return quick
    return count()


def spectral_start(
    view: View,
    spectrum: Spectrum,
    count: int | None,
    most: int,
    constraints: Constraints,
    options: Options,
) -> Candidate:
    """The given or counted number of groups: a warm start if it has that many, or else k-means.

    A count that reached `most` is not finished, and gives one group.
    """
    r, pool, n, (k, start, *_) = options.r or view.r, options.pool, view.adjacency.n, constraints
    reason = f"k = {k} was given"
    if count is not None:
        reason = f"the Bethe Hessian has {plural(count, 'negative eigenvalue')}"
        # No trivial eigenvector leads the disassortative side, so groups outnumber vectors by one.
        k = min(max(count + (not options.assortative), 1), n) if count < most else 1
    assert k is not None
    wanted = max(k - (not options.assortative), 1)
    if view.kind.signs.size:
        k, wanted = _camps(view, spectrum, k, count, most, options)
    values = -spectrum.values[:wanted] if count and options.r is None else None
    may_divide = view.kind.signs.size and k == count and not start.size
    if k == 1 and not may_divide:
        labels = np.zeros(n, dtype=np.int32)
    elif group_count(start) == k:
        labels, reason = start, f"{reason}, and it went on from the start partition"
    elif options.start != "bethe_hessian":
        labels, values = embedded_start(view.discounted(), k, r, options)
    else:
        pool.stage("eigenvectors")
        gap = settle(spectrum, wanted)
        values = -spectrum.values[:wanted]
        if options.r is None and not view.graph.is_correlation_matrix:
            r = find_zeta(spectrum, view, r, wanted, gap)
        pool.stage("k-means")
        points = unit_rows(spectrum.vectors(wanted))
        spectrum.release()
        labels = assign_groups(points, k, options.assign, options.rng, pool)
        if may_divide:
            labels = _with_small_camp(view, points, labels, options)
        if count and view.graph.is_correlation_matrix:
            labels = without_twins(view.signed(), labels, pool)
    spectrum.release()
    return Candidate(
        labels, "spectral", view.in_words() + reason, negative=count, eigenvalues=values, r=r
    )


def _with_small_camp(
    view: View, points: np.ndarray, labels: np.ndarray, options: Options
) -> np.ndarray:
    """A camp may be too small to part its vector from that of agreement, and still pay."""
    count = min(group_count(labels) + 1, len(labels))
    more = assign_groups(points, count, options.assign, options.rng, options.pool)
    describe = view.graph.describe
    return more if describe.score(more) > max(describe.score(labels), 0) else labels


def _camps(
    view: View, spectrum: Spectrum, k: int, count: int | None, most: int, options: Options
) -> tuple[int, int]:
    """The groups of a signed graph, and their eigenvectors: as many, or one fewer."""
    if count is None:
        return k, max(count_above_noise(spectrum, k, quick=True), k - 1, 1)
    if not 0 < count < most:
        return 1, 1
    settle(spectrum, count)
    degrees = view.discounted().strengths()
    beside = count_beside(spectrum, count, degrees, options.rng, options.pool)
    return min(beside + 1, view.adjacency.n), count
