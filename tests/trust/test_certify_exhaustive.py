"""Certificates against a search of every partition. One false certificate is a failure."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import commdetect as cd
from commdetect._runtime.threads import ThreadPool
from commdetect._trust import semidefinite_bound, spectral_bound
from commdetect._trust.claim import claim_of, most_moved


@cache
def all_partitions(n, k):
    """One-hot, each partition once: groups are numbered in order of first member."""
    rows = [[0]]
    for _ in range(n - 1):
        rows = [[*row, group] for row in rows for group in range(min(max(row) + 2, k))]
    return np.eye(k)[np.array([row for row in rows if max(row) == k - 1])]


def associations(matrix, members):
    matrix = matrix - np.diag(np.diag(matrix))
    return (((matrix @ members) * members).sum(axis=1) / members.sum(axis=1)).sum(axis=1)


def separation(own, others):
    """For each of the others, the nodes placed differently, and k − <X, X'>."""
    n, k = own.shape
    shared = own.T @ others
    kept = np.max([shared[:, range(k), order].sum(axis=1) for order in permutations(range(k))], 0)
    products = own.sum(axis=0)[:, None] * others.sum(axis=1)[:, None, :]
    return n - kept, k - (shared**2 / products).sum(axis=(1, 2))


def small_graph(rng):
    """Planted groups of any sizes: clean, noisy, weighted, disconnected, tied or looped."""
    k = int(rng.choice([2, 2, 3, 4]))
    n = int(rng.integers(2 * k, {2: 15, 3: 11, 4: 10}[k]))
    groups = rng.permutation(n) % k if rng.random() < 0.7 else rng.integers(k, size=n)
    same = np.equal.outer(groups, groups)
    chance = np.where(same, rng.choice([0.7, 0.9, 1, 1]), rng.choice([0, 0.05, 0.15, 0.4]))
    matrix = (rng.random((n, n)) < chance).astype(float)
    if rng.random() < 0.5:  # a node that ties between two groups, or has no edge
        matrix[0] = (groups < 2) * rng.choice([0, 0.5, 1])
    kind = rng.integers(4)
    if kind == 1:
        matrix *= rng.lognormal(0, 0.4, (n, n))
    elif kind == 2:
        matrix *= np.where(same, 0.3, 0.1)
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    if rng.random() < 0.2:
        matrix += np.diag(rng.integers(0, 9, n))
    return matrix * rng.choice([1, 1e-9, 1e9]), k


def cases(seed, count):
    """The best partition, two of the next and any other, with the worst that their rivals do."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        matrix, k = small_graph(rng)
        members = all_partitions(len(matrix), k)
        scores = associations(matrix, members)
        order = np.argsort(-scores)
        for at in order[[0, 1, rng.integers(2, 6), rng.integers(len(order))]]:
            rivals = members[scores >= scores[at] * (1 - 1e-14)]
            moved, distance = separation(members[at], rivals)
            yield matrix, members[at].argmax(axis=1), int(moved.max()), distance.max()


@pytest.mark.parametrize(
    ("method", "graphs", "least_held", "least_with_rivals"),
    [("spectral", 450, 200, 25), ("sdp", 50, 35, 12)],
)
def test_no_certificate_is_false(method, graphs, least_held, least_with_rivals):
    if method == "sdp":
        pytest.importorskip("cvxpy")
    held = with_rivals = 0
    for matrix, labels, moved, _ in cases(0, graphs):
        proof = cd.certify(matrix, labels, method=method)
        assert moved / len(labels) <= proof.epsilon, (matrix, labels)
        held += proof.holds
        with_rivals += proof.holds and moved > 0
    assert held >= least_held
    assert with_rivals >= least_with_rivals


def claims(seed, count):
    for matrix, labels, _, distance in cases(seed, count):
        graph = cd.Graph(matrix)
        if graph._edge_count:
            yield claim_of(graph, labels), distance


@pytest.mark.parametrize(("most_dense", "graphs"), [(1000, 120), (1, 60)], ids=["dense", "sparse"])
def test_spectral_distance_covers_every_rival(monkeypatch, most_dense, graphs):
    """This bites whether or not the bound is small enough for a certificate."""
    monkeypatch.setattr(spectral_bound, "MOST_DENSE", most_dense)
    useful = 0
    for claim, distance in claims(1, graphs):
        bound, _ = spectral_bound.spectral_distance(claim, 0, ThreadPool())
        assert bound >= distance - 1e-14
        useful += bound < 1 / 2
    assert useful >= 10


def test_a_poor_solver_cannot_make_the_bound_false(monkeypatch):
    pytest.importorskip("cvxpy")
    rng = np.random.default_rng(0)
    useful = 0
    for claim, distance in claims(2, 25):
        monkeypatch.setattr(semidefinite_bound, "_MOST_ITERATIONS", int(rng.choice([5, 25, 200])))
        found = semidefinite_bound.solve(claim)
        if found is None:
            continue
        for noise in (0, 1e-3, 1e-1, 10):
            spoilt = found._replace(
                level=found.level + noise * rng.normal(),
                entries=found.entries + noise * rng.normal(-1, 1, found.entries.shape),
            )
            bound = semidefinite_bound.proven_distance(claim, spoilt)
            assert bound >= distance - 1e-14
            useful += bound < 1 / 2
    assert useful >= 20
    broken = semidefinite_bound.Multipliers(np.nan, np.zeros((claim.n, claim.n)))
    assert semidefinite_bound.proven_distance(claim, broken) == claim.k


@given(st.lists(st.integers(1, 5), min_size=2, max_size=3).filter(lambda sizes: sum(sizes) <= 10))
def test_a_distance_limits_the_nodes_moved(sizes):
    sizes = np.array(sizes)
    own = np.repeat(np.eye(len(sizes)), sizes, axis=0)
    for moved, distance in set(zip(*separation(own, all_partitions(*own.shape)), strict=True)):
        limit = most_moved(distance + 1e-12, sizes)
        assert limit is None or moved <= limit


@given(st.integers(0, 2**32))
def test_a_distance_limits_the_nodes_moved_between_large_groups(seed):
    rng = np.random.default_rng(seed)
    k = int(rng.integers(2, 6))
    sizes = rng.integers(20, 300, k)
    labels = np.repeat(np.arange(k), sizes)
    changed = rng.random((200, len(labels))) < rng.random((200, k))[:, labels] ** 4 / 3
    others = np.where(changed, rng.integers(k, size=(200, k))[:, labels], labels)
    moved, distances = separation(np.eye(k)[labels], np.eye(k)[others])
    limits = [most_moved(distance + 1e-12, sizes) for distance in distances]
    assert any(limits)
    assert all(limit is None or count <= limit for count, limit in zip(moved, limits, strict=True))


def test_the_limit_is_exact_for_nodes_that_move_between_equal_groups():
    labels = np.repeat([0, 1], 50)
    others = np.array([np.where(np.arange(100) < count, 1, labels) for count in range(20)])
    _, distances = separation(np.eye(2)[labels], np.eye(2)[others])
    assert [most_moved(each + 1e-12, np.array([50, 50])) for each in distances] == list(range(20))
