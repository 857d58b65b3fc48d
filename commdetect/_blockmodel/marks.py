"""What groups save in describing the signs and the directions of edges."""

import numpy as np
from scipy.special import entr, log_expit

from .._graph.adjacency import Adjacency
from .._graph.kind import Kind
from .._graph.labels import group_count
from .._graph.triangles import EdgeSample
from .._selection.thresholds import FEW_GROUPS


def sign_gain(negative: np.ndarray, blocks: np.ndarray) -> float:
    """The mutual information between an edge's sign and its block."""
    counts = np.bincount(blocks)
    shares = np.append(np.bincount(blocks, negative) / np.maximum(counts, 1), negative.mean())
    entropies = entr(shares) + entr(1 - shares)
    return float(entropies[-1] - counts @ entropies[:-1] / len(blocks))


class Directions:
    """The edges of a sample that run one way only.

    By the degrees alone, the odds of i → j against j → i are out(i) in(j) : out(j) in(i). So nodes
    that merely send more than they receive make no group. Groups multiply those odds.
    """

    def __init__(self, adjacency: Adjacency, edges: EdgeSample, kind: Kind) -> None:
        forward = kind.forward[edges.entries]
        leaves, arrives = forward == 1, forward == 0
        self._tails = np.concatenate([edges.first[leaves], edges.second[arrives]])
        self._heads = np.concatenate([edges.second[leaves], edges.first[arrives]])
        sent, received = (adjacency.row_sums(kind.forward == end) for end in (1, 0))
        lean = np.log(sent + 1e-9) - np.log(received + 1e-9)
        self._log_odds = lean[self._tails] - lean[self._heads]
        self._degrees, self._arcs = (sent, received), float(sent.sum())

    def saving(self, labels: np.ndarray) -> float:
        """In nats, less half a logarithm for each pair of groups; 0 if that would be a loss."""
        k = group_count(labels)
        if k >= FEW_GROUPS or not len(self._tails):
            return 0.0
        cells = labels[self._tails].astype(np.intp) * k + labels[self._heads]
        sent, received = (np.bincount(labels, each, k) for each in self._degrees)
        expected = np.outer(sent, received) * (len(cells) / self._arcs**2)
        rates = np.log((np.bincount(cells, minlength=k * k).reshape(k, k) + 0.5) / (expected + 0.5))
        with_groups = self._log_odds + (rates - rates.T).ravel()[cells]
        gain = np.mean(log_expit(with_groups) - log_expit(self._log_odds)) * self._arcs
        return max(float(gain - k * (k - 1) / 4 * np.log(self._arcs)), 0.0)
