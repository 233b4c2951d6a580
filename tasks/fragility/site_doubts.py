"""What a reader must know before relying on a site-specific rate."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.damage import STATE
from sidesway.tasks.fragility.hazard import Hazard, extension_notice
from sidesway.tasks.motions.measures import MEASURES

_NOTABLE_SHARE = 0.1
_NEGLIGIBLE, _LARGEST_FALL = 1e-3, 0.05
_FEW_RECORDS = 20
_USUAL_EPSILON = (-1, 3)
_LARGEST_RATIO = 1.5


def site_doubts(site: xr.Dataset, hazard: Hazard, levels: Floats) -> Iterator[str]:
    """`levels` are the intensities of the user's own targets, if there are any."""
    for name in site[STATE].to_numpy()[site["rate"].isnull().to_numpy()]:
        yield f"Too few records reached {name} to give its site-specific rate."
    last = site.isel({STATE: -1})
    if not last["rate"] > 0:
        return
    sa, shares = (
        site["sa"].to_numpy(),
        (last["fragility"] * last["occurrence"] / last["rate"]).values,
    )
    typical = np.exp(shares @ np.log(sa))
    yield from _of_range(site, shares)
    if site.sizes["record"] < _FEW_RECORDS:
        yield (
            f"The site-specific rate rests on a fit to only {site.sizes['record']} records. Use "
            f"{_FEW_RECORDS} or more, of varied shapes and durations."
        )
    curve = last["fragility"].to_numpy()
    if shares[0] > _NEGLIGIBLE or np.max(np.maximum.accumulate(curve) - curve) > _LARGEST_FALL:
        yield (
            "The site's SaRatio rises so fast with Sa that the fitted fragility hardly rises, or "
            "falls. Do not rely on the site-specific rate: check the targets, and add records."
        )
    yield from extension_notice("site-specific rate", shares @ hazard.extended(sa), hazard)
    if "epsilon" in site:
        epsilon = shares @ site["epsilon"].to_numpy()
        if not _USUAL_EPSILON[0] <= epsilon <= _USUAL_EPSILON[1]:
            yield (
                f"The site-specific rate comes from shaking of about {typical:.2g} g, which is "
                f"{abs(epsilon):.1f} standard deviations "
                f"{'above' if epsilon > 0 else 'below'} the scenario's median. Such an earthquake "
                "is unlikely to be the cause, and the rate is then too "
                f"{'low' if epsilon > 0 else 'high'}. Take hazard.scenario from a disaggregation "
                "at that Sa."
            )
    elif (beyond := shares[(sa < levels.min()) | (sa > levels.max())].sum()) > 0.5:
        yield (
            f"{beyond:.0%} of the site-specific rate comes from intensities beyond those of "
            "hazard.targets, where the nearest target was used. Add targets on both sides of "
            f"{typical:.2g} g."
        )
    ratio = float(site["weighted_ratio"])
    if site["weighted_share"] > 0.5 and not 1 / _LARGEST_RATIO <= ratio <= _LARGEST_RATIO:
        yield (
            f"The records, weighted to match the site, give {ratio:.2g} times the site-specific "
            "rate of the fit. The truth may lie at either. Add records like the site's."
        )


def _of_range(site: xr.Dataset, shares: Floats) -> Iterator[str]:
    for name in site["predictor"].to_numpy():
        own, about = site.sel(predictor=name), MEASURES[name]
        if (share := float(own["outside_share"])) > _NOTABLE_SHARE:
            unit = f" {about.units}" * (about.units != "1")
            low, high = float(own["value"].min()), float(own["value"].max())
            typical = np.exp(shares @ np.log(own["target"].to_numpy()))
            yield (
                f"{share:.0%} of the site-specific rate is extrapolated: there the site's "
                f"{about.label} lies outside the records' range, {low:.3g} to {high:.3g}{unit}. "
                f"It is typically {typical:.3g}{unit}. Add records like that."
            )
