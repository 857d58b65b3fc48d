"""Time, memory and quality beside igraph's Leiden and NetworKit's PLM.

    python benchmarks/speed.py [peers] [small] [scaling] [kinds] [warm] [shapes] [startup] [huge]

Without arguments it runs all but `huge`, which needs 12 GB. Each measurement has a process of
its own, and the memory figures need Linux.
"""

import ctypes
import multiprocessing
import os
import pickle
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

import graphs
import networkx as nx
import numpy as np
from common import DOCS, shared_folder, write_table

import commdetect as cd
from commdetect._runtime.threads import ThreadPool

PAGE = "speed.md"


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def resident(field: str) -> float:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def timed(job, repeats: int):
    """The best time, the first result, and how far the first run raised the memory."""
    ctypes.CDLL(None).malloc_trim(0)  # or freed memory would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, seconds, results = resident("VmRSS"), [], []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
        results = results or [result, resident("VmHWM") - before]
    return min(seconds), *results


def warm_up() -> None:
    """Load the compiled code of both routes, threaded paths included."""
    for k, snr in ((2, 2), (300, 2.2)):
        cd.detect(cd.generators.sbm(40_000, k, degree=15, snr=snr)[0].adjacency)


def run_one(path: Path, method: str):
    graph = pickle.loads(path.read_bytes())
    weights = graphs.weights_of(graph) if graph._adjacency.weighted else None
    repeats = 3 if graph._edge_count > 200_000 else 15
    if method == "Leiden":
        peer = graphs.to_igraph(graph)
        random.seed(0)
        return timed(lambda: peer.community_leiden("modularity", weights).membership, repeats - 1)
    if method == "PLM":
        import networkit

        pairs = tuple(np.ascontiguousarray(graphs.pairs_of(graph).T, dtype=np.uint64))
        entries = (np.array(weights), pairs) if weights else pairs
        peer = networkit.GraphFromCoo(entries, len(graph), weighted=bool(weights))
        plm = networkit.community.PLM
        return timed(lambda: plm(peer, refine=True).run().getPartition().getVector(), repeats)
    warm_up()
    options = {"resolution": 1} if method == "resolution" else {}
    return timed(lambda: np.array(cd.detect(graph, **options).labels), repeats)


def by_stage(graph: cd.Graph) -> str:
    marks, plain = [], ThreadPool.stage
    ThreadPool.stage = lambda pool, name: marks.append((name, time.perf_counter()))
    try:
        cd.detect(graph)
    finally:
        ThreadPool.stage = plain
    seconds = Counter()
    for (name, start), (_, stop) in pairwise([*marks, ("", time.perf_counter())]):
        seconds[name] += stop - start
    return ", ".join(f"{name} {1e3 * value:.0f}" for name, value in seconds.items())


def peers() -> None:
    def network(path: str) -> cd.Graph:
        return cd.Graph(cd.read(shared_folder() / "networks" / path, weight=None).adjacency)

    cases = {
        "ca-GrQc": (network("ca-GrQc/ca-GrQc.txt"), None),
        "ca-CondMat": (network("ca-CondMat/ca-CondMat.txt"), None),
        "com-dblp": (network("com-dblp/dblp.csv.gz"), None),
        "cnr_2000": (graphs.web_crawl(), None),
        "Neighbours": graphs.neighbour_graph(60_000),
        "LFR": graphs.lfr(200_000, 0.4, 200, 1000, seed=1),
        "Blocks": cd.generators.sbm(500_000, 4, degree=10, snr=1.6),
    }
    rows, named, stages = [], [], []
    warm_up()
    for name, (graph, truth) in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "graph").write_bytes(pickle.dumps(graph))
            results = [
                apart(run_one, path, each) for each in ("auto", "Leiden", "PLM", "resolution")
            ]
        (ours, leiden, plm, fixed), labels, memory = zip(*results, strict=True)
        modularity = [cd.metrics.modularity(graph, each) for each in labels]
        quality = modularity if truth is None else [cd.metrics.nmi(truth, each) for each in labels]
        rows.append(
            [
                name,
                f"{graph._edge_count:,}",
                f"{ours:.3f}",
                f"{leiden / ours:.2f}",
                f"{plm / ours:.2f}",
                "/".join(f"{each / 1e6:.0f}" for each in memory[:3]),
                "/".join(f"{each:.3f}" for each in quality[:3]),
            ]
        )
        ratios = f"{leiden / fixed:.2f}", f"{plm / fixed:.2f}"
        named.append([name, f"{fixed:.3f}", *ratios, f"{modularity[3] - modularity[1]:+.4f}"])
        if name in ("ca-GrQc", "com-dblp", "Blocks"):
            cd.detect(graph)
            stages.append([name, by_stage(graph)])
    write_table(
        PAGE, "peers", ["Graph", "Edges", "Seconds", "Leiden", "PLM", "MB", "Quality"], rows
    )
    write_table(PAGE, "resolution", ["Graph", "Seconds", "Leiden", "PLM", "Gain"], named)
    write_table(PAGE, "stages", ["Graph", "Milliseconds by stage"], stages)


