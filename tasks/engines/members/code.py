"""Machine code from plain Python, by tracing.

A function is run once on `Lanes`, whose arithmetic writes LLVM's instructions. So NumPy's small
matrices unroll, their zeros cost nothing, and compiling takes a fraction of Numba's time.
"""

import os
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np
from llvmlite import binding, ir

from sidesway.tasks.engines.general.kernel.vectors import LANES

WORD, DOUBLE = ir.IntType(64), ir.DoubleType()
VECTOR, WORDS = ir.VectorType(DOUBLE, LANES), ir.VectorType(WORD, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_NUMBERS = count()
# Their machine code lives as long as they do.
_ENGINES: list[Any] = []


class Mask:
    """A truth in each lane."""

    def __init__(self, code: Any, value: Any) -> None:
        self.code, self.value = code, value

    @classmethod
    def of(cls, code: Any, bits: Any) -> "Mask":
        return cls(code, code.bitcast(code.trunc(bits, ir.IntType(LANES)), _FLAGS))

    def bits(self) -> Any:
        return self.code.zext(self.code.bitcast(self.value, ir.IntType(LANES)), WORD)

    def __and__(self, other: "Mask") -> "Mask":
        return Mask(self.code, self.code.and_(self.value, other.value))

    def __or__(self, other: "Mask") -> "Mask":
        return Mask(self.code, self.code.or_(self.value, other.value))

    def __invert__(self) -> "Mask":
        return Mask(self.code, self.code.xor(self.value, ir.Constant(_FLAGS, [1] * LANES)))


def _comparison(symbol: str) -> Callable[["Lanes", Any], Mask]:
    """It is false for a lane that is not a number."""
    return lambda self, other: Mask(
        self.code, self.code.fcmp_ordered(symbol, self.value, vector(other))
    )


class Lanes:
    """A double in each lane. A product keeps its `factors`, so that a sum can fuse with it.

    Fusing is not left to LLVM, which might round one formula in two ways on two paths.
    """

    def __init__(self, code: Any, value: Any, factors: tuple[Any, ...] = ()) -> None:
        self.code, self.value, self.factors = code, value, factors

    def call(self, name: str, *operands: Any) -> "Lanes":
        """One of LLVM's own functions, of this value unless others are given."""
        operands = operands or (self.value,)
        module, name = self.code.module, f"llvm.{name}.v{LANES}f64"
        kind = ir.FunctionType(VECTOR, [VECTOR] * len(operands))
        function = module.globals.get(name) or ir.Function(module, kind, name)
        return Lanes(self.code, self.code.call(function, operands))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if _is(other, 0):
            return self
        for product, rest in ((other, self), (self, other)):
            if factors := getattr(product, "factors", ()):
                return self.call("fmuladd", *factors, vector(rest))
        return Lanes(self.code, self.code.fadd(self.value, vector(other)))

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if _is(other, 0) or _is(other, 1):
            return self if other else 0.0
        factors = self.value, vector(other)
        return Lanes(self.code, self.code.fmul(*factors), factors)

    def __neg__(self) -> "Lanes":
        factors = (self.code.fneg(self.factors[0]), self.factors[1]) if self.factors else ()
        return Lanes(self.code, self.code.fneg(self.value), factors)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Lanes):
            return self * (1 / other)
        return Lanes(self.code, self.code.fdiv(self.value, other.value))

    def __rtruediv__(self, other: float) -> Any:
        return Lanes(self.code, self.code.fdiv(vector(other), self.value)) if other else 0.0

    def __abs__(self) -> "Lanes":
        return self.call("fabs")

    __radd__, __rmul__ = __add__, __mul__
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    equals = _comparison("==")


def _is(value: Any, number: float) -> bool:
    return not isinstance(value, Lanes) and value == number


def vector(value: Any) -> Any:
    return value.value if isinstance(value, Lanes) else ir.Constant(VECTOR, [float(value)] * LANES)


def where(mask: Mask, chosen: Any, other: Any) -> Any:
    """Of numbers, or of arrays of them."""

    def select(first: Any, second: Any) -> Any:
        if _is(first, 0) and _is(second, 0):
            return 0.0
        return Lanes(mask.code, mask.code.select(mask.value, vector(first), vector(second)))

    return np.frompyfunc(select, 2, 1)(chosen, other)


def when(mask: Mask, work: Callable[[], Sequence[Any] | None], usual: Sequence[Any] = ()) -> Any:
    """What `work` gives in the mask's lanes, if it has any, and `usual` in the rest."""
    code = mask.code
    before = code.block
    with code.if_then(code.icmp_unsigned("!=", mask.bits(), WORD(0))):
        given = work()
        found = [
            where(mask, *pair) for pair in zip(() if given is None else given, usual, strict=True)
        ]
        after = code.block
    return [_joined(code, (a, after), (b, before)) for a, b in zip(found, usual, strict=True)]


def repeat(
    code: Any, times: Any, work: Callable[..., Sequence[Any] | None], carried: Sequence[Any] = ()
) -> list[Lanes]:
    """Call `work(index, *carried)` so many times. It gives what is carried to the next."""
    before, top, body, end = code.block, *(code.append_basic_block() for _ in range(3))
    code.branch(top)
    code.position_at_end(top)
    index, held = code.phi(WORD), [_joined(code, (value, before)) for value in carried]
    index.add_incoming(WORD(0), before)
    code.cbranch(code.icmp_signed("<", index, times), body, end)
    code.position_at_end(body)
    for old, new in zip(held, work(index, *held) or (), strict=True):
        old.value.add_incoming(vector(new), code.block)
    index.add_incoming(code.add(index, WORD(1)), code.block)
    code.branch(top)
    code.position_at_end(end)
    return held


def _joined(code: Any, *ways: tuple[Any, Any]) -> Lanes:
    joined = code.phi(VECTOR)
    for value, block in ways:
        joined.add_incoming(vector(value), block)
    return Lanes(code, joined)


def call(code: Any, address: Any, *words: Any) -> Any:
    """Call another `compiled` function."""
    kind = ir.FunctionType(WORD, [WORD] * len(words))
    return code.call(code.inttoptr(address, kind.as_pointer()), words)


def compiled(write: Callable[..., Any], words: int) -> int:
    """The address of a function of so many integers, whose body is `write(code, *integers)`."""
    module = ir.Module()
    module.triple = binding.get_process_triple()
    function = ir.Function(module, ir.FunctionType(WORD, [WORD] * words), f"member{next(_NUMBERS)}")
    function.attributes.add("nounwind")
    code = ir.IRBuilder(function.append_basic_block())
    code.ret(write(code, *function.args) or WORD(0))
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    machine = binding.Target.from_triple(module.triple).create_target_machine(
        cpu=name or binding.get_host_cpu_name(),
        features=binding.get_host_cpu_features().flatten() if features is None else features,
        jit=True,
    )
    # A plain store of a blend would become a masked store, which is very slow on AMD's processors.
    parsed = binding.parse_assembly(str(module).replace("store <", "store volatile <"))
    parsed.verify()
    _ENGINES.append(engine := binding.create_mcjit_compiler(parsed, machine))
    engine.finalize_object()
    return int(engine.get_function_address(function.name))
