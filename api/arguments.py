"""The forms that a study, a store and a cluster may take in a call from Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeAlias

import numpy as np
import xarray as xr

from sidesway.cluster.errors import ClusterError
from sidesway.storage.errors import StoreError
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.paths import PathName
from sidesway.tasks.motions.record import Record
from sidesway.workflows.runtime.connection import Where

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy import Cluster
    from pydantic import BaseModel

    from sidesway.workflows.runtime.plan import Plan


class Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]


StudyLike: TypeAlias = "PathName | Mapping[str, Any] | Dataclass | BaseModel | SimpleNamespace"
StoreLike: TypeAlias = PathName | xr.DataTree
ClientLike: TypeAlias = "Client | Cluster | str"


def location_of(store: StoreLike) -> PathName:
    if not isinstance(store, xr.DataTree):
        return store
    if "store" not in store.root.attrs:
        raise StoreError("This tree names no store. Give what `run` or `open` returned, or a path.")
    return str(store.root.attrs["store"])


def planned(
    study: StudyLike, store: PathName | None, samples: int | None, engine: str | None
) -> tuple["Plan", PathName]:
    """The checked study, and its store. One with no file is read as if it lay in this folder."""
    from sidesway.workflows.study.file import StudyFile, read_study

    if isinstance(study, str | PathLike):
        file = read_study(study, samples=samples, engine=engine)
        return file.plan(), file.default_store if store is None else store
    if not isinstance(tables := _plain(study, "study"), dict):
        raise InputError(
            f"A {type(study).__name__} is not a study. Give a study file, a built-in study's name, "
            'or its tables: {"study": {"frame": "rc4", "records": ["farfield"]}}.'
        )
    file = StudyFile(Path("study"), tables, samples, engine)
    location = file.default_store if store is None else store
    return replace(file.plan(), name=Path(location).stem), location


@contextmanager
def reached(client: "ClientLike | None", workers: int | None = None) -> Iterator["Where"]:
    """Where the work goes. The caller's own client or cluster is left open."""
    from distributed import Client
    from distributed.deploy import Cluster

    if isinstance(client, str):
        yield Where(scheduler=client, workers=workers)
    elif isinstance(client, Cluster):
        with Client(client, set_as_default=False) as own:
            yield Where(client=own, workers=workers)
    elif client is None or isinstance(client, Client):
        yield Where(client=client, workers=workers)
    else:
        raise ClusterError(
            f"client takes a Dask client, a Dask cluster or a scheduler's address, not {client!r}. "
            "For local processes, give their number as workers."
        )


def _plain(value: object, place: str) -> Any:
    """As TOML would hold it. A key whose value is None counts as not given."""
    from pydantic import BaseModel

    if isinstance(value, Record):
        raise InputError(f"{place}: a study takes records by name or path. Give the record's file.")
    if isinstance(value, BaseModel):
        value = value.model_dump(by_alias=True)
    elif isinstance(value, SimpleNamespace):
        value = vars(value)
    elif is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item, str(key)) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item, place) for item in value]
    return fspath(value) if isinstance(value, PathLike) else value
