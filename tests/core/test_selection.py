"""The default on graphs that are not clean block models. Each rule of the choice has its case."""

import pickle

import awkward_graphs as make
import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs, make_moons
from sklearn.neighbors import kneighbors_graph

import commdetect as cd
from commdetect import _pipeline
from commdetect._options import Options
from commdetect._results.candidate import Candidate
from commdetect._runtime.threads import ThreadPool
from commdetect._selection.choose import choose
from commdetect._selection.views import TRIANGLES, Survey


def ami(sample, k=None, **options):
    return cd.metrics.ami(sample[1], cd.detect(sample[0], k, **options))


FOUR = {"n": 4000, "k": 4, "degree": 10, "snr": 1.7}
SPOILT = {
    "one hub": lambda: make.blocks(**FOUR, hubs=1, hub_share=1),
    "five hubs": lambda: make.blocks(**FOUR, hubs=5, hub_share=0.3),
    "many hubs": lambda: make.blocks(**FOUR, hubs=60, hub_share=0.04),
    "stray cliques": lambda: make.with_cliques(make.blocks(**FOUR), 80, 5),
    "stray triangles": lambda: make.with_cliques(make.blocks(**FOUR), 800, 3),
    "closure": lambda: make.blocks(**FOUR, closure=3),
    "closure and hubs": lambda: make.blocks(**FOUR, closure=2, hubs=3),
    "wild weights": lambda: make.with_weights(make.blocks(**FOUR), 2),
    "coauthors": lambda: make.coauthors(3000, 4, 3500, 0.88),
}


@pytest.mark.parametrize("name", SPOILT)
def test_four_groups_are_found_by_every_means(name):
    sample = SPOILT[name]()
    assert cd.estimate_k(sample[0]) == 4
    for k in (None, 4):
        assert min(ami(sample, k), ami(sample, k, method="spectral")) > 0.71


NOISE = {
    "hubs": lambda: make.blocks(3000, 1, 6, 0, hubs=5),
    "closure": lambda: make.blocks(12_000, 1, 6, 0, closure=2),
    "stray cliques": lambda: make.with_cliques(make.blocks(3000, 1, 6, 0), 60, 5),
    "coauthors": lambda: make.coauthors(2000, 1, 4000, 0),
    "sparse coauthors": lambda: make.coauthors(4000, 1, 2500, 0),
    "cloud": lambda: make.clouds(1, 200, 20),
    "large cloud": lambda: make.clouds(1, 600, 20),
    "correlations": lambda: (abs(np.corrcoef(np.random.default_rng(0).random((60, 300)))), None),
}


@pytest.mark.parametrize("name", NOISE)
def test_noise_is_one_community(name):
    found = cd.detect(NOISE[name]()[0])
    assert found.k == 1
    assert "no sign of communities" in found.reason


