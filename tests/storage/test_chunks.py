"""A cube's chunks do not go through Zarr's pipeline, so Zarr is the independent check."""

import numpy as np
import pytest
import zarr

from sidesway.storage.chunks import Chunks
from sidesway.storage.layout import Field, Layout
from sidesway.storage.result import Result
from sidesway.storage.store import claim_store

USUAL = [zarr.codecs.ZstdCodec(level=1), zarr.codecs.Crc32cCodec()]


@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "u4"])
@pytest.mark.parametrize("compressors", [USUAL, USUAL[:1]])
def test_zarr_reads_what_is_written_and_the_reverse(tmp_path, dtype, compressors):
    array = zarr.create_array(
        tmp_path, name="a", shape=(5, 3), chunks=(2, 3), dtype=dtype, compressors=compressors
    )
    chunks, data = Chunks({"a": array}, 2), np.arange(15, dtype=dtype).reshape(5, 3)
    for number in range(3):
        chunks.write(number, {"a": data[2 * number :][:2]})
    np.testing.assert_array_equal(array[...], data)
    array[...] = data[::-1]
    found = np.zeros_like(data)
    assert all(chunks.read(number, {"a": found[2 * number :][:2]}) for number in range(3))
    np.testing.assert_array_equal(found, data[::-1])


@pytest.mark.parametrize("damage", ["older", "flipped", "missing"])
def test_a_run_notices_damage_to_what_it_wrote_itself(tmp_path, damage):
    with claim_store(tmp_path) as store:
        cube = store.cube("cube", Layout(["i"], {"i": 2}, {"y": Field("y")}))
        file = tmp_path / "cube/y/c/0"
        cube.write({0: Result({"y": 1.0})})
        older = file.read_bytes()
        cube.write({1: Result({"y": 2.0})})
        assert store.cube("cube").repair().tolist() == [1, 1]
        newer = file.read_bytes()
        file.unlink()
        if damage != "missing":
            file.write_bytes(older if damage == "older" else b"\0" + newer[1:])
        assert store.cube("cube").repair().tolist() == [damage == "older", 0]
