"""Sixteen single-precision numbers as one value, and prefetching, for compiled loops.

numba does not vectorise a gather of short rows by itself. LLVM lowers these portable vector
operations to whatever the processor has. They take C-contiguous arrays and flat offsets.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from .jit import DISABLED

intrinsic: Any = extending.intrinsic  # callers leave out the first argument

SIMD_WIDTH = 16  # one cache line
_VECTOR = ir.VectorType(ir.FloatType(), SIMD_WIDTH)
_INT = ir.IntType(32)


class _SimdType(types.Type):
    pass


_simd = _SimdType("commdetect.simd")


@register_model(_SimdType)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """A single-precision array that starts on a cache line."""
    memory = np.zeros(rows * columns + SIMD_WIDTH, dtype=np.float32)
    skip = (-memory.ctypes.data // memory.itemsize) % SIMD_WIDTH
    return memory[skip : skip + rows * columns].reshape(rows, columns)


def _address(context: Any, builder: Any, signature: Any, args: Any, pointee: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), pointee.as_pointer())


@intrinsic
def simd_zeros(typing_context: Any) -> Any:
    return _simd(), lambda *_: ir.Constant(_VECTOR, [0.0] * SIMD_WIDTH)


@intrinsic
def simd_load(typing_context: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, _VECTOR), align=4)

    return _simd(array, types.intp), emit


@intrinsic
def simd_store(typing_context: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, _VECTOR), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _simd), emit


@intrinsic
def add_scaled(typing_context: Any, total: Any, factor: Any, value: Any) -> Any:
    """total + factor * value"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), args[1], _INT(0))
        everywhere = ir.Constant(ir.VectorType(_INT, SIMD_WIDTH), [0] * SIMD_WIDTH)
        factors = builder.shuffle_vector(first, first, everywhere)
        return builder.fadd(args[0], builder.fmul(factors, args[2]))

    return _simd(_simd, types.float32, _simd), emit


@intrinsic
def prefetch(typing_context: Any, array: Any, offset: Any) -> Any:
    """Ask for an element ahead of its use. An offset out of range is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, ir.IntType(8))
        shape = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), emit


if DISABLED:  # the same operations for plain Python

    def simd_zeros() -> np.ndarray:  # type: ignore[no-redef]
        return np.zeros(SIMD_WIDTH, dtype=np.float32)

    def simd_load(array: np.ndarray, offset: int) -> np.ndarray:  # type: ignore[no-redef]
        return array.reshape(-1)[offset : offset + SIMD_WIDTH].copy()

    def simd_store(array: np.ndarray, offset: int, value: np.ndarray) -> None:  # type: ignore[no-redef]
        array.reshape(-1)[offset : offset + SIMD_WIDTH] = value

    def add_scaled(total: np.ndarray, factor: float, value: np.ndarray) -> np.ndarray:  # type: ignore[no-redef]
        return total + np.float32(factor) * value

    def prefetch(array: np.ndarray, offset: int) -> None:  # type: ignore[no-redef]
        """Only a hint, which Python has no use for."""