def small() -> None:
    warm_up()
    cases = {
        "Block model, 100,000 edges": cd.generators.sbm(20_000, 4, degree=10, snr=1.6)[0],
        "ca-CondMat, 91,000 edges": cd.read(shared_folder() / "networks/ca-CondMat/ca-CondMat.txt"),
        "Four groups of 32 nodes": cd.generators.sbm(128, 4, degree=16, snr=2.2)[0],
    }
    rows = []
    for name, graph in cases.items():
        graph = nx.Graph(graphs.pairs_of(graph).tolist())
        ours = timed(lambda graph=graph: cd.detect(graph), 10)[0]
        peer = timed(lambda graph=graph: nx.community.louvain_communities(graph, seed=0), 2)[0]
        rows.append([name, f"{ours * 1e3:.1f}", f"{peer * 1e3:.0f}", f"{peer / ours:.1f}"])
    write_table(PAGE, "small", ["networkx graph", "commdetect, ms", "Louvain, ms", "Ratio"], rows)


def run_block_model(edges: int, k: int | None):
    warm_up()
    n = edges // 5
    graph, truth = cd.generators.sbm(n, k or n // 200, degree=10, snr=1.6 if k else 2.2)
    seconds, labels, memory = timed(lambda: cd.detect(graph).labels, 1 if edges > 10**7 else 2)
    return seconds, memory, resident("VmHWM"), cd.metrics.accuracy(truth, labels)


def write_block_models(table: str, cases: list[tuple[int, int | None]]) -> None:
    rows = []
    for edges, k in cases:
        seconds, memory, whole, accuracy = apart(run_block_model, edges, k)
        rows.append(
            [
                k or "of 200 nodes",
                f"{edges:,}",
                f"{seconds:.2f}",
                f"{memory / 1e6:,.0f}",
                f"{whole / 1e9:.2f}",
                f"{accuracy:.3f}",
            ]
        )
    write_table(
        PAGE, table, ["Groups", "Edges", "Seconds", "Extra MB", "Process GB", "Accuracy"], rows
    )


def scaling() -> None:
    write_block_models("scaling", [(edges, k) for k in (4, None) for edges in (10**6, 10**7)])


def huge() -> None:
    write_block_models("huge", [(10**8, 4), (10**8, None)])


KINDS = {
    "Plain": cd.generators.sbm,
    "Signed": cd.generators.signed_sbm,
    "Directed, dense groups": partial(cd.generators.directed_sbm, direction_share=0),
    "Directed, a cycle": cd.generators.directed_sbm,
    "Two-mode": cd.generators.two_mode_sbm,
}


def run_kind(name: str, edges: int):
    cd.detect(KINDS[name](60_000, 3, degree=10, snr=1.6)[0])
    graph, _ = KINDS[name](edges // 5, 3, degree=10, snr=1.6)
    return timed(lambda: cd.detect(graph).k, 1 if edges > 10**6 else 3)[::2]


def kinds() -> None:
    measured = np.array([[apart(run_kind, name, m) for m in (10**6, 10**7)] for name in KINDS])
    rows = [
        [name, *("/".join(f"{ratio:.1f}" for ratio in both) for both in ratios)]
        for name, ratios in zip(KINDS, measured / measured[0], strict=True)
    ]
    write_table(PAGE, "kind-times", ["Kind", "1,000,000 edges", "10,000,000 edges"], rows[1:])


def warm() -> None:
    warm_up()
    cases = {
        "Block model": cd.generators.sbm(200_000, 4, degree=10, snr=1.6)[0],
        "LFR": graphs.lfr(100_000, 0.4, 200, 1000, seed=1)[0],
        "com-dblp": cd.read(shared_folder() / "networks/com-dblp/dblp.csv.gz", weight=None),
    }
    rows, rng = [], np.random.default_rng(0)
    for name, graph in cases.items():
        pairs = graphs.pairs_of(graph)
        before = cd.detect(graphs.from_pairs(pairs[rng.random(len(pairs)) > 0.01], len(graph)))
        graph = graphs.from_pairs(pairs, len(graph))
        cold = timed(lambda graph=graph: cd.detect(graph), 3)[0]
        seconds, after, _ = timed(lambda graph=graph, old=before: cd.detect(graph, init=old), 3)
        kept = np.mean(after.labels == before.labels)
        rows.append([name, f"{len(pairs):,}", f"{cold:.2f}", f"{seconds:.2f}", f"{kept:.1%}"])
    header = ["Graph", "Edges", "Cold, seconds", "Warm, seconds", "Nodes that keep their label"]
    write_table(PAGE, "warm", header, rows)


def run_shape(name: str):
    warm_up()
    graph = dense_matrix(name) if "10,000 items" in name else around_a_million(name)
    seconds, found, memory = timed(lambda: cd.detect(graph), 1)
    return [name, f"{seconds:.2f}", f"{memory / 1e6:.0f}", f"{found.k:,}"]


def dense_matrix(name: str) -> cd.Graph:
    rng, modules = np.random.default_rng(0), np.arange(10_000) % 8
    series = rng.normal(size=(len(modules), 200)) + rng.normal(size=(8, 200))[modules]
    similarities = np.abs(np.corrcoef(series))
    if "half" in name:
        similarities[similarities < np.median(similarities)] = 0
    return cd.Graph(similarities)


def around_a_million(name: str) -> cd.Graph:
    nodes = np.arange(1, 10**6 + 1)
    spokes = np.column_stack([0 * nodes, nodes])
    if "components" in name:
        pairs = (
            5 * (nodes - 1)[:, None, None] + np.array([[0, 1], [1, 2], [2, 0], [2, 3], [3, 4]])
        ).reshape(-1, 2)
    elif "block model" in name:
        pairs = np.vstack(
            [spokes, graphs.pairs_of(cd.generators.sbm(10**6, 4, degree=10, snr=2.5)[0]) + 1]
        )
    else:
        pairs = spokes
    return graphs.from_pairs(pairs, pairs.max() + 1)


def shapes() -> None:
    names = [
        "A star of a million leaves",
        "A block model of four groups, with a hub of a million neighbours",
        "A million components of five nodes",
        "Similarities of 10,000 items in eight modules",
        "The stronger half of those, on 10,000 items",
    ]
    write_table(
        PAGE,
        "shapes",
        ["Graph", "Seconds", "Extra MB", "k"],
        [apart(run_shape, name) for name in names],
    )


FIRST_CALLS = {
    "Spectral route": "g.sbm(10_000, 4, degree=10, snr=1.6)",
    "Multilevel route": "g.sbm(60_000, 300, degree=10, snr=2.2)",
    "Directed": "g.directed_sbm(200, 3, degree=20, snr=2)",
    "Both routes": "g.sbm(5000, 4, degree=6, snr=1.7, closure=2)",
}


def startup() -> None:
    """Whole processes, with a wheel installed outside the checkout."""
    example = "import commdetect as cd, networkx as nx; print(cd.detect(nx.karate_club_graph()))"
    with tempfile.TemporaryDirectory() as folder:
        install = ["-m", "pip", "install", "-q", "--no-deps", "--target", folder, str(DOCS.parent)]
        subprocess.run([sys.executable, *install], check=True, capture_output=True)

        def seconds(code: str, first: bool = False) -> str:
            environment = {**os.environ, "PYTHONPATH": folder}
            options = {"cwd": folder, "env": environment, "check": True, "capture_output": True}

            def run() -> None:
                for cache in Path(folder).rglob("*.nb[ic]") if first else ():
                    cache.unlink()
                subprocess.run([sys.executable, "-c", code], **options)

            return f"{timed(run, 3)[0]:.2f}"

        rows = [
            ["`import commdetect`", seconds("import commdetect")],
            ["Karate, first time, compiling included", seconds(example, first=True)],
            ["Karate, from then on", seconds(example)],
        ]
        for name, source in FIRST_CALLS.items():
            code = f"import commdetect as cd; g = cd.generators; cd.detect({source}[0])"
            rows.append([f"{name}, first time", seconds(code, first=True)])
    write_table(PAGE, "startup", ["Whole process", "Seconds"], rows)


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (peers, small, scaling, kinds, warm, shapes, startup, huge)
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or list(parts)[:-1]:
        parts[chosen]()
