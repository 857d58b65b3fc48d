"""Every method beside igraph's Leiden and Infomap: `python benchmarks/accuracy.py`.

Rewrites the tables and the figure of docs/accuracy.md.
"""

import random
import runpy
from types import SimpleNamespace

import graphs
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from common import DOCS, shared_folder, write_table

import commdetect as cd
from commdetect.generators import sbm
from commdetect.plot._style import PALETTE
from commdetect.studies._optimum import known_model_beliefs

PAGE = "accuracy.md"
SEEDS = range(3)
OURS = ["auto", "spectral", "multilevel", "classic"]
METHODS = [*OURS, "Leiden", "Infomap"]
# Every third network in alphabetical order, kind by kind. The rules were designed without them.
SET_ASIDE = {"as-2009", "coauthor_cs", "dolphins", "fb_reed", "openflights", "pubmed"}
SET_ASIDE |= {"ukfaculty", "mixology_5cl", "pendigits"}
MOST_EIGENVECTOR_NODES = 6000  # beyond this, real networks need hundreds of eigenvectors


def labels_by(method: str, graph: cd.Graph, seed: int) -> np.ndarray:
    if method in OURS:
        return cd.detect(graph, method=method, seed=seed).labels
    if method == "Leiden":
        return graphs.leiden(graph, seed)
    random.seed(seed)
    found = graphs.to_igraph(graph).community_infomap(graphs.weights_of(graph), trials=1)
    return np.array(found.membership)


def ami(truth: np.ndarray, labels: np.ndarray) -> float:
    """Over the nodes whose label is known."""
    known = truth != -1 if truth.dtype.kind == "i" else slice(None)
    return cd.metrics.ami(truth[known], labels[known])


def compare(samples: list[graphs.Labelled], methods: list[str]) -> dict[str, tuple[float, float]]:
    """Mean AMI and mean k for each method."""
    scores = {}
    for method in methods:
        found = [
            (truth, labels_by(method, graph, seed)) for seed, (graph, truth) in enumerate(samples)
        ]
        scores[method] = tuple(np.mean([(ami(t, f), f.max() + 1) for t, f in found], axis=0))
    return scores


def cells(scores: dict[str, tuple[float, float]]) -> list[str]:
    return [f"{scores[m][0]:.3f} ({scores[m][1]:.0f})" if m in scores else "–" for m in METHODS]


def labelled() -> dict[str, dict[str, graphs.Labelled]]:
    kinds = {
        kind: {name: graphs.archive(kind, name) for name in names}
        for kind, names in graphs.ARCHIVES.items()
    }
    kinds["plain"] = {name: graphs.network(name) for name in graphs.NETWORKS} | kinds["plain"]
    return kinds


def real_networks(kinds: dict[str, dict[str, graphs.Labelled]]) -> dict[str, dict]:
    results, means = {}, []
    for kind, samples in kinds.items():
        for name, sample in samples.items():
            slow = ("spectral", "classic") if len(sample[0]) > MOST_EIGENVECTOR_NODES else ()
            results[name] = compare([sample] * len(SEEDS), [m for m in METHODS if m not in slow])
        rows = [[name + " †" * (name in SET_ASIDE), *cells(results[name])] for name in samples]
        write_table(PAGE, kind, ["Network", *METHODS], rows)
        for part, names in (("all", list(samples)), ("set aside", SET_ASIDE & set(samples))):
            ours, leiden, infomap = (
                np.mean([results[name][m][0] for name in names])
                for m in ("auto", "Leiden", "Infomap")
            )
            worst = min(results[name]["auto"][0] - results[name]["Leiden"][0] for name in names)
            figures = [
                f"{ours:.3f}",
                f"{leiden:.3f}",
                f"{infomap:.3f}",
                f"{ours - leiden:+.3f}",
                f"{worst:+.3f}",
            ]
            means.append([f"{kind}, {part} ({len(names)})", *figures])
    write_table(
        PAGE,
        "means",
        ["Networks", "auto", "Leiden", "Infomap", "Lead over Leiden", "Least lead"],
        means,
    )
    return results


def refinement(kinds: dict[str, dict[str, graphs.Labelled]]) -> None:
    """The change in modularity against Leiden's partition."""
    changes, rng = [], np.random.default_rng(0)
    for graph, _ in (sample for samples in kinds.values() for sample in samples.values()):
        good = graphs.leiden(graph, 0)
        chosen, shuffled = rng.choice(len(good), len(good) // 10, replace=False), good.copy()
        shuffled[chosen] = rng.permutation(good[chosen])
        versions = [
            cd.refine(graph, good),
            shuffled,
            cd.refine(graph, shuffled),
            cd.refine(graph, good, kernel="bethe_hessian"),
        ]
        changes.append(
            [
                cd.metrics.modularity(graph, each) - cd.metrics.modularity(graph, good)
                for each in versions
            ]
        )
    names = [
        "Refined",
        "A tenth shuffled",
        "Shuffled, then refined",
        'Refined with `kernel="bethe_hessian"`',
    ]
    rows = [
        [name, f"{np.mean(values):+.3f}", f"{min(values):+.3f}"]
        for name, values in zip(names, np.transpose(changes), strict=True)
    ]
    write_table(PAGE, "refine", ["Leiden's partition", "Mean", "Worst"], rows)


def awkward() -> dict[str, dict]:
    make = SimpleNamespace(**runpy.run_path(str(DOCS.parent / "tests" / "awkward_graphs.py")))
    four = {"n": 10_000, "k": 4, "degree": 10, "snr": 1.6}
    builders = {
        "4 groups": lambda s: make.blocks(**four, seed=s),
        "4 groups, 5 hubs": lambda s: make.blocks(**four, seed=s, hubs=5),
        "4 groups, closure 2": lambda s: make.blocks(**four, seed=s, closure=2),
        "4 groups, 200 stray 5-cliques": lambda s: make.with_cliques(
            make.blocks(**four, seed=s), 200, 5, s
        ),
        "100 groups, noisy weights": lambda s: make.with_weights(
            make.blocks(5000, 100, 20, 1.8, s), 1, s
        ),
        "Coauthors in 5 fields": lambda s: make.coauthors(8000, 5, 9000, 0.85, s),
        "Coauthors without fields": lambda s: make.coauthors(8000, 5, 9000, 0, s),
        "No groups, closure 2": lambda s: make.blocks(5000, 1, 6, 0, s, closure=2),
        "3 far clouds in 20 dimensions": lambda s: make.clouds(3, 200, 20, seed=s),
        "2 far clouds in 3 dimensions": lambda s: make.clouds(2, 1000, 3, seed=s),
        "6 correlated modules": lambda s: make.correlations(6, 8, 300, 1, s),
    }
    methods, results = ["auto", "Leiden", "Infomap"], {}
    for name, build in builders.items():
        results[name] = compare(
            [(cd.Graph(matrix), truth) for matrix, truth in map(build, SEEDS)], methods
        )
    rows = [
        [name, *(cell for cell in cells(scores) if cell != "–")] for name, scores in results.items()
    ]
    write_table(PAGE, "awkward", ["Graph", *methods], rows)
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
    figure, axes = plt.subplots(1, 2, figsize=(11, 7), layout="constrained")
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
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(DOCS / "images/accuracy.png", dpi=110)


if __name__ == "__main__":
    near_the_threshold()
    noise()
    without_labels()
    networks = labelled()
    refinement(networks)
    draw({"Labelled networks": real_networks(networks), "Planted groups": planted() | awkward()})
