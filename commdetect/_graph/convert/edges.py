"""A list of edges in flat arrays: what converters, readers and generators produce."""

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

DEFAULT_WEIGHT = "weight"


class Edges(NamedTuple):
    """Edges by node position. They may repeat, run either way, or be self-loops."""

    nodes: Sequence[Hashable]  # distinct names
    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None = None  # finite and not negative; None when each edge weighs 1


def _as_number(value: Any) -> float:
    try:
        return float(value) if isinstance(value, Real | Decimal | np.bool_) else np.nan
    except (OverflowError, ValueError):
        return np.nan


def checked_weights(
    values: Any, attribute: Hashable, ends: Callable[[int], tuple[Any, Any]]
) -> np.ndarray:
    """The values as floats. `ends(position)` names the edge of a value that is no weight."""
    try:
        weights = np.asarray(values)
    except ValueError:  # lists among the values
        weights = np.empty(0, dtype=object)
    if weights.dtype.kind not in "biuf" or weights.ndim != 1:
        weights = np.array([_as_number(value) for value in values])
    weights = weights.astype(np.float64, copy=False)
    if weights.size and not (weights.min() >= 0 and weights.max() < np.inf):
        position = int(np.argmin((weights >= 0) & (weights < np.inf)))
        value = values[position]
        source, target = ends(position)
        raise ValueError(
            f"edge ({source!r}, {target!r}) has {attribute!r} = "
            f"{value.item() if isinstance(value, np.generic) else value!r}, but a weight must be "
            "a finite number, not negative. Correct or drop the edge, or pass weight=None to "
            "ignore the weights."
        )
    return weights


def missing_attribute(weight: Hashable, known: Any) -> ValueError:
    names = ", ".join(sorted(map(repr, known))) or "none"
    return ValueError(
        f"no edge has the attribute {weight!r} (edge attributes: {names}). "
        "Name one of them, or pass weight=None."
    )
