"""All that one run has found out, and its forms as lines of text and as JSON."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from ... import __version__
from ..._results import summary
from ..._results.partition import Partition
from .names import plain_names

JSON_FORMAT = "commdetect-partition"
JSON_VERSION = 1


class Outcome(NamedTuple):
    partition: Partition
    source: str  # the graph file's name
    reading: str  # how it was read
    options: Mapping[str, Any]  # the options that bear on the result, as they were given
    agreement: Mapping[str, float] | None = None  # with known labels, by the name of the score
    stability: Any = None
    certificate: Any = None


def as_text(outcome: Outcome) -> str:
    lines = outcome.partition._facts()
    if outcome.agreement is not None:
        lines.append(("Truth", agreement_line(outcome.agreement)))
    checks = [str(check) for check in (outcome.stability, outcome.certificate) if check is not None]
    return "\n\n".join([summary.as_text(lines), *checks]) + "\n"


def agreement_line(agreement: Mapping[str, float]) -> str:
    return ", ".join(
        f"{name.upper() if len(name) == 3 else name} {value:.3f}"
        for name, value in agreement.items()
    )


def as_json(outcome: Outcome) -> str:
    """One key to a line, and the long lists last, so that `head` shows the scores."""
    found = outcome.partition
    names = found._graph._names
    record = {
        "format": JSON_FORMAT,
        "version": JSON_VERSION,
        "software": f"commdetect {__version__}",
        "source": outcome.source,
        "read_as": outcome.reading,
        "options": outcome.options,
        "node_count": len(found.nodes),
        "edge_count": found._graph._edge_count,
        "k": found.k,
        "method": found.method,
        "reason": found.reason,
        "modularity": found.modularity,
        "coverage": found.coverage,
        "performance": found.performance,
        **(outcome.agreement or {}),
        **_checks_of(outcome),
        "nodes": plain_names(found.nodes),
        **({} if names is found.nodes else {"names": plain_names(names)}),
        "labels": found.labels.tolist(),
    }
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in record.items())
    # The escape means the same to a JSON parser, and cannot open a tag if the text is in a page.
    return "{\n" + ",\n".join(lines).replace("<", "\\u003c") + "\n}\n"


def _checks_of(outcome: Outcome) -> dict[str, Any]:
    checks: dict[str, Any] = {}
    if (certificate := outcome.certificate) is not None:
        checks["certificate"] = {
            "holds": bool(certificate.holds),
            "epsilon": float(certificate.epsilon) if certificate.holds else None,
            "method": certificate.method,
        }
    if (stability := outcome.stability) is not None:
        checks["stability"] = {
            "score": float(stability.score),
            "by_community": _rounded(stability.by_community),
            "by_node": _rounded(stability.by_node),
        }
    return checks


def _rounded(values: Any) -> list[float]:
    """Further digits are the luck of the trials."""
    return list(values.round(4).tolist())
