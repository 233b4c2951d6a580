"""What the parts on risk and loss read from a store."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.storage.store import Store
from sidesway.tasks.fragility.damage import STATE
from sidesway.tasks.motions.spectra import COMPONENTS


class Outlook:
    """Each group is empty where the store does not have it."""

    def __init__(self, store: Store) -> None:
        self.store, self.hazard = store, store.study.get("hazard") or {}
        self.damage, self.scatter, self.site, self.loss = (
            store.read(name) if name in store else xr.Dataset()
            for name in ("damage", "scatter", "site", "loss")
        )
        self.period = float(store.read("records")["period"])

    @property
    def states(self) -> list[str]:
        return self.damage[STATE].to_numpy().tolist()

    @property
    def last_state(self) -> str:
        return "collapse" if self.damage.attrs["collapse"] else self.states[-1]

    @property
    def sa_label(self) -> str:
        """Of the hazard's Sa."""
        kind = COMPONENTS.get(
            self.hazard.get("component") or self.store.study["study"].get("components") or ""
        )
        return f"Sa({self.period:.2f} s){f', {kind}' if kind else ''}, g"

    @property
    def site_rate(self) -> float:
        """Of the last state."""
        return float(self.site["rate"][-1]) if self.site else np.nan

    @property
    def annual_loss(self) -> dict[str, float]:
        """By basis, where it is known."""
        return self.loss["annual"].to_series().dropna().to_dict() if "annual" in self.loss else {}

    def warnings(self) -> Iterator[str]:
        for group in (self.damage, self.site, self.loss):
            yield from group.attrs.get("notices", [])

    def assumptions(self) -> Iterator[str]:
        if not self.hazard:
            return
        yield (
            "Earthquakes arrive as a Poisson process, and the hazard curve is taken as exact. The "
            "generic rates take the records as they are. Rare motions have more peaked spectra, so "
            "that usually overstates the risk of collapse."
            + " Give [hazard.scenario] for a site-specific rate."
            * (not self.site)
        )
        if (component := self.hazard.get("component")) in COMPONENTS:
            yield (
                f"The hazard curve is of two components' {COMPONENTS[component]}. "
                + self._conversion()
            )

    def _conversion(self) -> str:
        way = self.store.attributes["extras"]["conversion"]
        if "capacity" not in self.damage and way["covariance"][0][0]:
            return (
                "These curves are not of single records, so one component is taken to stray from "
                "it at random. That overstates the rates of severe states, by up to a half."
            )
        if way["unknown"]:
            return (
                "The records are not all in pairs, so for rates and losses each capacity was "
                "converted to it by its record's SaRatio, as the far-field pairs suggest."
            )
        return "For rates and losses, each capacity was converted to it by its own record's pair."
