"""The picture of why the Bethe Hessian counts communities, from plain dense algebra."""

import matplotlib.pyplot as plt
import numpy as np
from common import DOCS
from scipy.linalg import eigh, eigvalsh

import commdetect as cd

N, K, DEGREE, SNR = 1500, 3, 6, 1.6
SHOWN = 25  # eigenvalues
COLOURS = np.array(["#0072B2", "#E69F00", "#009E73"])
SIGNAL, NOISE = "#882255", "#a7b0ba"


def hessian(adjacency: np.ndarray, r: float) -> np.ndarray:
    return np.diag(r**2 - 1 + adjacency.sum(axis=1)) - r * adjacency


def draw_crossings(ax: plt.Axes, adjacency: np.ndarray) -> None:
    rs = np.linspace(1, DEGREE + 0.5, 34)
    values = np.array([eigvalsh(hessian(adjacency, r), subset_by_index=[0, SHOWN - 1]) for r in rs])
    noise = ax.plot(rs, values[:, K:], color=NOISE, linewidth=0.7)
    signal = ax.plot(rs, values[:, :K], color=SIGNAL)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.axvline(DEGREE**0.5, color="black", linewidth=0.8, linestyle=":")
    ax.set_xticks([1, DEGREE**0.5, SNR * DEGREE**0.5, DEGREE], ["1", "√c", "snr · √c", "c"])
    ax.set(xlabel="r", ylabel="Lowest eigenvalues of H(r)", ylim=(None, 5))
    ax.set_title(f"At r = √c, {np.sum(eigvalsh(hessian(adjacency, DEGREE**0.5)) < 0)} are negative")
    ax.legend([signal[0], noise[0]], ["communities", "noise"], frameon=False, loc="lower right")


def draw_embedding(ax: plt.Axes, adjacency: np.ndarray, truth: np.ndarray) -> None:
    vectors = eigh(hessian(adjacency, DEGREE**0.5), subset_by_index=[1, 2])[1]
    ax.scatter(*vectors.T, c=COLOURS[truth], s=7, linewidths=0)
    ax.set(xlabel="Second eigenvector", ylabel="Third eigenvector", xticks=[], yticks=[])
    ax.set_title("Their eigenvectors, coloured by true group")


if __name__ == "__main__":
    graph, truth = cd.generators.sbm(N, K, degree=DEGREE, snr=SNR)
    adjacency = graph.adjacency.toarray()
    is_linked = adjacency.any(axis=1)
    adjacency, truth = adjacency[np.ix_(is_linked, is_linked)], truth[is_linked]
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.7), layout="constrained")
    draw_crossings(left, adjacency)
    draw_embedding(right, adjacency, truth)
    for ax in (left, right):
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "images" / "bethe-hessian.png", dpi=120)
