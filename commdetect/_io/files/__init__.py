"""Readers of graph files.

unpack -> decoding -> formats -> one reader to a format -> Stored
"""

import logging
import sys
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..._graph.convert.assemble import Stored
from ..._graph.convert.request import Request
from ..._runtime.checks import one_of
from ..names import lookalikes
from .decoding import plain_text
from .formats import FORMATS, read_content
from .labels import labels_from
from .unpack import name_of, unpacked

__all__ = ["FORMATS", "read_described", "read_labels", "read_stored"]

_LOG = logging.getLogger("commdetect")


def read_described(file: Any, *, format: str | None = None, **options: Any) -> tuple[Stored, str]:
    """The graph in a path or open file, and one line that says how it was read, warnings included."""
    graph, choices, doubts = _read(file, format, options)
    return graph, "; ".join([choices, *doubts])


def read_stored(file: Any, *, format: str | None = None, **options: Any) -> Stored:
    """The graph in a file. How it was read goes to the log, and the warnings are issued."""
    graph, choices, doubts = _read(file, format, options)
    _LOG.info("%s: %s", name_of(file), choices)
    for doubt in doubts:
        warnings.warn(f"{name_of(file)}: {doubt}", stacklevel=_depth_of_caller())
    return graph


def read_labels(
    file: Any, nodes: Sequence[Hashable], *, partial: bool = False
) -> dict[Hashable, Hashable]:
    """Node to label, from a table of both or from one label to a line in node order.

    With `partial`, a table may lack nodes or have others, which keep their text as their name.
    """
    request = Request()
    with _faults_named(file):
        labels = labels_from(plain_text(unpacked(file, request)[0], request), nodes, partial)
    if pair := lookalikes(map(str, dict.fromkeys(labels.values()))):
        message = f"{name_of(file)}: {pair} are different labels"
        warnings.warn(message, stacklevel=_depth_of_caller())
    return labels


def _read(file: Any, format: str | None, options: dict[str, Any]) -> tuple[Stored, str, list[str]]:
    if format is not None:
        one_of("format", format, FORMATS)
    request = Request(**options)
    with _faults_named(file):
        graph, title = read_content(*unpacked(file, request), format, request)
    return graph, ", ".join([title, *request.choices]), request.warnings


@contextmanager
def _faults_named(file: Any) -> Iterator[None]:
    name = name_of(file)
    try:
        yield
    except ValueError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise ValueError(f"{name}{joint}{error}") from None


def _depth_of_caller() -> int:
    """The stack level of the first frame outside this package, for `warnings.warn`."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("commdetect."):
        frame, depth = frame.f_back, depth + 1
    return depth
