"""Short vectors of doubles for Numba, whose own loops vectorize poorly at a frame's sizes.

They are LLVM's portable vectors, which become AVX2, AVX-512 or NEON as the processor allows.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding

from sidesway.tasks.engines.fast.deferred import cgutils, intrinsic, ir, own_types, types

# Joints are taken four at a time, which is a floor of most frames; members and matrices by eight.
LANES = 4
WIDE = 8

Vector = Any


def has_wide_registers() -> bool:
    """Whether one register of this processor holds eight doubles."""
    with suppress(RuntimeError):  # LLVM cannot tell on every system.
        return bool(binding.get_host_cpu_features().get("avx512f"))
    return False


def _index(value: int) -> Any:
    return ir.IntType(32)(value)


def _shuffle(builder: Any, first: Any, second: Any, lanes: Any) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
    return builder.shuffle_vector(first, second, mask)


def spread(builder: Any, number: Any, width: int) -> Any:
    """The code that puts a double in every lane."""
    empty = ir.Constant(ir.VectorType(ir.DoubleType(), width), ir.Undefined)
    return _shuffle(builder, builder.insert_element(empty, number, _index(0)), empty, [0] * width)


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: Any) -> Any:
    """A vector as it is, or a number in every lane."""
    if given == vector:
        return value
    return spread(builder, context.cast(builder, value, given, types.float64), vector.width)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    array = context.make_helper(builder, signature.args[0], arguments[0])
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    element = builder.gep(array.data, [offset])
    return builder.bitcast(element, context.get_value_type(vector).as_pointer())


def _loader(width: int) -> Callable[..., Vector]:
    @intrinsic
    def load(typing: Any, array: Any, offset: Any) -> Any:
        vector = own_types.Vector(width)

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, vector), align=8)

        return vector(array, offset), build

    return load


def _filler(width: int) -> Callable[..., Vector]:
    @intrinsic
    def fill(typing: Any, number: Any) -> Any:
        vector = own_types.Vector(width)

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _spread(context, builder, arguments[0], number, vector)

        return vector(number), build

    return fill


# Offsets count doubles from the start of an array, and are not checked.
load, load_wide = _loader(LANES), _loader(WIDE)
fill, fill_wide = _filler(LANES), _filler(WIDE)


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(
            arguments[2], _address(context, builder, signature, arguments, vector), align=8
        )
        return context.get_dummy_value()

    return types.none(array, offset, vector), build


@intrinsic
def shifted(typing: Any, earlier: Any, vector: Any) -> Any:
    """`vector` moved up by one lane, with the last lane of `earlier` coming in."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = range(vector.width - 1, 2 * vector.width - 1)
        return _shuffle(builder, arguments[0], arguments[1], lanes)

    return vector(earlier, vector), build


@intrinsic
def joined(typing: Any, first: Any, second: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffle(builder, arguments[0], arguments[1], range(2 * first.width))

    return own_types.Vector(2 * first.width)(first, second), build


@intrinsic
def totals(typing: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """The sums of four wide vectors' lanes, as one vector."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def add(left: Any, right: Any, lanes: list[int], step: int) -> Any:
            others = [lane + step for lane in lanes]
            return builder.fadd(*(_shuffle(builder, left, right, at) for at in (lanes, others)))

        a, b, c, d = (add(vector, vector, [0, 1, 2, 3], 4) for vector in arguments)
        return add(add(a, b, [0, 4, 2, 6], 1), add(c, d, [0, 4, 2, 6], 1), [0, 1, 4, 5], 2)

    return own_types.Vector(LANES)(first, second, third, fourth), build


def _fused(name: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=["contract"])


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _lanewise(operation: Callable[..., Any]) -> Callable[..., Vector]:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        vector = left if isinstance(left, own_types.Vector) else right

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = zip(arguments, signature.args, strict=True)
            return operation(builder, *(_spread(context, builder, *o, vector) for o in operands))

        return vector(left, right), build

    return apply


def _across(operation: Callable[..., Any]) -> Callable[..., float]:
    @intrinsic
    def reduce(typing: Any, vector: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            (value,), width = arguments, vector.width
            while width := width // 2:
                halves = (_shuffle(builder, value, value, range(i, i + width)) for i in (0, width))
                value = operation(builder, *halves)
            return builder.extract_element(value, _index(0))

        return types.float64(vector), build

    return reduce


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


@intrinsic
def beyond(typing: Any, vector: Any, limit: Any) -> Any:
    """A bit for each lane that is over its limit, or is not a number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        over = builder.fcmp_unordered(">", *arguments)
        return builder.zext(builder.bitcast(over, ir.IntType(vector.width)), ir.IntType(64))

    return types.int64(vector, limit), build


@intrinsic
def choose(typing: Any, bits: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bit is set.

    The mask comes from a table, since LLVM would turn a `select` into a masked store, which some
    of AMD's processors take twenty times as long over.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        width, name = chosen.width, f"lane_masks_{chosen.width}"
        if name not in builder.module.globals:
            masks = bytes(255 * (n >> lane & 1) for n in range(2**width) for lane in range(width))
            cgutils.global_constant(builder.module, name, cgutils.make_bytearray(masks))
        short, whole = (ir.VectorType(ir.IntType(size), width) for size in (8, 64))
        table = builder.bitcast(builder.module.globals[name], short.as_pointer())
        mask = builder.sext(builder.load(builder.gep(table, [arguments[0]]), align=1), whole)
        first, second = (builder.bitcast(vector, whole) for vector in arguments[1:])
        blend = builder.xor(builder.and_(builder.xor(first, second), mask), second)
        return builder.bitcast(blend, arguments[1].type)

    return chosen(types.int64, chosen, other), build


@intrinsic
def short_loops(typing: Any) -> Any:
    """Keep LLVM from unrolling the calling function's loops, which would only slow them."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("optsize")
        return context.get_dummy_value()

    return types.none(), build


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


@intrinsic
def number_at(typing: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.DoubleType().as_pointer()))

    return types.float64(types.int64), build


maximum, minimum = _lanewise(_larger), _lanewise(_smaller)
total, largest = _across(_fused("fadd")), _across(_larger)
# What Python's operators do to vectors, by LLVM's names.
ARITHMETIC = {name: _lanewise(_fused(name)) for name in ("fadd", "fsub", "fmul", "fdiv")}
