"""The sections on how far to believe the result."""

from functools import partial

from .._io.writers.outcome import Outcome
from ..plot._spectrum import LowEnd, draw_spectrum, is_quick, low_end
from .markup import facts, pair, picture, section

_TITLE = "Spectrum"


def trust_sections(outcome: Outcome) -> str:
    """Stability and the certificate, where they were asked for."""
    sections = []
    for verdict in (outcome.stability, outcome.certificate):
        if verdict is not None:
            (_, headline), *lines = verdict._facts()
            title, _, scale = headline.removesuffix(")").partition(" (")
            sections.append(section(title, scale, facts(lines)))
    return pair(*sections)


def spectrum_section(outcome: Outcome, communities: int) -> str:
    """Where a new solve would be slow or beside the point, show what the detection computed."""
    found = outcome.partition
    disassortative = "disassortative" in outcome.options
    if is_quick(found._graph) and not disassortative:
        low = low_end(found._graph)
        note = "The Bethe Hessian of the largest component. A negative eigenvalue is evidence for "
        note += "a community."
        if (low.values < -low.margin).sum() > communities:
            note += " Tight cliques add some too, so there can be more of them than communities."
    elif found.eigenvalues is not None:
        low = LowEnd(found.eigenvalues)
        note = "The lowest eigenvalues of the matrix that gave the spectral start."
    elif disassortative:
        return ""
    else:
        note = (
            "Left out, because it is slow on a graph this large. commdetect.plot.spectrum draws it."
        )
        return section(_TITLE, note)
    return section(_TITLE, note, picture(partial(draw_spectrum, low=low), (4.8, 3.5), _TITLE))
