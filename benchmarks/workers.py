"""The throughput of a study on one worker and on two, and the speed of the generator."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import write_table

import commdetect as cd
from commdetect.generators import contextual_sbm, directed_sbm, sbm, signed_sbm, two_mode_sbm

STUDY = {"n": 10_000, "k": 4, "degree": 8, "snr": [1.2, 1.6], "methods": ["classic", "auto"]}
SERIAL_SECONDS = 90  # on one worker; long beside the seconds that a worker takes to start
TARGET = 1.7
MODELS = {
    "4 groups": partial(sbm, k=4),
    "4 groups, exponent 2.5": partial(sbm, k=4, exponent=2.5),
    "10,000 groups": partial(sbm, k=10_000),
    "Signed": partial(signed_sbm, k=4),
    "Directed": partial(directed_sbm, k=4),
    "Two-mode": partial(two_mode_sbm, k=4),
    "100 features": partial(contextual_sbm, k=4),
}


def one_draw(name: str) -> list[object]:
    MODELS[name](50_000, degree=24, snr=1)  # loads the compiled code
    start = time.process_time()
    graph = MODELS[name](10**6, degree=20, snr=2)[0]
    seconds = time.process_time() - start
    assert abs(graph._edge_count / 1e7 - 1) < 0.01
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return [name, f"{seconds:.1f}", f"{gigabytes:.2f}"]


def generator_speed() -> None:
    """A million nodes and ten million edges, each model in a process of its own."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = list(pool.map(one_draw, MODELS))
    write_table("speed.md", "generator", ["Model", "CPU seconds", "Peak GB"], rows)


def timed(workers: int, trials: int) -> tuple[float, cd.studies.Study]:
    start = time.perf_counter()
    study = cd.studies.phase_transition(**STUDY, trials=trials, workers=workers)
    return time.perf_counter() - start, study


def throughput() -> float:
    """Whole calls are timed, so two workers pay for their start. The one worker is warm."""
    timed(1, 1)
    trials = max(round(SERIAL_SECONDS / timed(1, 2)[0] * 2), 2)
    runs = {workers: timed(workers, trials) for workers in (1, 2)}
    one, two = (study.to_frame().drop(columns="seconds") for _, study in runs.values())
    if not one.equals(two):
        sys.exit("the scores depend on the number of workers")
    serial = runs[1][0]
    rows = [
        [workers, len(study), f"{took:.1f}", f"{len(study) / took:.1f}", f"{serial / took:.2f}"]
        for workers, (took, study) in runs.items()
    ]
    header = ["Workers", "Trials", "Seconds", "Trials a second", "Speed-up"]
    write_table("speed.md", "workers", header, rows)
    return serial / runs[2][0]


if __name__ == "__main__":
    generator_speed()
    if throughput() < TARGET:
        sys.exit(f"two workers fall short of {TARGET} times the throughput of one")
