"""The stages after the group `damage`: measures → scatter; site-specific risk → loss."""

import uuid
from collections.abc import Callable
from typing import Any

import dask

from sidesway.storage.store import Store
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.loss import loss
from sidesway.tasks.fragility.scatter import record_measures, scatter
from sidesway.tasks.fragility.site import Site, site_risk
from sidesway.workflows.risk.settings import HazardSettings, RiskSettings
from sidesway.workflows.runtime.run import Run


def task(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """A Dask task that the dashboard shows under `name`."""
    return dask.delayed(function)(*arguments, dask_key_name=f"{name}-{uuid.uuid4().hex}")


def fed(run: Run, group: str) -> Any:
    """A group of the store, as an argument of a task."""
    return run.feed(group, run.store.read(group))


def stored_site(store: Store, table: HazardSettings) -> Site:
    extras = store.attributes["extras"]
    hazard, way = Hazard(**extras["hazard"]), Conversion(**extras.get("conversion", {}))
    notices = table.doubts(hazard, float(store.read("records")["period"]))
    return Site(hazard, way, table.years, table.motions, notices)


def site_settings(store: Store, table: HazardSettings | None) -> Any:
    """All that a rate depends on, besides the curves."""
    extras = store.attributes["extras"]
    return table and [extras["hazard"], extras.get("conversion"), table.component, table.years]


def derive_from_damage(run: Run, settings: RiskSettings, confidence: float, seed: int) -> None:
    store, table = run.store, settings.hazard

    def site() -> Any:
        return run.feed("site", stored_site(store, table)) if table else None

    def measures() -> Any:
        return task("measures", record_measures, fed(run, "records"))

    def on_measures() -> Any:
        return task("scatter", scatter, fed(run, "damage"), fed(run, "measures"))

    def specific() -> Any:
        groups = [fed(run, name) for name in ("damage", "measures", "records")]
        return task("site", site_risk, *groups, site(), confidence, seed)

    def losses() -> Any:
        curves = fed(run, "site") if "site" in sources else None
        return task("loss", loss, fed(run, "damage"), curves, site(), settings.loss)

    run.derive("measures", measures, sources=["records"])
    if "damage" in store and "capacity" in store.read("damage"):
        run.derive("scatter", on_measures, sources=["damage", "measures"])
    about, sources = [site_settings(store, table)], ["damage"]
    if table and table.motions:
        about += [table.model_dump(include={"scenario", "targets"}), confidence]
        run.derive("site", specific, sources=["damage", "measures"], settings=about)
        sources.append("site")
    if settings.loss:
        run.derive("loss", losses, sources=sources, settings=[*about, settings.loss.model_dump()])
