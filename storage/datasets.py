"""Groups that are written whole, each with a digest that shows whether it is still whole."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sidesway.storage.errors import DamagedError
from sidesway.storage.result import canonical
from sidesway.storage.tree import Document, Tree, values

_PRIVATE = ("sha256", "coordinates", "derived_from", "derived_with")


def write_dataset(tree: Tree, group: str, dataset: xr.Dataset, private: Document) -> None:
    arrays = {str(name): variable.to_numpy() for name, variable in dataset.variables.items()}
    for name, variable in dataset.variables.items():
        if name in dataset.data_vars and not {"units", "long_name"} <= set(variable.attrs):
            raise ValueError(f"{group}/{name} needs the attributes units and long_name")
        write_variable(tree, f"{group}/{name}", variable)
    attributes = dataset.attrs | private | {"sha256": _digest(arrays)}
    if extra := [str(name) for name in dataset.coords if name not in dataset.dims]:
        attributes["coordinates"] = " ".join(extra)
    tree.add_group(group, json.loads(json.dumps(attributes, default=lambda value: value.tolist())))


def write_variable(tree: Tree, path: str, variable: xr.Variable) -> None:
    attributes = {"units": "1", "long_name": path.rpartition("/")[2].replace("_", " ")}
    attributes |= {key: np.asarray(value).tolist() for key, value in variable.attrs.items()}
    sizes = {str(name): size for name, size in variable.sizes.items()}
    array = tree.add_array(path, sizes, variable.dtype, attributes)
    if variable.size:
        array[...] = variable.to_numpy()


def read_dataset(tree: Tree, group: str) -> xr.Dataset:
    attributes = tree.nodes[group]["attributes"]
    arrays, variables = {}, {}
    for name in tree.arrays(group):
        array = tree.array(f"{group}/{name}")
        arrays[name] = values(array)
        dimensions = tree.nodes[array.path].get("dimension_names", ())
        variables[name] = xr.Variable(dimensions, arrays[name], dict(array.attrs))
    if _digest(arrays) != attributes.get("sha256"):
        raise DamagedError(f"part of {group} is missing or has been changed.")
    public = {key: value for key, value in attributes.items() if key not in _PRIVATE}
    return xr.Dataset(variables, attrs=public).set_coords(attributes.get("coordinates", "").split())


def _digest(arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for name, data in sorted(arrays.items()):
        digest.update(f"{name}{data.shape}".encode())
        if data.dtype.kind in "OUT":
            digest.update(json.dumps([str(text) for text in data.flat]).encode())
        else:
            digest.update(canonical(data).tobytes())
    return digest.hexdigest()
