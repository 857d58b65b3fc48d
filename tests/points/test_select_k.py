import numpy as np
import pytest
from sklearn.cluster import DBSCAN, AgglomerativeClustering
from sklearn.datasets import make_blobs
from sklearn.mixture import GaussianMixture

from commdetect import points
from commdetect.metrics import ari
from commdetect.points import KernelKGroups, select_k

# Two pairs of blobs, so that two clusters are as stable as four.
X, _ = make_blobs(160, centers=[[0, 0], [10, 0], [40, 0], [40, 10]], random_state=0)


@pytest.mark.parametrize(
    ("method", "estimator"),
    [
        ("gap", None),
        ("stability", None),
        ("bic", None),
        ("x-means", None),
        ("bic", points.GaussianMixture(covariance="VII", init="two-step")),
        ("gap", KernelKGroups(n_init=3)),
        ("stability", AgglomerativeClustering()),
        ("bic", GaussianMixture(covariance_type="diag")),
    ],
)
def test_four_blobs(method, estimator):
    found = select_k(X, range(2, 7), method=method, estimator=estimator, trials=6)
    assert found.k == int(found) == 4
    assert list(found.scores) == list(found.errors) == [2, 3, 4, 5, 6]
    assert str(found).startswith(f"k = 4, by {method}")


@pytest.mark.parametrize("method", ["gap", "bic", "x-means"])
def test_one_blob(method):
    blob = np.random.default_rng(0).normal(size=(150, 2))
    assert select_k(blob, range(1, 6), method=method, trials=5).k == 1


def test_x_means_counts_a_grid_that_no_first_split_improves():
    centres = [[8 * i, 8 * j] for i in range(5) for j in range(5)]
    grid, truth = make_blobs(1000, centers=centres, random_state=0)
    found = select_k(grid, method="x-means")
    assert found.scores[2] < found.scores[1]
    assert (found.k, ari(truth, found.model.predict(grid))) == (25, 1)


def test_x_means_with_unequal_clusters_and_a_constant_feature():
    centres, spreads = [[0, 0], [14, 0], [0, 12]], [2, 0.3, 1]
    blobs, _ = make_blobs([500, 100, 20], centers=centres, cluster_std=spreads, random_state=0)
    assert select_k(np.c_[blobs, np.ones(620)], range(1, 9), method="x-means").k == 3


def test_x_means_scores_one_cluster_as_a_round_gaussian():
    round_one = select_k(X, [1], method="bic", covariance="VII")
    assert select_k(X, [1], method="x-means").scores == pytest.approx(round_one.scores)


def test_bic_of_one_gaussian_by_hand_in_any_unit():
    n, tiny = len(X), X * 1e-6
    likelihood = -n / 2 * (np.linalg.slogdet(2 * np.pi * np.cov(tiny.T, bias=True))[1] + 2)
    found = select_k(tiny, [1, 4], method="bic")
    assert found.scores[1] == pytest.approx(likelihood - 5 / 2 * np.log(n))
    assert found.k == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "elbow"}, "'gap', 'stability', 'bic'"),
        ({"covariance": "EII"}, "covariance applies only"),
        ({"covariance": [], "method": "bic"}, "covariance must be one of"),
        ({"estimator": KernelKGroups(), "method": "x-means"}, "leave out estimator"),
        ({"k_values": 5}, "must list candidates"),
        ({"k_values": [1, 2], "method": "stability"}, "from 2 to 80"),
        ({"estimator": DBSCAN()}, "n_clusters"),
        ({"estimator": AgglomerativeClustering()}, "inertia_"),
        ({"estimator": KernelKGroups(), "method": "bic"}, "GaussianMixture"),
        ({"estimator": KernelKGroups(metric="precomputed")}, "needs points"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        select_k(X, **options)
