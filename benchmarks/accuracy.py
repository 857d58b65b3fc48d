"""Every method beside igraph's Leiden and Infomap: `python benchmarks/accuracy.py`.

Rewrites the tables and the figure of docs/accuracy.md.
"""

import random

import graphs
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from common import DOCS, shared_folder, write_table

import commdetect as cd
from commdetect.generators import sbm
from commdetect.plot._style import PALETTE
from commdetect.studies._builtin import known_model_beliefs

PAGE = "accuracy.md"
SEEDS = range(3)
OURS = ["auto", "spectral", "multilevel", "classic"]
METHODS = [*OURS, "Leiden", "Infomap"]
MOST_EIGENVECTOR_NODES = 6000  # beyond this, real networks need hundreds of eigenvectors


def labels_by(method: str, graph: cd.Graph, seed: int) -> np.ndarray:
    if method in OURS:
        return cd.detect(graph, method=method, seed=seed).labels
    random.seed(seed)
    peer = graphs.to_igraph(graph)
    found = (
        peer.community_leiden("modularity")
        if method == "Leiden"
        else peer.community_infomap(trials=1)
    )
    return np.array(found.membership)


def compare(samples: list[graphs.Labelled], methods: list[str]) -> dict[str, tuple[float, float]]:
    """Mean AMI and mean k for each method."""
    scores = {}
    for method in methods:
        found = [
            (truth, labels_by(method, graph, seed)) for seed, (graph, truth) in enumerate(samples)
        ]
        scores[method] = tuple(
            np.mean([(cd.metrics.ami(t, f), f.max() + 1) for t, f in found], axis=0)
        )
    return scores


def cells(scores: dict[str, tuple[float, float]]) -> list[str]:
    return [f"{scores[m][0]:.3f} ({scores[m][1]:.0f})" if m in scores else "–" for m in METHODS]


def real_networks() -> dict[str, dict]:
    results = {}
    for name in graphs.NETWORKS:
        sample = graphs.network(name)
        slow = ("spectral", "classic") if len(sample[0]) > MOST_EIGENVECTOR_NODES else ()
        results[name] = compare([sample] * len(SEEDS), [m for m in METHODS if m not in slow])
    means = [
        f"{np.mean([row[m][0] for row in results.values()]):.3f}"
        if all(m in row for row in results.values())
        else "–"
        for m in METHODS
    ]
    rows = [[name, *cells(scores)] for name, scores in results.items()]
    write_table(PAGE, "real", ["Network", *METHODS], [*rows, ["mean", *means]])
    return results


def planted() -> dict[str, dict]:
    largest = graphs.largest_component
    cases = {
        "4 groups, degree 3, snr 1.3": [
            largest(*sbm(10_000, 4, degree=3, snr=1.3, seed=s)) for s in SEEDS
        ],
        "10 groups, degree 16, snr 1.3": [
            sbm(10_000, 10, degree=16, snr=1.3, seed=s) for s in SEEDS
        ],
        "30 groups, degree 16, snr 1.4": [sbm(30_000, 30, degree=16, snr=1.4)],
        "Unequal groups": [graphs.unequal_groups(s) for s in SEEDS],
        **{
            f"LFR, mixing {mixing}": [graphs.lfr(5000, mixing, 50, 100, 1)]
            for mixing in (0.3, 0.6, 0.7)
        },
    }
    results = {name: compare(samples, METHODS) for name, samples in cases.items()}
    write_table(
        PAGE, "planted", ["Graph", *METHODS], [[name, *cells(s)] for name, s in results.items()]
    )
    return results


def sparse_model(k: int, degree: float, skewed: bool, seed: int):
    """A block model at 1.3 times its threshold, with its affinity and propensities."""
    theta = np.random.default_rng(seed).uniform(3, 10, 10_000) ** 4 if skewed else np.ones(10_000)
    theta /= theta.mean()
    snr = 1.3 / np.sqrt(np.mean(theta**2))
    graph, truth = sbm(
        10_000, k, degree=degree, snr=snr, seed=seed, propensity=theta if skewed else None
    )
    return graph, truth, degree + snr * np.sqrt(degree) * (k * np.eye(k) - 1), theta


