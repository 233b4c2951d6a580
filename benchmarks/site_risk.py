"""Hazard-consistent IDA against a direct route, on records that its fit has never seen.

The fit is to rc4 under the far-field set. The direct route runs the same models under the
near-field set, weights those records to match the same targets at each intensity, and counts.
A folder as the argument keeps the two stores.
"""

import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

import sidesway
from sidesway.storage.store import Store, open_store
from sidesway.tasks.fragility.components import conversion
from sidesway.tasks.fragility.scenario import Scenario
from sidesway.tasks.fragility.site import Site, site_risk
from sidesway.tasks.motions.dataset import from_dataset

HAZARD = sidesway.read_hazard(Path(__file__).parents[1] / "examples" / "tutorial" / "hazard.csv")
SCENARIOS = [
    (7.0, 10, 400),
    (7.0, 10, 270),
    (7.4, 10, 400),
    (6.7, 5, 270),
    (6.5, 5, 760),
    (7.8, 15, 270),
]
# A comparison counts where the weighted records reach over half of the rate.
LARGEST_RATIO, LEAST_SHARE = 1.5, 0.5


def traced(folder: Path, records: str) -> Store:
    store = folder / f"{records}.zarr"
    if not store.exists():
        study = {"study": {"frame": "rc4", "records": [records]}, "audit": {"count": 0}}
        sidesway.run(study | {"surrogates": {"models": []}}, store=store, samples=4)
    return open_store(store)


def collapse_curves(store: Store) -> list[xr.Dataset]:
    damage, measures, records = map(store.read, ("damage", "measures", "records"))
    way = conversion(
        from_dataset(records), records["sa"].values, float(records["period"]), "rotd50"
    )
    sites = (
        Site(HAZARD, way, 50, Scenario(magnitude=m, distance=r, vs30=v)) for m, r, v in SCENARIOS
    )
    last = damage.isel(damage_state=[-1])
    return [
        site_risk(last, measures, records, site, 0.95, 0).isel(damage_state=0) for site in sites
    ]


def main(folder: Path) -> bool:
    fits, directs = (collapse_curves(traced(folder, name)) for name in ("farfield", "nearfield"))
    print("| M, km, m/s | site / generic | share of the rate checked | direct / fit | records |")
    ratios = []
    for scenario, fit, whole in zip(SCENARIOS, fits, directs, strict=True):
        direct = whole.dropna("sa", subset=["weighted_fragility"])
        often = direct["occurrence"].to_numpy()
        fitted = np.interp(np.log(direct["sa"]), np.log(fit["sa"]), fit["fragility"]) @ often
        share, ratio = (
            fitted / float(fit["rate"]),
            direct["weighted_fragility"].values @ often / fitted,
        )
        ratios += [ratio] * bool(share > LEAST_SHARE)
        print(
            f"| {', '.join(map(str, scenario))} | {float(fit['rate'] / fit['generic_rate']):.2f} | "
            f"{share:.0%} | {ratio:.2f} | {float(whole['weighted_records']):.0f} |"
        )
    return bool(ratios) and all(1 / LARGEST_RATIO <= ratio <= LARGEST_RATIO for ratio in ratios)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        sys.exit(not main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
