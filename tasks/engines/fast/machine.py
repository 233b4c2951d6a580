"""Loading and calling a compiled function's machine code, without Numba."""

import ctypes
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding

from sidesway.tasks.engines.fast.deferred import numba

RESULTS: dict[str, Any] = {
    "none": ctypes.c_void_p,
    "bool": ctypes.c_bool,
    "int64": ctypes.c_int64,
    "float64": ctypes.c_double,
}
# What Numba's calling convention gives for a function that returned, and for one that gave None.
_RETURNED = (0, -2)

# The code of each lives as long as its engine, and its address may be held anywhere.
_engines: list[Any] = []


class Code(NamedTuple):
    """`result` is the name of the returned type, and `needs` are the functions that it calls."""

    symbol: str
    result: str
    needs: list[str]
    image: bytes


class Machine(NamedTuple):
    """A function at an address, in Numba's calling convention."""

    name: str
    address: int
    result: str

    def bound(self, words: Sequence[Any]) -> Callable[[], Any]:
        """A call with these arguments, which releases the GIL. It is for one thread at a time."""
        if self.result not in RESULTS:
            raise TypeError(f"{self.name} returns {self.result}, which Python cannot take from it.")
        function = ctypes.CFUNCTYPE(ctypes.c_int32)(self.address)
        result = RESULTS[self.result]()
        arguments = (ctypes.byref(result), ctypes.byref(ctypes.c_void_p()), *words)

        def call() -> Any:
            if function(*arguments) not in _RETURNED:
                raise RuntimeError(f"the compiled function {self.name} raised an exception.")
            return None if self.result == "none" else result.value

        return call


def load(code: Code) -> int:
    """The address of the code, linked into this process."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target)
    # Numba supplies some functions itself; on other systems, even those of C's own library.
    if sys.platform != "linux" or not all(map(binding.address_of_symbol, code.needs)):
        numba.core.registry.cpu_target.target_context.refresh()
    engine.add_object_file(binding.ObjectFileRef.from_data(code.image))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(code.symbol))


def flatten(value: Any, words: list[Any]) -> Any:
    """Add the words by which Numba passes a value, and give all that its type depends on."""
    word = ctypes.c_int64
    if isinstance(value, np.ndarray):
        flags = value.flags
        # The first two are for Numba's reference counts, which the kernel does without.
        facts = (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        words += map(word, facts)
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, order, flags.writeable, flags.aligned
    if isinstance(value, tuple):
        kind = type(value).__qualname__, getattr(value, "_fields", ())
        return kind, *[flatten(part, words) for part in value]
    if isinstance(value, np.void):
        words.append(word(np.frombuffer(value, np.uint8).ctypes.data))
        return value.dtype
    if isinstance(value, bool | int | float | np.bool_ | np.integer | np.floating):
        dtype: Any = np.asarray(value).dtype
        words.append(np.ctypeslib.as_ctypes_type(dtype)(value))
        return dtype
    raise TypeError(f"compiled code takes arrays, records, numbers and tuples, not {value!r}.")
