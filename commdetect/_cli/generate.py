"""``commdetect generate``: a graph with planted communities."""

import argparse
from typing import Any

from . import options

VARIATIONS = ("sizes", "exponent", "hubs", "hub_share", "closure", "seed")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="draw a graph with planted communities",
        usage="%(prog)s -n N -k K --degree C --snr X [-o OUT] [--truth OUT] [options]",
        description="Draw a graph from a stochastic block model.",
        epilog="The Girvan-Newman benchmark is -n 128 -k 4 --degree 16.",
    )
    parser.set_defaults(run=_run)
    add = parser.add_argument_group("the model").add_argument
    add("-n", "--n", type=options.at_least(1), required=True, help="the number of nodes")
    add("-k", "--k", type=options.at_least(1), help="the number of groups")
    add("--degree", type=options.positive, metavar="C", help="the mean degree")
    add(
        "--snr",
        type=float,
        metavar="X",
        help="the signal-to-noise ratio: 1 at the threshold, negative for disassortative groups",
    )
    add(
        "--affinity",
        type=numbers,
        nargs="+",
        metavar="ROW",
        help="in place of --degree and --snr, n times the link probabilities, as in: 9,1 1,5",
    )
    add_variations(add)
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        default="-",
        help="the graph (.csv, .graphml, .gexf; default: print it as CSV)",
    )
    add("--truth", metavar="OUT", help="write the planted groups (.csv)")
    add("-q", "--quiet", action="store_true", help="no messages but warnings and errors")


def add_variations(add: Any) -> None:
    """The options of the model that `sweep` has too."""
    add("--sizes", type=numbers, metavar="A,B,...", help="relative group sizes (default: equal)")
    add("--exponent", type=options.positive, metavar="X", help="power-law degrees, for X above 2")
    add(
        "--hubs",
        type=options.at_least(0),
        default=0,
        metavar="N",
        help="add hubs that ignore the groups",
    )
    add(
        "--hub-share",
        type=options.positive,
        default=0.3,
        metavar="X",
        help="the share of nodes that a hub links to (default: %(default)s)",
    )
    add("--closure", type=float, default=0.0, metavar="X", help="close X triangles for each node")
    add("--seed", type=options.at_least(0), default=0, metavar="N", help="(default: 0)")


def numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be numbers and commas, not {text!r}") from None


def _run(arguments: argparse.Namespace) -> None:
    from . import outputs

    outputs.check_graph(arguments)

    from ..generators import sbm

    names = ("n", "k", "degree", "snr", "affinity", *VARIATIONS)
    graph, truth = sbm(**{name: getattr(arguments, name) for name in names})
    outputs.write_graph(arguments, graph, truth)
