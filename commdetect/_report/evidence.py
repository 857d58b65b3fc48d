"""The sections on how far to believe the result."""

from functools import partial

from .._io.writers.outcome import Outcome
from ..plot._spectrum import caveat, draw_spectrum, is_quick, low_end
from .markup import facts, pair, picture, section

_TITLE = "Spectrum"
_HESSIAN = "Each negative eigenvalue of the largest component's Bethe Hessian suggests a community."
_AGREES = "The result does not rest on this count, but agrees with it."
_LIMITS = "Small communities can escape the count, and tight cliques add to it."


def trust_sections(outcome: Outcome) -> str:
    """Stability and the certificate, where they were asked for."""
    sections = []
    for verdict in (outcome.stability, outcome.certificate):
        if verdict is not None:
            (_, headline), *lines = verdict._facts()
            title, _, scale = headline.removesuffix(")").partition(" (")
            sections.append(section(title, scale, facts(lines)))
    return pair(*sections)


def spectrum_section(outcome: Outcome) -> str:
    """The eigenvalues that the result rests on; or the plain count, named as a second opinion."""
    found = outcome.partition
    graph, own = found._graph, found.eigenvalues
    assortative = "disassortative" not in outcome.options
    assortative &= (found._options or {}).get("assortative", True)
    plain = graph._stored.kind == "plain" and assortative
    low = low_end(graph) if plain and is_quick(graph) else None
    if low is None and own is None:
        slow = " commdetect.plot.spectrum draws the Bethe Hessian's, which is slow at this size."
        return section(_TITLE, f"The result rests on no eigenvalues.{slow}") if plain else ""
    title, note = _TITLE, f"Diamonds: the eigenvalues behind the result ({found.reason})."
    if low is not None and own is None:
        title = "A second opinion: the spectrum"
        note = f"{_HESSIAN} "
        note += f"{differs} {_LIMITS}" if (differs := caveat(found, low)) else _AGREES
    elif low is not None and own is not None and low.begins_with(own):
        note = f"{_HESSIAN} {caveat(found, low) or 'The result rests on these.'}"
    elif low is not None:
        note += " Circles: those of the plain Bethe Hessian, for comparison."
    drawn = picture(partial(draw_spectrum, low=low, own=own), (4.8, 3.5), _TITLE)
    return section(title, note, drawn)
