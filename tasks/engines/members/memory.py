"""Named places in the pool and in the table, for Python to fill and for traced code to use."""

from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.members.code import VECTOR, WORD, Lanes, vector

# The bytes from one value to the next, in the pool.
STRIDE = 8 * LANES
NOWHERE = -1


class Layout:
    """Fields by name. One that is given a count is a vector of that length.

    One that is given an array of indices has that shape. Its entries with one index share a place,
    as those of a symmetric matrix do, and those that are `NOWHERE` are zero.
    """

    def __init__(self, *numbers: str, **arrays: Any) -> None:
        self.places: dict[str, Any] = {}
        self.size = 0
        for name, form in (dict.fromkeys(numbers) | arrays).items():
            own = np.array(0) if form is None else np.arange(form) if np.ndim(form) == 0 else form
            self.places[name] = np.where(own == NOWHERE, NOWHERE, own + self.size)
            self.size += int(own.max()) + 1

    def filled(self, **given: Any) -> Floats:
        """One lane's values, which are zero unless they are given. Other names are passed over."""
        values = np.zeros(self.size + 1)
        for name in given.keys() & self.places:
            values[self.places[name]] = given[name]
        return values[:-1]

    def dtype(self) -> np.dtype:
        """For Numba, of a layout of single numbers."""
        return np.dtype([(name, "f8", LANES) for name in self.places])


def symmetric(size: int, coupled: int | None = None) -> Any:
    """The indices of a matrix that is diagonal after its first `coupled` rows."""
    indices = np.full((size, size), NOWHERE)
    pairs = [(i, j) for i in range(size) for j in range(i + 1) if i == j or i < (coupled or size)]
    for place, (i, j) in enumerate(pairs):
        indices[i, j] = indices[j, i] = place
    return indices


class Record:
    """A layout at an address, in traced code. Its attributes load and store its fields."""

    code: Any
    layout: Layout
    address: Any

    def __init__(self, code: Any, layout: Layout, address: Any) -> None:
        self.__dict__.update(code=code, layout=layout, address=address)

    def __getattr__(self, name: str) -> Any:
        places = self.layout.places[name]
        loaded = {
            place: 0.0 if place == NOWHERE else load(self.code, self._at(place))
            for place in np.unique(places).tolist()
        }
        return np.frompyfunc(loaded.get, 1, 1)(places)

    def __setattr__(self, name: str, value: Any) -> None:
        places = self.layout.places[name]
        values = np.broadcast_to(np.array(value, object), places.shape)
        for place, item in dict(zip(places.ravel().tolist(), values.flat, strict=True)).items():
            if place != NOWHERE:
                store(self.code, self._at(place), item)

    def _at(self, place: int) -> Any:
        return self.code.add(self.address, WORD(STRIDE * place))

    def nth(self, index: Any) -> "Record":
        """Of those that follow one another from here."""
        offset = self.code.mul(index, WORD(STRIDE * self.layout.size))
        return Record(self.code, self.layout, self.code.add(self.address, offset))


def load(code: Any, address: Any) -> Lanes:
    return Lanes(code, code.load(code.inttoptr(address, VECTOR.as_pointer()), align=8))


def store(code: Any, address: Any, value: Any) -> None:
    code.store(vector(value), code.inttoptr(address, VECTOR.as_pointer()), align=8)


def entry(code: Any, kind: Any, address: Any, index: Any = None) -> Any:
    """A named tuple of integers, from those of its kind that follow one another in the table."""
    size = len(kind._fields)
    if index is not None:
        address = code.add(address, code.mul(index, WORD(8 * size)))
    places = (code.add(address, WORD(8 * field)) for field in range(size))
    return kind(*(code.load(code.inttoptr(place, WORD.as_pointer())) for place in places))
