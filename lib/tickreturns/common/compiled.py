"""How the hot loops are compiled, and the machine operations that numba does not offer."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.runtime import rtsys
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])
_njit: Any = numba.njit  # its type stubs do not list _nrt
_PACKAGE = Path(__file__).parents[1]
_NEWEST_KNOWN = (0, 68)  # of the releases of numba whose cache _skip_compiler was checked against


def cached(function: Function, **options: bool) -> Function:
    """Compile a function to run without the GIL, and keep the result on disk where possible."""
    try:
        compiled = _njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # neither the installation nor the home folder can be written to
        return _njit(nogil=True, **options)(function)
    if numba.version_info.short <= _NEWEST_KNOWN and hasattr(compiled, "_cache"):
        _skip_compiler(compiled._cache)
    return compiled


def _skip_compiler(cache: Any) -> None:
    """Let a cache load machine code without first setting up the whole compiler.

    That imports much of numba and of scipy, and takes longer than most files take to read. Finished
    code needs only numba's allocator, unless it hashes text. A miss sets up the compiler as usual.
    """

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # a kernel's arguments may need it too
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, to run without the GIL.

    Without numba's runtime, passing an array to a helper costs no reference counting.
    """
    # numba's cache notices an edit only in the function's own file, not in the helpers and
    # constants compiled into it. Its files are named after the function, so that name tells.
    imported = (inspect.getmodule(value) for value in function.__globals__.values())
    files = {Path(getattr(module, "__file__", None) or "") for module in imported}
    folders = {file.parent for file in files if file.is_relative_to(_PACKAGE)}
    folders |= {Path(__file__).parent, Path(function.__code__.co_filename).parent}
    sources = sorted(path for folder in folders for path in folder.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):08x}"
    return cached(function, _nrt=False)


def helper(function: Function) -> Function:
    """Compile a small function into the kernels that call it."""
    # Python never calls it, and the wrappers for that are the slowest part to compile.
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _njit(forceinline=True, _nrt=False, **unwrapped)(function)


@intrinsic
def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


# Asks the processor to load array[index] into its cache. It is a hint, and cannot fault.
prefetch: Any = _prefetch


@helper
def item(array: Any, index: int) -> Any:
    """array[index] for an index that is not negative, which saves testing whether it is."""
    return array[np.uint64(index)]


@helper
def big_endian(data: Any, at: int, width: int) -> int:
    """The integer in ``width`` bytes; the compiler makes one load of it."""
    value = 0
    for step in range(width):
        value = value << 8 | int(item(data, at + step))
    return value