def caves(count, size, rewired):
    graph = nx.relaxed_caveman_graph(count, size, rewired, seed=1)
    return make.giant(graph, np.arange(count * size) // size)


def chain_of_dense_groups():
    """Neighbours in the ring share 12 edges, so lumps of them are no accident."""
    graph = nx.disjoint_union_all([nx.gnp_random_graph(30, 0.3, seed=s) for s in range(80)])
    rng = np.random.default_rng(0)
    ends = rng.integers(30, size=(2, 80, 12)) + 30 * np.arange(80)[:, None]
    graph.add_edges_from(
        zip(ends[0].ravel().tolist(), ((ends[1].ravel() + 30) % 2400).tolist(), strict=True)
    )
    return make.giant(graph, np.arange(2400) // 30)


def plane(sample, neighbours=15):
    return kneighbors_graph(sample[0], neighbours), sample[1]


def with_own_scales(sample):
    """Wild weights on top of a factor for each node, so that they do not look random."""
    matrix, truth = make.with_weights(sample, 1.5)
    scales = np.random.default_rng(1).lognormal(size=len(truth))
    return matrix * scales * scales[:, None], truth


CLEAR = {
    "ring of cliques with hubs": (lambda: make.ring(8, 5, hubs=2), None, 0.85),
    "loose cliques": (lambda: caves(40, 6, 0.25), None, 0.9),
    "groups with a scale of their own": (chain_of_dense_groups, None, 0.99),
    "many groups, noisy weights": (
        lambda: make.with_weights(make.blocks(2000, 40, 16, 2), 1.5),
        None,
        0.95,
    ),
    "many groups, weights of nodes": (
        lambda: with_own_scales(make.blocks(2000, 40, 16, 2)),
        None,
        0.95,
    ),
    "many groups and hubs": (lambda: make.blocks(2000, 40, 16, 2, hubs=3), None, 0.95),
    "large stray cliques, k given": (
        lambda: make.with_cliques(make.blocks(**FOUR), 4, 30),
        4,
        0.76,
    ),
    "weak groups and closure": (lambda: make.blocks(5000, 2, 6, 1.55, closure=2), None, 0.25),
    "blocks of similar items": (lambda: make.similarities(3, 4, 0.9, 0.1), None, 0.99),
    "two blocks of three": (lambda: make.similarities(2, 3, 0.9, 0.1), None, 0.99),
    "faint blocks": (lambda: make.similarities(30, 4, 0.9, 0.3), None, 0.99),
    "modules under a strong factor": (lambda: make.correlations(6, 8, 100, 2, seed=0), None, 0.99),
    "far clouds": (lambda: make.clouds(3, 200, 20), None, 0.99),
    "small far clouds": (lambda: make.clouds(8, 100, 50), None, 0.99),
    "far clouds of few dimensions": (lambda: make.clouds(2, 600, 3), None, 0.99),
    "touching blobs": (
        lambda: plane(make_blobs(1000, centers=[[0, 0], [5.5, 0], [2.7, 4.8]], random_state=0)),
        None,
        0.9,
    ),
    "small moons": (lambda: plane(make_moons(100, noise=0.05, random_state=0), 6), None, 0.98),
    "touching moons": (lambda: plane(make_moons(1000, noise=0.08, random_state=0)), None, 0.98),
}


@pytest.mark.parametrize("name", CLEAR)
def test_clear_groups(name):
    build, k, least = CLEAR[name]
    assert ami(build(), k) > least


@pytest.mark.parametrize("name", ["ring of cliques with hubs", "blocks of similar items"])
def test_small_dense_graphs_by_the_spectral_method(name):
    build, k, least = CLEAR[name]
    assert ami(build(), k, method="spectral") > least


@pytest.mark.parametrize(
    "other",
    [
        lambda: cd.Graph(nx.karate_club_graph(), weight=None).adjacency,
        lambda: make.blocks(2000, 2, 3, 1.5)[0],
        lambda: make.blocks(1000, 1, 20, 0)[0],
        lambda: make.clouds(1, 500, 4)[0],
    ],
    ids=["karate", "sparse groups", "noise", "cloud"],
)
def test_one_edge_between_two_graphs_changes_neither(other):
    first = make.blocks(2000, 3, 12, 2)[0]
    apart = sparse.block_diag([first, other()], format="lil")
    joined, n = apart.copy(), first.shape[0]
    joined[0, n] = joined[n, 0] = 1
    before, after = (cd.detect(graph, weight=None).labels for graph in (apart, joined))
    for part in (slice(n), slice(n, None)):
        assert len(set(before[part])) == len(set(after[part]))
        assert cd.metrics.accuracy(before[part], after[part]) > 0.95


def test_social_networks_side_by_side_are_no_continuum(shared):
    data = np.load(shared / "labelled" / "plain" / "fb_caltech.npz")
    college, _ = make.giant(
        sparse.coo_array((np.ones(len(data["u"])), (data["u"], data["v"])), shape=(769, 769)),
        data["y"],
    )
    assert cd.detect(sparse.block_diag([college, college])).k > 4


def test_cell_types_side_by_side_are_no_continuum(shared):
    cells = kneighbors_graph(
        np.load(shared / "labelled" / "neighbours" / "mouse_bladder.npz")["X"][:, :10], 30
    )
    assert cd.detect(sparse.block_diag([cells, cells])).k > 8


@pytest.mark.parametrize(
    ("path", "weight", "least"),
    [
        ("formats/USAir97.net", "weight", 0.19),
        ("formats/USAir97.net", None, 0.3),
        ("formats/string_interactions.tsv", "weight", 0.3),
        ("formats/ca-netscience.mtx", None, 0.83),
        ("networks/ca-CondMat/ca-CondMat.txt", None, 0.72),
    ],
)
def test_real_networks_keep_most_of_their_modularity(shared, path, weight, least):
    graph = cd.read(shared / path, weight=weight)
    assert min(cd.detect(graph, seed=seed).modularity for seed in range(3)) > least


def test_airports_follow_their_passengers(shared):
    data = np.load(shared / "labelled" / "weighted" / "us_airports.npz")
    found = cd.detect(sparse.coo_array((data["w"], (data["u"], data["v"])), shape=(755, 755)))
    assert found.modularity > 0.24


@pytest.mark.parametrize(
    ("edges", "labels", "least"),
    [
        ("email-Eu-core/eu-core.edges", "email-Eu-core/eu-core.clusters", 0.66),
        ("cora/cora_edgelist.txt", "cora/cora_labels.txt", 0.49),
        ("citeseer/citeseer.edge", "citeseer/citeseer.label", 0.345),
    ],
)
def test_the_level_of_labelled_networks(shared, edges, labels, least):
    pairs, truth = (np.loadtxt(shared / "networks" / name, int) for name in (edges, labels))
    truth = truth[np.argsort(truth[:, 0]), 1] if truth.ndim == 2 else truth
    sample = make.giant(make.of_cliques(pairs, len(truth)), truth)
    assert np.mean([ami(sample, seed=seed) for seed in range(4)]) > least


def test_a_sparse_network_of_cliques_is_divided_though_that_barely_pays():
    rng, graph = np.random.default_rng(0), nx.complete_graph(4)
    for _ in range(150):  # each paper has one known author, and now and then a second
        known = rng.choice(len(graph), 1 + (rng.random() < 0.1), replace=False).tolist()
        graph.add_edges_from(nx.complete_graph([*known, *range(len(graph), len(graph) + 3)]).edges)
        graph.add_edge(len(graph) - 1, len(graph) - 5)
    assert cd.detect(graph).modularity > 0.75


@pytest.mark.parametrize(
    ("sample", "routes"),
    [
        (lambda: make.blocks(3000, 4, 10, 1.6), ["spectral"]),
        (lambda: make.blocks(128, 4, 16, 2.4), ["spectral"]),
        (lambda: make.blocks(4000, 100, 16, 2.4), ["multilevel"]),
        (lambda: make.ring(100, 5), ["multilevel"]),
        (lambda: make.coauthors(8000, 20, 5000, 0.9), ["multilevel", "spectral"]),
    ],
)
def test_candidates_that_cannot_win_are_skipped(sample, routes, monkeypatch):
    tried, scored = [], _pipeline.scored
    monkeypatch.setattr(_pipeline, "scored", lambda *a: tried.append(a[1].method) or scored(*a))
    cd.detect(sample()[0])
    assert tried == routes


def test_a_tie_between_the_routes_keeps_the_probabilities():
    found = cd.detect(make.blocks(400, 10, 20, 3.2)[0])
    assert (found.k, found.probabilities.shape[1]) == (10, 10)


def test_one_community_comes_with_advice_that_works():
    graph = make.blocks(500, 1, 6, 0)[0]
    found, forced = cd.detect(graph), cd.detect(graph, resolution=1)
    assert (
        f"resolution=1, reaches modularity {forced.modularity:.3f} in {forced.k} groups"
        in found.reason
    )
    assert f"{forced.modularity:.3f}" in str(found)
    assert pickle.loads(pickle.dumps(cd.detect(graph))).reason == found.reason
    assert "give k" in cd.detect(nx.complete_graph(9)).reason
    assert "forced" not in cd.detect(nx.karate_club_graph()).reason + cd.detect(graph, 1).reason


def test_faint_groups_among_uneven_degrees_are_not_lost_to_a_fit_to_noise():
    samples = [make.blocks(3000, 3, 8, 1, seed, exponent=2.5) for seed in range(4)]
    assert np.mean([ami(sample, 3) for sample in samples]) > 0.12


def test_the_count_misses_the_weakest_of_twenty_groups():
    assert ami(make.blocks(1000, 20, 30, 1.4)) > 0.92


def test_the_polish_does_not_drift_in_small_dense_graphs():
    assert min(ami(make.blocks(128, 4, 16, 1.5, seed), 4) for seed in (11, 12)) > 0.55


def test_stray_cliques_do_not_raise_the_estimate():
    assert cd.estimate_k(NOISE["stray cliques"]()[0]) == 1


def test_the_count_misses_the_weakest_of_many_dense_groups(shared):
    graph = cd.read(shared / "networks" / "football" / "football.gml")
    assert (cd.estimate_k(graph), cd.detect(graph).k) == (10, 12)


@pytest.mark.parametrize(("closure", "method"), [(10, "auto"), (4, "spectral")])
def test_groups_with_closure_side_by_side_are_no_continuum(closure, method):
    matrix = make.blocks(1000, 3, 12, 2.4, closure=closure)[0]
    assert cd.detect(sparse.block_diag([matrix, matrix]), method=method).k == 6


def test_clouds_that_a_few_edges_join():
    matrix, truth = make.clouds(2, 1000, 10)
    matrix = matrix.tolil()
    matrix[0, 1001] = matrix[1000, 1] = 1
    assert ami((matrix, truth)) > 0.99


def test_wild_weights_of_nodes_never_give_a_modularity_below_chance():
    """Like a food web, where the edges and the flows along them tell different stories."""
    rng, upper = np.random.default_rng(1), sparse.triu(make.blocks(130, 3, 30, 2.2)[0])
    masses = rng.lognormal(0, 4, 130)
    upper.data = masses[upper.row] * masses[upper.col] * rng.lognormal(0, 2, upper.nnz)
    matrix = upper + upper.T
    assert cd.detect(matrix).modularity > 0.5 * cd.detect(matrix, resolution=1).modularity > 0


def chosen(sample, *candidates):
    pool = ThreadPool(1)
    graph = Survey(cd.Graph(sample[0])._adjacency, pool)
    return choose(graph, list(candidates), None, Options(np.random.default_rng(0), pool)).reason


def test_one_cheap_group_does_not_beat_a_division_of_the_whole_graph():
    sample = make.blocks(200, 4, 10, 2.5)
    whole = Candidate(sample[1], "multilevel", "whole", saving=310, cost=300)
    corner = Candidate(
        np.int32(np.arange(len(sample[1])) < 5), "spectral", "corner", saving=60, cost=30
    )
    assert chosen(sample, corner, whole) == "whole"
    assert chosen(sample, corner, whole._replace(saving=290)) == "corner"


@pytest.mark.parametrize(("saving", "stands"), [(110, False), (200, True)])
def test_groups_that_pay_well_stand_even_if_the_corrected_count_denies_them(saving, stands):
    sample = make.coauthors(600, 4, 900, 0.8)
    groups = Candidate(sample[1], "multilevel", "groups", saving=saving, cost=100)
    denial = Candidate(
        0 * sample[1],
        "spectral",
        "",
        corrected_for=TRIANGLES,
        negative=1,
        eigenvalues=np.array([-0.5]),
    )
    assert (chosen(sample, groups, denial) == "groups") == stands


def test_small_components_are_screened_without_changing_their_answers():
    parts = [nx.gnm_random_graph(20, 50, seed) for seed in range(10)]
    parts += [nx.ring_of_cliques(3, 5), nx.barbell_graph(5, 0), nx.karate_club_graph()]
    graph = nx.disjoint_union_all(parts)
    assert cd.detect(graph, weight=None).k == sum(cd.detect(part, weight=None).k for part in parts)
