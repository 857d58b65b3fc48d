"""Check the output files before the work, and write them after it."""

import argparse
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._io.writers.atomic import atomic_path, check_writable, is_stream
from .._runtime.optional import require
from .streams import emit, say

if TYPE_CHECKING:
    from .._graph.graph import Graph
    from .._io.writers.outcome import Outcome

_RESULT_KINDS = ("csv", "xlsx", "json", "graphml", "gexf")
_GRAPH_KINDS = ("csv", "graphml", "gexf")
PICTURE_KINDS = ("png", "svg", "pdf")
_PICTURE_SIZE = (8, 6.4)


def kind_of(path: str, option: str, kinds: Collection[str]) -> str:
    """The format that a file's ending names. A stream gets the first of `kinds`."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind in kinds:
        return kind
    if path == "-" or is_stream(path):
        return next(iter(kinds))
    endings = ", ".join("." + kind for kind in kinds)
    raise ValueError(
        f"{option} takes the format from the name, and {path!r} ends in none of {endings}"
    )


def check(arguments: argparse.Namespace) -> None:
    """Raise now whatever can be known to stop the results from being written."""
    if arguments.output.count("-") + arguments.json > 1:
        raise ValueError("only one of --json and -o - can go to standard output")
    kinds = {kind_of(path, "-o", _RESULT_KINDS) for path in arguments.output}
    if arguments.csv_for is not None and "csv" not in kinds:
        raise ValueError("--csv-for needs a CSV to write: add -o labels.csv")
    if "xlsx" in kinds:
        require("openpyxl", "writing .xlsx")
    pictures = {"--plot": arguments.plot, "--report": arguments.report}
    pictures = {option: path for option, path in pictures.items() if path is not None}
    for option, path in pictures.items():
        if path == "-":
            raise ValueError(f"{option} needs the name of a file")
    if arguments.plot is not None:
        kind_of(arguments.plot, "--plot", PICTURE_KINDS)
    # The file of --init is left out: bringing it up to date is what it is for.
    inputs = [
        getattr(arguments, name, None) for name in ("file", "nodes", "labels", "truth", "fixed")
    ]
    if [*inputs, getattr(arguments, "init", None)].count("-") > 1:
        raise ValueError("only one file can come from standard input")
    check_paths([*arguments.output, *pictures.values()], filter(None, inputs))
    for option in pictures:
        require("matplotlib", option)


def check_paths(outputs: Iterable[str], inputs: Iterable[str] = ()) -> None:
    taken = {os.path.realpath(path): "an input" for path in inputs if path != "-"}
    for path in outputs:
        if path == "-":
            continue
        check_writable(path)
        place = os.path.realpath(path)
        if place in taken and not is_stream(path):
            raise ValueError(f"{path} is {taken[place]}, and would be lost: choose another name")
        taken[place] = "another output too"


def check_names(arguments: argparse.Namespace, graph: "Graph") -> None:
    """Raise now if a format cannot hold the names of the nodes."""
    from .._io.writers.names import text_names
    from .._io.writers.networks import xml_names
    from .._io.writers.workbook import ensure_fits_sheet

    for kind in {kind_of(path, "-o", _RESULT_KINDS) for path in arguments.output} - {"json"}:
        (text_names if kind == "csv" else xml_names)(graph.nodes)
        if kind == "xlsx":
            ensure_fits_sheet(graph)


def deliver(arguments: argparse.Namespace, outcome: "Outcome") -> None:
    """The labels go first, so that they are safe if a picture fails or is interrupted."""
    from .._io.writers.outcome import as_json, as_text
    from .._io.writers.workbook import workbook

    for path in arguments.output:
        if path != "-":
            kind = kind_of(path, "-o", _RESULT_KINDS)
            if kind == "xlsx":
                write(
                    path,
                    workbook(outcome.partition._graph, outcome.partition._labels),
                    arguments.quiet,
                )
            else:
                write(path, _lines(kind, outcome, arguments.csv_for), arguments.quiet)
    if "-" in arguments.output:
        printed = _lines("csv", outcome, arguments.csv_for)
    else:
        printed = [as_json(outcome) if arguments.json else as_text(outcome)]
    try:
        emit(printed)
    except BrokenPipeError:  # `| head` has seen enough, but the files are still wanted
        _draw(arguments, outcome)
        raise
    _draw(arguments, outcome)


def check_graph(arguments: argparse.Namespace) -> None:
    """For commands that write a graph with -o, and its known groups with --truth."""
    if arguments.output == arguments.truth == "-":
        raise ValueError("only one of the graph and --truth can go to standard output")
    if arguments.output is not None:
        kind_of(arguments.output, "-o", _GRAPH_KINDS)
    if arguments.truth is not None:
        kind_of(arguments.truth, "--truth", ["csv"])
    check_paths(filter(None, [arguments.output, arguments.truth]))


def write_graph(arguments: argparse.Namespace, graph: "Graph", truth: Any) -> None:
    """The groups go first, so that they are whole when the reader of a pipe wants them."""
    from .._io.writers import networks, tables

    if arguments.truth is not None:
        write(arguments.truth, tables.label_lines(graph.nodes, truth.tolist()), arguments.quiet)
    if arguments.output is not None:
        kind = kind_of(arguments.output, "-o", _GRAPH_KINDS)
        lines = tables.edge_lines(graph) if kind == "csv" else networks.WRITERS[kind](graph, None)
        write(arguments.output, lines, arguments.quiet)


def write(path: str, content: Iterable[str] | bytes, quiet: bool) -> None:
    if path == "-" and not isinstance(content, bytes):
        emit(content)
        return
    with atomic_path(path) as temporary:
        if isinstance(content, bytes):
            temporary.write_bytes(content)
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                file.writelines(content)
    if not quiet:
        say(f"Wrote {path}")


def _lines(kind: str, outcome: "Outcome", program: str | None) -> Iterable[str]:
    from .._io.writers import networks, tables
    from .._io.writers.outcome import as_json

    found = outcome.partition
    if kind == "json":
        return [as_json(outcome)]
    if kind == "csv":
        return tables.result_lines(found._graph, found._labels, program)
    return networks.WRITERS[kind](found._graph, found._labels)


def _draw(arguments: argparse.Namespace, outcome: "Outcome") -> None:
    if arguments.plot is not None:
        from .. import plot
        from ..plot._render import render

        kind = kind_of(arguments.plot, "--plot", PICTURE_KINDS)
        drawn = render(lambda ax: plot.graph(outcome.partition, ax=ax), _PICTURE_SIZE, kind)
        write(arguments.plot, drawn, arguments.quiet)
    if arguments.report is not None:
        from .._report.page import page

        write(arguments.report, [page(outcome)], arguments.quiet)
