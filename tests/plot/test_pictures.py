import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex
from scipy import sparse
from scipy.spatial.distance import cdist

import commdetect as cd
from commdetect.plot._style import GREY, PALETTE

PICTURES = [getattr(cd.plot, name) for name in cd.plot.__all__ if name != "hierarchy"]
RING = nx.ring_of_cliques(3, 6)
THIRDS = [node // 6 for node in RING]


@pytest.fixture
def ax():
    yield plt.subplots(figsize=(4, 3), dpi=50)[1]
    plt.close("all")


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("picture", PICTURES)
def test_every_way_to_pass_a_partition_gives_the_same_picture(picture, ax):
    found = cd.Partition(RING, THIRDS)
    assert picture(found, ax=ax) is ax
    assert len(plt.get_fignums()) == 1
    expected = pixels(ax)
    named = {node: "zyx"[node // 6] for node in RING}
    for arguments in [(RING, found), (found, RING), (RING, named), (RING, list(found)), (RING,)]:
        other = plt.subplots(figsize=(4, 3), dpi=50)[1]
        assert np.array_equal(pixels(picture(*arguments, ax=other)), expected)
    assert picture(found).figure is not ax.figure


@pytest.mark.parametrize("picture", PICTURES)
@pytest.mark.parametrize(
    ("graph", "labels"),
    [
        (nx.empty_graph(0), []),
        (nx.empty_graph(1), [0]),
        (nx.empty_graph(70), range(70)),
        (nx.empty_graph(4), [0, 0, 0, 0]),
        (nx.Graph([(0, 0), (1, 2)]), [0, 1, 1]),
        (nx.complete_bipartite_graph(3, 3), [0, 0, 0, 1, 1, 1]),
        ([(0, 1, 1e-200), (1, 2, 1e200), (2, 3, 1)], [0, 0, 1, 1]),
    ],
)
def test_odd_graphs_are_drawn(picture, graph, labels, ax):
    assert pixels(picture(graph, labels, ax=ax))[..., :3].min() < 200
    assert np.isfinite(ax.axis()).all()


def test_nodes_have_their_community_colour_and_small_components_are_grey(ax):
    graph = nx.union(RING, nx.path_graph([18, 19]))
    dots = cd.plot.graph(graph, [*THIRDS, 3, 3], ax=ax).collections[-1]
    colours = sorted(to_hex(colour) for colour in dots.get_facecolors())
    assert colours == sorted(colour.lower() for colour in [*PALETTE[:3] * 6, GREY, GREY])
    drawn = sum(len(lines.get_segments()) for lines in ax.collections[1:-1])
    assert drawn == graph.number_of_edges()


def test_names_are_never_read_as_formulas(ax):
    names = [r"$\nosuch$", "$a^$", "US$", (1, 2)]
    pixels(cd.plot.graph(nx.path_graph(names), [0, 0, 1, 1], ax=ax))
    assert texts(ax)[-4:] == list(map(str, names))


def test_names_are_left_out_on_request_or_if_the_font_lacks_them(ax):
    assert texts(cd.plot.graph(RING, THIRDS, names=False, ax=ax)) == ["0", "1", "2"]
    assert texts(cd.plot.graph(nx.path_graph(["東京", "大阪", "x"]), [0] * 3)) == ["0", "x"]


def test_a_large_graph_with_thousands_of_communities(ax):
    n = 200_000
    path = sparse.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1])
    found = cd.Partition(path, np.arange(n) // 50)
    assert len(cd.plot.graph(found, ax=ax).collections[-1].get_offsets()) == 300
    assert "the largest 300 of 4,000 groups, with 7.5% of the nodes" in ax.get_xlabel()
    image = cd.plot.adjacency(found).images[0].get_array()
    assert image.shape == (300, 300, 4)
    assert (np.diag(image[..., 3]) > 0).all()
    assert not np.triu(image[..., 3], 2).any()
    assert cd.plot.sizes(found).get_xlim() == pytest.approx((1, 4001))


def ends_of(tie, circles):
    """The circles on whose rims a line begins and ends."""
    distances = cdist(tie[[0, -1]], circles.get_offsets())
    return np.isclose(distances, circles._widths).argmax(axis=1).tolist()


def test_the_map_draws_the_ties_between_communities(ax):
    chain = nx.ring_of_cliques(4, 5)
    ties, circles = cd.plot.graph(chain, np.arange(20) // 5, kind="map", ax=ax).collections
    joined = {tuple(ends_of(tie, circles)) for tie in ties.get_segments()}
    assert joined == {(0, 1), (1, 2), (2, 3), (0, 3)}


def test_the_adjacency_is_the_matrix_in_block_order(ax):
    graph = nx.gnp_random_graph(30, 0.3, seed=1)
    labels = [int(node % 3 == 0) for node in graph]
    order = sorted(graph, key=lambda node: (labels[node], -graph.degree(node)))
    image = cd.plot.adjacency(graph, labels, ax=ax).images[0].get_array()
    assert np.array_equal(image[..., 3] > 0, nx.to_numpy_array(graph, order) > 0)


def test_the_spectrum_is_that_of_the_dense_matrix(ax):
    # Sparse enough to need no allowance for density.
    graph = nx.planted_partition_graph(3, 100, 0.08, 0.005, seed=0)
    assert nx.is_connected(graph)
    cd.plot.spectrum(graph, count=10, ax=ax)
    a, one = nx.to_numpy_array(graph), np.eye(300)
    walks = np.block([[a, one - np.diag(a.sum(axis=1))], [one, 0 * one]])
    r = np.linalg.eigvals(walks).real.max() ** 0.5
    t = a.sum(axis=1) + r * r - 1
    expected = np.linalg.eigvalsh((np.diag(t) - r * a) / np.sqrt(np.outer(t, t)))[:10]
    negative, rest = (dots.get_offsets()[:, 1].tolist() for dots in ax.collections)
    assert negative == pytest.approx(expected[:3], abs=5e-3)
    assert rest == pytest.approx(expected[3:], abs=5e-3)


def test_the_spectrum_goes_on_until_it_passes_zero_or_says_that_it_did_not(ax):
    ring = nx.ring_of_cliques(20, 6)
    assert cd.plot.spectrum(ring, ax=ax).get_legend().get_texts()[0].get_text() == "negative: 20"
    legend = cd.plot.spectrum(ring, count=5).get_legend()
    assert legend.get_texts()[0].get_text() == "negative: 5 or more"


def test_sizes_count_small_components_apart(ax):
    graph = nx.union(nx.path_graph(9), nx.empty_graph([9, 10]))
    cd.plot.sizes(graph, [0] * 4 + [1] * 5 + [2, 3], ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [5, 4]
    assert ax.texts[-1].get_text() == "Not shown: 2 small components (2 nodes)"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cd.plot.graph(RING, THIRDS, kind="pie"), "'auto', 'nodes', 'map'"),
        (lambda: cd.plot.sizes(RING, [0, 1]), "2 labels for 18 nodes"),
        (lambda: cd.plot.spectrum(RING, count=0), "count must be"),
    ],
)
def test_bad_arguments_open_no_figure(call, cause):
    before = plt.get_fignums()
    with pytest.raises(ValueError, match=cause):
        call()
    assert plt.get_fignums() == before
