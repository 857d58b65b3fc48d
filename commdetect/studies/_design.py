"""What a study consists of: its grid of models, and the seed of each graph."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._runtime import checks
from ..generators._model import block_model, propensities
from ..generators._noise import Noise, checked_noise


class Point(NamedTuple):
    """One model of the grid."""

    n: int
    k: int
    degree: float
    snr: float


class Key(NamedTuple):
    """One trial: a method on a graph."""

    method: str
    k_given: bool
    n: int
    k: int
    degree: float
    snr: float
    trial: int


class Outcome(NamedTuple):
    """What came of a trial. One that failed has an error and no scores."""

    seed: int
    overlap: float | None = None
    ami: float | None = None
    k_found: int | None = None
    seconds: float | None = None
    error: str | None = None


Outcomes = dict[Key, Outcome]
Row = tuple[Any, ...]  # a key, then its outcome


def from_rows(rows: Iterable[Row]) -> Outcomes:
    cut = len(Key._fields)
    return {Key(*row[:cut]): Outcome(*row[cut:]) for row in rows}


class Design(NamedTuple):
    """Everything that decides the scores, in the types that JSON has."""

    n: list[int]
    k: list[int]
    degree: list[float]
    snr: list[float]
    trials: int
    methods: dict[str, str]  # the label, and what stands behind it
    k_given: list[bool]
    sizes: list[float] | None
    exponent: float | None
    seed: int
    hubs: int = Noise().hubs
    hub_share: float = Noise().hub_share
    closure: float = Noise().closure

    @property
    def noise(self) -> Noise:
        return Noise(self.hubs, self.hub_share, self.closure)

    def points(self) -> list[Point]:
        return [Point(*values) for values in product(self.n, self.k, self.degree, self.snr)]

    def keys_on(self, point: Point, trial: int) -> list[Key]:
        """The trials that share one graph."""
        return [Key._make((*run, *point, trial)) for run in product(self.methods, self.k_given)]

    def all_keys(self) -> Iterator[Key]:
        for point, trial in product(self.points(), range(self.trials)):
            yield from self.keys_on(point, trial)

    @property
    def size(self) -> int:
        return len(self.points()) * self.trials * len(self.methods) * len(self.k_given)

    def seed_of(self, point: Point, trial: int) -> int:
        """It depends on the point, not on its place, so grids that overlap share their graphs.

        31 bits, which every library takes as a seed and every spreadsheet holds exactly.
        """
        digest = hashlib.sha256(repr((self.seed, *point, trial)).encode()).digest()
        return int.from_bytes(digest[:4], "big") >> 1


def checked_design(given: Design) -> Design:
    """The design with plain values, if every point of its grid is a possible model."""
    axes = {name: _values(name, getattr(given, name)) for name in Point._fields}
    sizes: Any = given.sizes
    if isinstance(sizes, Iterator):
        sizes = list(sizes)
    for n, k, degree, snr in product(*axes.values()):
        block_model(n, checks.whole_number("k", k, 1), degree, snr, sizes=sizes)
    propensities(1, given.exponent)
    return Design(
        n=_distinct("n", axes["n"], int),
        k=_distinct("k", axes["k"], int),
        degree=_distinct("degree", axes["degree"], _tidy),
        snr=_distinct("snr", axes["snr"], _tidy),
        trials=checks.whole_number("trials", given.trials, 1),
        methods=given.methods,
        k_given=_distinct(
            "k_given", _values("k_given", given.k_given), lambda v: checks.flag("k_given", v)
        ),
        sizes=None if sizes is None else [float(size) for size in sizes],
        exponent=None if given.exponent is None else float(given.exponent),
        seed=checks.seed_number(given.seed),
        **checked_noise(min(axes["n"]), *given.noise)._asdict(),
    )


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise ValueError(f"{name} must be one value or a list of them, and this list is empty")
    return values


def _tidy(value: Any) -> float:
    """Drop the rounding noise of linspace and arange, so that 1.2000000000000002 is 1.2."""
    return float(f"{float(value):.12g}") if abs(value) > 1e-12 else 0.0


def _distinct(name: str, given: list[Any], convert: Callable[[Any], Any]) -> list[Any]:
    values = [convert(value) for value in given]
    for position, value in enumerate(values):
        if value in values[:position]:
            raise ValueError(f"{name} has the value {value} twice")
    return values
