"""Time `cd.read` against the C parser of pandas on ten million edges.

`cd.read` also numbers the nodes and builds the adjacency; `read_csv` only parses. A second
table has what it costs to read each kind of graph.
"""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from common import write_table

import commdetect as cd

EDGES, NODES, REPEATS = 10_000_000, 1_000_000, 3
BLOCK = 500_000
CASES = {
    "integer ids": ("{0} {1}\n", " "),
    "integer ids, weights": ("{0}\t{1}\t{2:.3f}\n", "\t"),
    "integer ids, 17-digit weights": ("{0},{1},{2!r}\n", ","),
    "18-digit ids": ("7{0:017} 7{1:017}\n", " "),
    "text names": ("user_{0},user_{1}\n", ","),
    "text names, weights": ("user_{0},user_{1},{2:.3f}\n", ","),
}


def write_edges(path: Path, line: str, lowest: float = 0.5) -> None:
    """Edges in random order, which is the worst for the cache."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        for _ in range(EDGES // BLOCK):
            sources, targets = rng.integers(NODES, size=(2, BLOCK)).tolist()
            file.writelines(
                map(line.format, sources, targets, (rng.random(BLOCK) + lowest).tolist())
            )


def seconds(function, *args, **options) -> float:
    """Processor time of all threads, which other work on the machine disturbs least."""
    start = time.process_time()
    function(*args, **options)
    return time.process_time() - start


def measure(path: Path, delimiter: str) -> tuple[float, float]:
    assert cd.read(path)._edge_count > 0.99 * EDGES  # which also compiles
    options = {"sep": delimiter, "header": None, "engine": "c"}
    runs = [(seconds(cd.read, path), seconds(pd.read_csv, path, **options)) for _ in range(REPEATS)]
    return tuple(np.min(runs, axis=0))


def cost_of_kind(path: Path, kind: str) -> list[float]:
    """Time and memory. For two modes, each id is both a row and a column: the worst case."""
    write_edges(path, "{0},{1},{2:.3f}\n", -0.4995 if kind == "signed" else 0.5)
    flags = {} if kind == "plain" else {kind: True}
    best = min(seconds(cd.read, path, **flags) for _ in range(REPEATS))
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return [best, fresh.submit(peak_memory, path, flags).result()]


def peak_memory(path: Path, flags: dict[str, bool]) -> int:
    """The most kB that a process holds while it reads, as Linux reports it."""
    cd.read(path, **flags)
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        for name, (line, delimiter) in CASES.items():
            write_edges(path, line)
            ours, theirs = measure(path, delimiter)
            size = f"{path.stat().st_size / 1e6:.0f}"
            rows.append([name, size, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"])
        kinds = ["plain", "signed", "directed", "two_mode"]
        costs = np.array([cost_of_kind(path, kind) for kind in kinds])
    times, memory = ([f"{ratio:.1f}" for ratio in row] for row in (costs[1:] / costs[0]).T)
    titles = ["Times plain", "Signed", "Directed", "Two-mode"]
    write_table("speed.md", "reading-kinds", titles, [["Time", *times], ["Memory", *memory]])
    header = ["Ten million edges", "MB", "`cd.read`, s", "`pandas.read_csv`, s", "Ratio"]
    write_table("speed.md", "reading", header, rows)


if __name__ == "__main__":
    main()
