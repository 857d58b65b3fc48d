"""Every numba setting of the package.

Compiled functions release the GIL and run on ordinary threads. numba's own parallel back ends
are not used, because they abort after a fork and under concurrent callers.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# NumPy's error model drops the zero check from each division, which lets loops vectorise.
_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cached(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **_COMMON, **options)(function))
    except RuntimeError:  # no writable folder for the cache
        return cast(Function, numba.njit(**_COMMON, **options)(function))


def compiled(function: Function) -> Function:
    """Compile a loop that creates no arrays, and so needs no reference counts."""
    return _cached(function, _nrt=False)


def allocating(function: Function) -> Function:
    """Compile a function that creates arrays or lists of its own."""
    return _cached(function)


def inlined(function: Function) -> Function:
    """Compile a small helper that only other compiled functions call."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**_COMMON, **options)(function))


def unjitted(function: Function) -> Function:
    """The plain Python form of a compiled function."""
    return cast(Function, getattr(function, "py_func", function))
