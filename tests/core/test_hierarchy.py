"""Communities within communities."""

import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from awkward_graphs import nested
from hypothesis import given
from hypothesis import strategies as st
from support import labelled_graphs

import commdetect as cd
from commdetect.metrics import ami


@pytest.mark.parametrize(
    ("branches", "size", "degrees"),
    [
        ((6, 8), 160, (2, 8, 10)),  # `detect` gives the coarse level
        ((6, 8), 60, (1, 2, 14)),  # and here the fine one
        ((2, 2), 100, (1, 3, 12)),
        ((3, 4, 4), 60, (1, 3, 6, 14)),
        ((40,), 60, (5, 14)),
    ],
)
def test_planted_levels_come_back_and_no_others(branches, size, degrees):
    matrix, truth = nested(branches, size, degrees, 0)
    levels = cd.hierarchy(matrix).levels
    assert len(levels) == len(truth)
    assert min(ami(true, level.labels) for true, level in zip(truth, levels, strict=True)) > 0.97


@pytest.mark.parametrize("degree", [3, 10])
def test_a_random_graph_has_one_level(degree):
    graph, _ = cd.generators.sbm(3000, 1, degree=degree, snr=0)
    assert cd.hierarchy(graph).levels == (cd.detect(graph),)


def test_sparse_groups_are_not_divided_where_edges_happen_to_be_missing():
    assert len(cd.hierarchy(cd.generators.sbm(4000, 3, degree=5, snr=1.6)[0])) == 1


@pytest.mark.parametrize("model", ["signed_sbm", "directed_sbm", "two_mode_sbm"])
def test_a_flat_graph_of_each_kind_has_one_level(model):
    graph, _ = getattr(cd.generators, model)(1500, 3, degree=20, snr=2)
    assert [level.k for level in cd.hierarchy(graph)] == [3]


def assert_strictly_nested(tree):
    for coarse, fine in pairwise(tree):
        assert len(set(zip(coarse.labels, fine.labels, strict=True))) == fine.k > coarse.k


@given(labelled_graphs(), st.integers(1, 5))
def test_levels_are_strictly_nested_and_the_last_keeps_the_limit(problem, most):
    tree = cd.hierarchy(problem[0], max_size=most)
    assert_strictly_nested(tree)
    assert np.bincount(tree.levels[-1].labels).max() <= most


def test_a_real_network(shared):
    tree = cd.hierarchy(shared / "networks/ca-GrQc/ca-GrQc.txt", weight=None, max_size=25)
    assert_strictly_nested(tree)
    assert len(tree) > 2
    assert np.bincount(tree.levels[-1].labels).max() <= 25


def test_the_frame_and_the_pickle():
    tree = cd.hierarchy(nx.ring_of_cliques(5, 6), max_size=3)
    frame = tree.to_frame()
    assert list(frame) == ["node", "level_0", "level_1"]
    assert frame["level_1"].tolist() == tree.levels[1].labels.tolist()
    assert pickle.loads(pickle.dumps(tree)).levels == tree.levels
    assert "Level 1: 10 groups of up to 3 nodes" in str(tree)


def test_a_graph_without_nodes():
    assert [level.k for level in cd.hierarchy(nx.Graph())] == [0]
