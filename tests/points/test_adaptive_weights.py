import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs, make_circles, make_moons

from commdetect._runtime.threads import ThreadPool
from commdetect.metrics import ari
from commdetect.points import AdaptiveWeights
from commdetect.points._adaptive import clusters, gaps, neighborhoods
from commdetect.points._adaptive.thresholds import by_sum_of_weights, uniform_ball

CENTRES = [[0, 0], [6, 0], [0, 12]]
SHAPES = {
    "moons": make_moons(300, noise=0.05, random_state=0),
    "rings": make_circles(300, noise=0.05, factor=0.5, random_state=0),
    "blobs": make_blobs(
        [170, 90, 40], centers=CENTRES, cluster_std=[0.3, 0.9, 1.8], random_state=0
    ),
}


@pytest.mark.parametrize("threshold", ["sum-of-weights", "propagation", 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape, threshold):
    X, truth = SHAPES[shape]
    assert ari(truth, AdaptiveWeights(threshold).fit_predict(X)) >= 0.95


@pytest.mark.parametrize(("n", "dimension"), [(300, 2), (150, 1), (150, 3), (150, 10)])
def test_a_uniform_ball_stays_whole(n, dimension):
    rng = np.random.default_rng(1)
    counts = [AdaptiveWeights().fit(uniform_ball(n, dimension, rng)).n_clusters_ for _ in range(10)]
    assert counts.count(1) >= 9


def test_a_dip_in_density_parts_clusters_even_in_noise():
    X, truth = make_blobs(270, centers=[[0, 0], [6, 0]], random_state=0)
    noise = np.random.default_rng(0).uniform(-5, 11, (30, 2))
    assert ari(truth, AdaptiveWeights().fit_predict(np.vstack([X, noise]))[:270]) >= 0.95


def test_the_sum_of_weights_mends_what_a_low_threshold_breaks():
    X, _ = SHAPES["blobs"]
    near = neighborhoods.find_neighborhoods(X, "euclidean", 2)
    assert AdaptiveWeights(2.5).fit(X).n_clusters_ > 3
    assert AdaptiveWeights(by_sum_of_weights(near, 2.5, ThreadPool())[0]).fit(X).n_clusters_ == 3


def dense_weights(near, X, threshold):
    """The whole procedure in dense matrices, with the area of a lens from plane geometry."""
    X = X[np.argsort(near.position)]
    d, others = cdist(X, X), ~np.eye(len(X), dtype=bool)
    d[np.arange(len(X))[:, None], near.neighbors] = near.distances  # radii are among these
    linked = (d <= np.maximum(near.start, near.start[:, None])) & others
    for radius, wider in zip(near.radii, [*near.radii[1:], near.radii[-1]], strict=True):
        ball = (d <= radius) & others
        local = 1.0 * (linked & ball)
        shared, beyond = local @ local.T, local @ (~ball & others).T
        disputed = local @ (ball & ~linked).T
        half = (np.minimum(d / (2 * radius), 0.999) * 2048 // 1 + 0.5) / 2048  # as tabulated
        lens = 2 * (np.arccos(half) - half * np.sqrt(1 - half**2))
        q, union = lens / (2 * np.pi - lens), shared + beyond + beyond.T
        with np.errstate(all="ignore"):
            share = shared / union
            statistic = union * (share - q) * np.log(share * (1 - q) / ((1 - share) * q)) / 2
        passes = (shared > 0) & ~((share < q) & (statistic > threshold))
        passes &= linked | (disputed + disputed.T <= 2 * shared)
        started = near.start <= radius
        linked = np.where((d <= wider) & started & started[:, None] & others, passes, linked)
    return linked


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.sampled_from([2.0, 4.0]))
def test_bit_sets_agree_with_dense_algebra(seed, threshold):
    X, _ = make_blobs(150, centers=[[0, 0], [5, 0]], random_state=seed)
    near = neighborhoods.find_neighborhoods(X, "euclidean", 2)
    found = clusters.pair_matrix(
        near, gaps.adapt_weights(near, threshold, ThreadPool()) == gaps.LINKED
    )
    assert np.array_equal(found.toarray(), dense_weights(near, X, threshold))
    assert (near.radii[1:] <= 1.95 * near.radii[:-1]).all()


def test_a_stray_link_fuses_nothing():
    X, truth = make_blobs(100, centers=[[0, 0], [20, 0]], random_state=0)
    near = neighborhoods.find_neighborhoods(X, "euclidean", 2)
    truth = truth[np.argsort(near.position)]
    verdicts = np.where(truth[:, None] == truth[near.neighbors], 1, -1).astype(np.int8)
    verdicts[0] = verdicts[near.neighbors == 0] = gaps.LINKED
    assert ari(truth[1:], clusters.form_clusters(near, verdicts)[1:]) == 1


def test_distances_scale_and_weights():
    X, truth = SHAPES["rings"]
    model = AdaptiveWeights().fit(X)
    assert np.array_equal(model.weights_.toarray() > 0, model.weights_.toarray().T > 0)
    rows, columns = model.weights_.nonzero()
    assert (truth[rows] == truth[columns]).mean() > 0.99
    assert np.array_equal(AdaptiveWeights().fit_predict(X * 1e-9), model.labels_)
    given = AdaptiveWeights(metric="precomputed").fit_predict(cdist(X, X))
    assert np.array_equal(given, model.labels_)


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_thinning_keeps_a_small_cluster(metric):
    X, truth = make_blobs([900, 900, 20], centers=[[0, 0], [12, 0], [0, 20]], random_state=0)
    model = AdaptiveWeights(8, metric=metric, max_points=400)
    assert ari(truth, model.fit_predict(cdist(X, X) if metric == "precomputed" else X)) == 1
    assert np.count_nonzero(model.weights_.sum(axis=1)) <= 420


def test_lists_of_limited_length_still_give_whole_clusters(monkeypatch):
    monkeypatch.setattr(neighborhoods, "_PAIRS", 1)
    X, truth = make_moons(2000, noise=0.05, random_state=0)
    model = AdaptiveWeights(12, max_points=None).fit(X)
    assert ari(truth, model.labels_) == 1
    assert model.weights_.nnz < 2 * 100 * 2000


def test_copies_of_points():
    assert AdaptiveWeights().fit_predict(np.ones((9, 2))).tolist() == [0] * 9
    assert AdaptiveWeights().fit_predict([[0], [1]]).tolist() == [0, 0]
    piles = np.repeat([[0, 0], [1, 0]], [20, 10], axis=0)
    assert AdaptiveWeights().fit_predict(piles).tolist() == [0] * 20 + [1] * 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": "best"}, "'sum-of-weights', 'propagation'"),
        ({"threshold": -1}, "above 0"),
        ({"dimension": 0}, "dimension must be"),
        ({"max_points": 5}, "at least 100"),
        ({"metric": "precomputed"}, "must be square"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        AdaptiveWeights(**options).fit(SHAPES["moons"][0])
