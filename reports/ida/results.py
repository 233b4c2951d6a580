"""What the parts of an IDA report read from the store."""

from functools import cached_property

import numpy as np
import xarray as xr

from sidesway.reports.risk.outlook import Outlook
from sidesway.storage.errata import is_outdated
from sidesway.storage.errors import StoreError
from sidesway.storage.store import Store
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import (
    CAPACITY,
    POINTS,
    at_drift,
    capacities_by,
    stored_capacities,
)
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.scatter import measure_named, record_measures, refit_on
from sidesway.tasks.fragility.summary import leading_curve, stored_curve, summarize
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.inputs.settings import validate

LABELS = {"mean_model": "Mean model", "total": "With modeling uncertainty"}


class Results:
    def __init__(self, store: Store) -> None:
        if "ida" not in store:
            other = " Its curves on other measures are in its group scatter." * ("scatter" in store)
            raise StoreError(
                f"{store.location}: holds no IDA curves. Run an ida study first.{other}"
            )
        self.store, self.name = store, str(store.attributes.get("name", "study"))
        self.rules = validate(IdaSettings, store.study["ida"], store.location)
        self._groups: dict[str, xr.Dataset] = {}

    def group(self, name: str) -> xr.Dataset:
        """A derived group. It is empty if the store does not have it, or has it wrong."""
        if name not in self._groups:
            group = self.store.read(name) if name in self.store else xr.Dataset()
            self._groups[name] = (
                xr.Dataset() if is_outdated(name, group.data_vars, group.attrs) else group
            )
        return self._groups[name]

    @cached_property
    def capacities(self) -> Capacities:
        return stored_capacities(self.store.cube("ida").read(fields=CAPACITY))

    @cached_property
    def fragility(self) -> xr.Dataset:
        """The stored curves or, for a study that has not got that far, those of its data so far."""
        return self.group("fragility") or self._summarize(self.capacities)

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.store)

    @property
    def slope_rule_acts(self) -> bool:
        """Whether it set any capacity, so that sidesway instability differs from `collapse_sa`."""
        return bool(np.any(self.capacities.cause == Cause.SLOPE))

    @property
    def leading(self) -> str:
        return leading_curve(self.fragility)

    @property
    def period(self) -> float:
        return float(self.group("records")["period"])

    @property
    def sa_label(self) -> str:
        return f"Sa({self.period:.2f} s), g"

    @property
    def confidence(self) -> str:
        return f"{100 * self.fragility.attrs['confidence']:g}%"

    @property
    def counts(self) -> tuple[int, int]:
        """The sampled models and the records that have a capacity."""
        known = np.isfinite(self.capacities.logs)
        return int(known[1:].any(axis=1).sum()), int(known.any(axis=0).sum())

    def curve(self, name: str) -> Fragility:
        return stored_curve(self.fragility, name)

    def refit(
        self,
        drift: float | None = None,
        measure: str | None = None,
        at: float | None = None,
        **changes: object,
    ) -> xr.Dataset:
        """Like `fragility`, but for a drift ratio, on a measure, or with keys of [ida] changed."""
        name = measure_named(measure or "sa", at)
        rules = validate(IdaSettings, self.rules.model_dump() | changes, "refit")
        rules = rules if drift is None else at_drift(rules, drift)
        found = capacities_by(self.store.cube("ida").read(fields=POINTS), rules)
        return self.summarize_on(found, name, at)

    def summarize_on(self, capacities: Capacities, name: str, at: float | None) -> xr.Dataset:
        if name == "sa":
            return self._summarize(capacities)
        measures = self.group("measures") or record_measures(self.group("records"))
        return refit_on(capacities, measures, name, at, self._summarize)

    def _summarize(self, capacities: Capacities) -> xr.Dataset:
        options, seed = self.store.study["fragility"], self.store.study["study"]["seed"]
        return summarize(capacities, options["confidence"], options["bootstrap"], seed)
