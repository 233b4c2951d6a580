"""The two loops over a dense matrix that take most of a frame's time.

Each goes through the rows once for a strip of columns, as many as the processor's registers hold,
and is written out for every width of strip. A column's sum is in the same order for any of them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sidesway.tasks.engines.fast.deferred import cgutils, intrinsic, ir, types
from sidesway.tasks.engines.fast.lanes import WIDE, has_wide_registers, spread


@intrinsic
def combine(typing: Any, matrix: Any, rows: Any, weights: Any, out: Any, adding: Any) -> Any:
    """Put a weighted sum of rows into `out`, or add it. `rows` are their starts, an even number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, rows, weights, out = (_Span(builder, span) for span in arguments[:4])
        zero = ir.Constant(ir.VectorType(ir.DoubleType(), WIDE), None)
        for column, vectors in _strips(builder, out.size):
            starts = [builder.select(arguments[4], out.vector(column, at), zero) for at in vectors]
            # Even and odd rows have sums of their own, so that neither waits for the other.
            even = [cgutils.alloca_once_value(builder, start) for start in starts]
            odd = [cgutils.alloca_once_value(builder, zero) for _ in starts]
            with _pairs(builder, rows.size) as indexes:
                for index, sums in zip(indexes, (even, odd), strict=True):
                    row = builder.add(builder.sext(rows.item(index), column.type), column)
                    weight = spread(builder, weights.item(index), WIDE)
                    for at, held in zip(vectors, sums, strict=True):
                        term = matrix.vector(row, at)
                        builder.store(_add_product(builder, builder.load(held), term, weight), held)
            for at, *halves in zip(vectors, even, odd, strict=True):
                out.put(column, at, builder.fadd(*map(builder.load, halves)))
        return context.get_dummy_value()

    return types.none(matrix, rows, weights, out, types.boolean), build


@intrinsic
def add_outers(typing: Any, matrix: Any, lefts: Any, rights: Any, gains: Any) -> Any:
    """Add gain · left rightᵀ, for each in these tuples, to a matrix with an even number of rows."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix = _Span(builder, arguments[0])
        *sides, gains = (cgutils.unpack_tuple(builder, given) for given in arguments[1:])
        lefts, rights = ([_Span(builder, span) for span in side] for side in sides)
        width = rights[0].size
        for column, vectors in _strips(builder, width):
            scaled = [
                [
                    builder.fmul(right.vector(column, at), spread(builder, gain, WIDE))
                    for at in vectors
                ]
                for right, gain in zip(rights, gains, strict=True)
            ]
            with _pairs(builder, lefts[0].size) as indexes:
                for index in indexes:
                    row = builder.add(builder.mul(index, width), column)
                    weights = [spread(builder, left.item(index), WIDE) for left in lefts]
                    for at in vectors:
                        entries = matrix.vector(row, at)
                        for terms, weight in zip(scaled, weights, strict=True):
                            entries = _add_product(builder, entries, terms[at], weight)
                        matrix.put(row, at, entries)
        return context.get_dummy_value()

    return types.none(matrix, lefts, rights, gains), build


class _Span:
    def __init__(self, builder: Any, span: Any) -> None:
        self._builder = builder
        self._data, self.size = (builder.extract_value(span, field) for field in (0, 1))

    def item(self, index: Any) -> Any:
        return self._builder.load(self._builder.gep(self._data, [index], inbounds=True))

    def vector(self, start: Any, number: int) -> Any:
        return self._builder.load(self._address(start, number), align=8)

    def put(self, start: Any, number: int, vector: Any) -> None:
        self._builder.store(vector, self._address(start, number), align=8)

    def _address(self, start: Any, number: int) -> Any:
        builder, kind = self._builder, ir.VectorType(ir.DoubleType(), WIDE).as_pointer()
        first = builder.bitcast(builder.gep(self._data, [start], inbounds=True), kind)
        return builder.gep(first, [start.type(number)], inbounds=True)


def _strips(builder: Any, width: Any) -> Iterator[tuple[Any, range]]:
    """A loop over the strips. Its body is built for each number of vectors that one may have."""
    most = 5 if has_wide_registers() else 3
    builder.function.attributes.add("optsize")  # or LLVM would unroll every one of them
    with cgutils.for_range_slice(builder, width.type(0), width, width.type(most * WIDE)) as loop:
        column, end = loop[0], builder.append_basic_block()
        bodies = [builder.append_basic_block() for _ in range(most)]
        switch = builder.switch(builder.sub(width, column), bodies[-1])
        for count, body in enumerate(bodies, 1):
            if count < most:
                switch.add_case(width.type(count * WIDE), body)
            builder.position_at_end(body)
            yield column, range(count)
            builder.branch(end)
        builder.position_at_end(end)


@contextmanager
def _pairs(builder: Any, count: Any) -> Iterator[tuple[Any, Any]]:
    with cgutils.for_range_slice(builder, count.type(0), count, count.type(2)) as (index, _):
        yield index, builder.add(index, count.type(1))


def _add_product(builder: Any, total: Any, first: Any, second: Any) -> Any:
    product = builder.fmul(first, second, flags=["contract"])
    return builder.fadd(total, product, flags=["contract"])
