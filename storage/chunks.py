"""Whole chunks of a cube's arrays, read and written straight from their bytes.

Zarr's general pipeline takes a millisecond for each, which would limit how many workers one
coordinator can feed. The files are the same.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import google_crc32c
import numpy as np
import zarr
from numcodecs import zstd
from numpy.typing import NDArray
from zarr.core.buffer import cpu
from zarr.core.sync import sync

from sidesway.storage.errors import DamagedError
from sidesway.storage.tree import values

_CHECKSUM_BYTES = 4
# Twice as quick as level 1, in a tenth more space. A reader need not know the level.
_LEVEL = -3
# The checksum of a chunk of each array.
Seal = Mapping[str, bytes]


class Chunks:
    """Arrays that are cut along their first dimension only, every `length` rows."""

    def __init__(self, arrays: Mapping[str, zarr.Array], length: int) -> None:
        self._arrays, self._length = arrays, length
        # Any other, such as one that another tool has written again, is left to Zarr.
        self._usual = {name for name, array in arrays.items() if _is_usual(array, length)}

    def read(self, number: int, targets: Mapping[str, NDArray[Any]]) -> bool:
        """Fill the `targets`, in their order, from a chunk each. Says whether none was damaged.

        A target whose chunk is missing or damaged is left as it is.
        """
        found, whole = self._fetch(number, targets), True
        for name, target in targets.items():
            array = self._arrays[name]
            try:
                if name not in found:
                    target[...] = values(array, self._rows(number)).reshape(target.shape)
                elif (raw := found[name]) is not None:
                    data = _decode(raw, array)
                    target[...] = data[: target.size].reshape(target.shape)
            except DamagedError:
                whole = False
        return whole

    def write(self, number: int, parts: Mapping[str, NDArray[Any]]) -> Seal:
        """Replace a chunk of each array, one after another."""
        seal = {}

        async def put() -> None:
            for name, data in parts.items():
                array = self._arrays[name]
                if name in self._usual:
                    raw = _encode(data, array)
                    await array.store.set(self._key(name, number), cpu.Buffer.from_bytes(raw))
                    seal[name] = raw[-_CHECKSUM_BYTES:]
                else:
                    shaped = data.reshape(-1, *array.shape[1:])
                    await array._async_array.setitem(self._rows(number), shaped)

        sync(put())
        return seal

    def are_as_written(self, number: int, seal: Seal) -> bool:
        """Whether the store holds the very chunks that `write` gave this seal for."""
        return seal.keys() == self._arrays.keys() == self._usual and all(
            raw and raw.endswith(seal[name]) and _is_whole(raw)
            for name, raw in self._fetch(number, seal).items()
        )

    def _fetch(self, number: int, names: Iterable[str]) -> dict[str, bytes | None]:
        found: dict[str, bytes | None] = {}

        async def get() -> None:
            for name in filter(self._usual.__contains__, names):
                store = self._arrays[name].store
                got = await store.get(self._key(name, number), cpu.buffer_prototype)
                found[name] = None if got is None else got.to_bytes()

        sync(get())
        return found

    def _key(self, name: str, number: int) -> str:
        array = self._arrays[name]
        return f"{array.path}/{array.metadata.encode_chunk_key((number, *[0] * (array.ndim - 1)))}"

    def _rows(self, number: int) -> slice:
        return slice(number * self._length, (number + 1) * self._length)


def _is_usual(array: zarr.Array, length: int) -> bool:
    codecs = [codec.to_dict() for codec in getattr(array.metadata, "codecs", ())]
    return (
        [codec["name"] for codec in codecs] == ["bytes", "zstd", "crc32c"]
        and codecs[0].get("configuration", {}).get("endian", "little") == "little"
        and array.chunks == (length, *array.shape[1:])
    )


def _encode(data: NDArray[Any], array: zarr.Array) -> bytes:
    flat = np.ascontiguousarray(data, array.dtype.newbyteorder("<")).ravel()
    if beyond := math.prod(array.chunks) - flat.size:
        flat = np.append(flat, np.full(beyond, array.fill_value, flat.dtype))
    packed = bytes(zstd.compress(flat, _LEVEL))
    return packed + google_crc32c.value(packed).to_bytes(_CHECKSUM_BYTES, "little")


def _is_whole(raw: bytes) -> bool:
    packed, checksum = raw[:-_CHECKSUM_BYTES], int.from_bytes(raw[-_CHECKSUM_BYTES:], "little")
    return bool(packed) and google_crc32c.value(packed) == checksum


def _decode(raw: bytes, array: zarr.Array) -> NDArray[Any]:
    try:
        if not _is_whole(raw):
            raise ValueError("its checksum differs")
        data = np.frombuffer(zstd.decompress(raw[:-_CHECKSUM_BYTES]), array.dtype.newbyteorder("<"))
        return data.reshape(math.prod(array.chunks))
    except (ValueError, RuntimeError) as error:
        raise DamagedError(f"{array.path} is damaged ({error}).") from None
