"""A study that has been read and checked, as plain data that can be stored or sent."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Plan:
    """The dictionaries become the store's root attributes, so they hold only what JSON can.

    `name` is the study's title. `study` is the resolved study, with the tables of
    its file. `inputs` is all that the stored analyses depend on: a resume that changes it is
    refused. `extras` is whatever else the workflow needs and may change, such as a hazard curve.
    `datasets` are groups that follow from `inputs`, and are written once. With `any_engine`, a
    store that began on OpenSees keeps it.
    """

    workflow: str
    name: str
    study: dict[str, Any]
    inputs: dict[str, Any]
    extras: dict[str, Any] = field(default_factory=dict)
    datasets: Mapping[str, "xr.Dataset"] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    any_engine: bool = False
