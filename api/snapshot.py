"""Results in memory, read as the reports read a store, so that its folder need not be there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import xarray as xr

from sidesway.storage.errors import StoreError
from sidesway.storage.store import Store


class Snapshot(Store):
    def __init__(self, results: xr.DataTree) -> None:
        self._results, self.claim = results, None
        self.location = results.attrs["store"]

    @property
    def attributes(self) -> dict[str, Any]:
        return {str(key): value for key, value in self._results.attrs.items()}

    @property
    def groups(self) -> list[str]:
        return list(self._results.children)

    def read(self, group: str) -> xr.Dataset:
        if group not in self:
            raise StoreError(
                f"{self.location}: this {self.workflow} study holds no {group} results."
            )
        return self._results.children[group].to_dataset()

    def cube(self, name: str, layout: object = None) -> Any:
        return _Cube(self.read(name))


@dataclass(frozen=True)
class _Cube:
    data: xr.Dataset

    def read(self, samples: slice | None = None, fields: Sequence[str] = ()) -> xr.Dataset:
        data = self.data[list(fields)] if fields else self.data
        return data if samples is None else data.isel(sample=samples)
