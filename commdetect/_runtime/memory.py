"""Refuse early what cannot fit in memory."""

import os
from contextlib import suppress
from functools import cache

from .cgroups import memory_limits

_ASSUMED_BYTES = 64 * 2**30  # where the system does not say: generous, so as not to refuse in vain


@cache
def total_memory() -> int:
    """Bytes of memory of this machine, or what its container or `ulimit -v` allows."""
    limits = memory_limits()
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):
        import resource

        limits += [size for size in resource.getrlimit(resource.RLIMIT_AS)[:1] if size > 0]
    return min(limits, default=_ASSUMED_BYTES)


def ensure_fits(size: float, what: str, way_out: str) -> None:
    """Raise MemoryError, with the size and the way out, if `size` bytes cannot fit."""
    if size > total_memory():
        raise MemoryError(
            f"{what} would take {size / 1e9:,.1f} GB, and this process can have "
            f"{total_memory() / 1e9:,.1f} GB. {way_out}"
        )
