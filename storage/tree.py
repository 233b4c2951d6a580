"""A Zarr hierarchy whose root document lists all that is in it.

The list is Zarr's consolidated metadata. A group exists, for Sidesway and for xarray, from the
moment the root is replaced by one that lists it, so a group that is half written is never seen.
The note `backup` holds a copy of the root, which is read when the root itself cannot be.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.core.buffer import cpu
from zarr.core.sync import sync
from zarr.storage import StorePath

from sidesway.storage.errors import DamagedError, StoreError, StoreUnavailableError
from sidesway.storage.location import backend

# Zarr can be extended with codecs that unpickle. A store that names any but these is not read.
_CODECS = {"bytes", "vlen-utf8", "zstd", "crc32c"}

Document = dict[str, Any]


class Tree:
    """The groups and arrays at one location. Changes are seen by others after `commit`."""

    def __init__(self, location: str, *, patient: bool = False) -> None:
        self.location = location
        self.attributes: Document = {}
        self.nodes: dict[str, Document] = {}
        self.from_backup = False
        self._backend = backend(location, patient=patient)

    def load(self) -> bool:
        """Read the root, and say whether there is one."""
        root = self._get("zarr.json")
        self.from_backup = False
        if root is None or not self._take(root):
            self.from_backup = self._take(self.note("backup").get("root", ""))
            if root is None and not self.from_backup:
                return False
            if not self.from_backup:
                raise StoreError(
                    f"{self.location}: its zarr.json is damaged, and it holds no backup. Restore "
                    "that file from a copy, or run the study into a new store."
                )
        if any(part in ("", ".", "..") for path in self.nodes for part in path.split("/")):
            raise StoreError(f"{self.location}: lists a group outside itself, so it is not read.")
        return True

    def commit(self) -> None:
        listed = {"kind": "inline", "must_understand": False, "metadata": self.nodes}
        root = _encode(_group(self.attributes) | {"consolidated_metadata": listed})
        self._set("zarr.json", root)
        self.set_note("backup", {"root": root})

    def names(self) -> list[str]:
        """What lies at the top of the location, whether or not it is a store."""

        async def collect() -> list[str]:
            try:
                return [name async for name in self._backend.list_dir("")]
            except OSError:
                return []

        return sync(collect())

    def add_group(self, path: str, attributes: Document) -> None:
        self._set(f"{path}/zarr.json", _encode(_group(attributes)))
        empty = {"kind": "inline", "must_understand": False, "metadata": {}}
        self.nodes[path] = _group(attributes) | {"consolidated_metadata": empty}

    def add_array(
        self,
        path: str,
        sizes: Mapping[str, int],
        dtype: Any,
        attributes: Document,
        chunks: Sequence[int] | None = None,
    ) -> zarr.Array:
        """An array of NaN, zeros or empty strings; in one chunk unless `chunks` is given."""
        shape, kind = tuple(sizes.values()), np.dtype(dtype).kind
        array = zarr.create_array(
            StorePath(self._backend, path),
            shape=shape,
            chunks=tuple(max(size, 1) for size in chunks or shape),
            dtype=str if kind in "OUT" else dtype,
            fill_value=np.nan if kind == "f" else None,
            compressors=[ZstdCodec(level=1), Crc32cCodec()],
            dimension_names=tuple(sizes),
            attributes=attributes,
            overwrite=True,
        )
        self.register(array)
        return array

    def register(self, array: zarr.Array) -> None:
        encoded = array.metadata.to_buffer_dict(cpu.buffer_prototype)["zarr.json"]
        self.nodes[array.path] = json.loads(encoded.to_bytes())

    def array(self, path: str) -> zarr.Array:
        try:
            node = self.nodes[path]
            if node["zarr_format"] == 3 and {codec["name"] for codec in node["codecs"]} <= _CODECS:
                return zarr.Array.from_dict(StorePath(self._backend, path), dict(node))
        except (KeyError, TypeError, ValueError):
            pass
        raise DamagedError(f"{self.location}: {path} is not an array that Sidesway wrote.")

    def arrays(self, group: str) -> list[str]:
        """The names of the arrays directly in a group."""
        return sorted(
            path.rpartition("/")[2]
            for path, node in self.nodes.items()
            if path.rpartition("/")[0] == group and node.get("node_type") == "array"
        )

    def remove(self, groups: Iterable[str]) -> None:
        """Unlist the groups, and only then delete them."""
        prefixes = tuple(f"{group}/" for group in groups)
        kept = {path: n for path, n in self.nodes.items() if not f"{path}/".startswith(prefixes)}
        if len(kept) < len(self.nodes):
            self.nodes = kept
            self.commit()
        for prefix in prefixes:
            sync(self._backend.delete_dir(prefix.rstrip("/")))

    def note(self, name: str) -> Document:
        """A document that is no result, and so is not listed. Empty if unreadable."""
        try:
            return dict(json.loads(self._get(f"{name}/zarr.json") or b"")["attributes"])
        except (ValueError, KeyError, TypeError, RecursionError):
            return {}

    def set_note(self, name: str, content: Document) -> None:
        # In the form of a group, so that tools that walk the hierarchy find nothing foreign.
        self._set(f"{name}/zarr.json", _encode(_group(content)))

    def _take(self, root: bytes | str) -> bool:
        try:
            document = json.loads(root)
            listed = (document.get("consolidated_metadata") or {"metadata": {}})["metadata"]
            nodes = {path: dict(node) for path, node in listed.items()}
            self.attributes, self.nodes = dict(document["attributes"]), nodes
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return False
        return True

    def _get(self, key: str) -> bytes | None:
        buffer = sync(self._backend.get(key, cpu.buffer_prototype))
        return None if buffer is None else buffer.to_bytes()

    def _set(self, key: str, text: str) -> None:
        sync(self._backend.set(key, cpu.Buffer.from_bytes(text.encode())))


def values(array: zarr.Array, selection: Any = ...) -> NDArray[Any]:
    """Part of an array. Raises `DamagedError` for a chunk that fails its checksum."""
    try:
        data = np.asarray(array[selection])
    except (StoreError, StoreUnavailableError):
        raise
    except (ValueError, RuntimeError, TypeError) as error:
        raise DamagedError(f"{array.path} is damaged ({error}).") from None
    return data.astype(object) if data.dtype.kind == "T" else data


def _group(attributes: Document) -> Document:
    return {"zarr_format": 3, "node_type": "group", "attributes": attributes}


def _encode(document: Document) -> str:
    return json.dumps(document, default=lambda value: value.tolist())