def near_the_threshold() -> None:
    rows = []
    for k, degree, skewed in [
        (2, 3, False),
        (4, 3, False),
        (5, 10, False),
        (10, 16, False),
        (3, 8, True),
    ]:
        models = [sparse_model(k, degree, skewed, seed) for seed in range(20)]
        overlaps = [
            [
                cd.detect(graph, k, **options).overlap(truth)
                for options in ({"method": "classic"}, {"polish": False}, {})
            ]
            + [
                cd.metrics.overlap(
                    truth, known_model_beliefs(graph, truth, affinity, theta).argmax(axis=1)
                )
            ]
            for graph, truth, affinity, theta in models[:5]
        ]
        right = sum(cd.detect(graphs.largest_component(*model[:2])[0]).k == k for model in models)
        name = f"{k}, {degree}" + ", skewed degrees" * skewed
        rows.append(
            [name, *(f"{value:.3f}" for value in np.mean(overlaps, axis=0)), f"{right} of 20"]
        )
    header = ["k, mean degree", "classic", "`polish=False`", "default", "Optimum", "True k found"]
    write_table(PAGE, "threshold", header, rows)


def noise() -> None:
    rows = []
    for n, degree in [(200, 4), (1000, 10), (10_000, 3), (10_000, 10)]:
        samples = [
            graphs.largest_component(*sbm(n, 1, degree=degree, snr=0, seed=s))[0]
            for s in range(100)
        ]
        single = sum(cd.detect(graph).k == 1 for graph in samples)
        peers = [labels_by(method, samples[0], 0).max() + 1 for method in ("Leiden", "Infomap")]
        rows.append([f"{n:,}, {degree}", f"{single} of 100", *peers])
    write_table(
        PAGE,
        "noise",
        ["Nodes, mean degree", "default: one community", "Leiden: k", "Infomap: k"],
        rows,
    )


def without_labels() -> None:
    cases = {
        "ca-GrQc": cd.read(shared_folder() / "networks/ca-GrQc/ca-GrQc.txt", weight=None),
        "Power grid": cd.read(shared_folder() / "networks/power/power.graph"),
        "Ring of 40 eight-cliques": cd.Graph(nx.ring_of_cliques(40, 8)),
        "Ring of 200 five-cliques": cd.Graph(nx.ring_of_cliques(200, 5)),
    }
    methods, rows = ["auto", "classic", "Leiden", "Infomap"], []
    for name, graph in cases.items():
        found = [cd.Partition(graph, labels_by(method, graph, 0)) for method in methods]
        rows.append([name, *(f"{one.modularity:.3f} ({one.k})" for one in found)])
    write_table(PAGE, "modularity", ["Graph", *methods], rows)


def draw(panels: dict[str, dict[str, dict]]) -> None:
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
    marks = {
        "auto": ("commdetect", "o", 70),
        "Leiden": ("Leiden", "s", 26),
        "Infomap": ("Infomap", "^", 30),
    }
    for ax, (title, results) in zip(axes, panels.items(), strict=True):
        for colour, (method, (label, marker, size)) in zip(PALETTE, marks.items(), strict=False):
            scores = [row[method][0] for row in results.values()]
            ax.scatter(scores, list(results), size, colour, marker=marker, label=label, zorder=2)
        ax.set(
            title=title,
            xlabel="Adjusted mutual information with the true groups",
            xlim=(-0.03, 1.03),
        )
        ax.invert_yaxis()
        ax.grid(axis="y", color="0.9")
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].legend(loc="lower right")
    figure.savefig(DOCS / "images/accuracy.png", dpi=110)


if __name__ == "__main__":
    near_the_threshold()
    noise()
    without_labels()
    draw({"Labelled networks": real_networks(), "Planted groups": planted()})
