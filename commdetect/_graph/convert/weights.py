"""Which column or edge attribute holds the weights: one rule for files and objects."""

import re
from collections.abc import Collection, Sequence

from .edges import missing_attribute
from .request import Request

# In order of preference. STRING writes combined_score; Newman's GML files and D3 write value.
WEIGHT_NAMES = ("weight", "weights", "edgeweight", "combinedscore", "value", "w")


def folded(name: object) -> str:
    """A column or attribute name without its case, punctuation and unit in brackets."""
    return re.sub(r"(?<=.)[(\[][^(\[]*[)\]]$|[\W_]", "", str(name)[:200].strip().casefold())


def weight_attribute(known: Collection[str], request: Request) -> str | None:
    """Which of these columns or edge attributes holds the weights, if any."""
    if request.binary:
        return None
    if request.weight in known:
        return str(request.weight)
    for wanted in [folded(request.weight)] if request.names_weight else WEIGHT_NAMES:
        for name in known:
            if folded(name) == wanted:
                return name
    if request.names_weight:
        raise missing_attribute(request.weight, known)
    return None


def note_weights(used: str | None, numeric: Sequence[str], request: Request) -> None:
    """Say where the weights came from; doubt it if none did although there were numbers."""
    request.choices.append("no weights" if used is None else f"weights from {used}")
    if used is None and numeric and not request.binary:
        more = f" and {len(numeric) - 3} more" if len(numeric) > 3 else ""
        request.warnings.append(
            f"the numbers in {', '.join(numeric[:3])}{more} were not taken for weights: choose "
            "them with weight=, or pass weight=None"
        )
