"""The JSON of the USGS hazard services: a curve for each measure, in annual rates."""

from typing import Any

import numpy as np

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.hazard_formats.curve import Curve
from sidesway.tasks.fragility.hazard_formats.labels import coded_measure


def read(content: dict[str, Any], source: str) -> list[Curve]:
    try:
        response = content["response"]
        entries = response["hazardCurves"] if isinstance(response, dict) else response
        if entries:
            return [_curve(entry, source) for entry in entries]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        pass
    raise InputError(
        f"{source}: this JSON holds no hazard curves as the USGS gives them, under response. "
        "Download it again, or save two columns: Sa in g and its annual rate."
    )


def _curve(entry: dict[str, Any], source: str) -> Curve:
    about, parts = entry.get("metadata", entry), entry["data"]
    totals = [part for part in parts if part.get("component", "total").lower() == "total"]
    if len(totals) != 1:
        raise InputError(
            f"{source}: {about['imt']['value']} has {len(totals)} total curves, for as many sites "
            "or kinds of source. Download one site's total hazard."
        )
    found = about | totals[0] | totals[0].get("values", {})
    sa, rate = (
        np.array(found.get(f"{axis}vals") or found.get(f"{axis}values") or found[f"{axis}s"], float)
        for axis in "xy"
    )
    if sa.ndim != 1 or sa.shape != rate.shape:
        raise ValueError
    # Past the last rate that was computed, some responses hold null.
    known = np.cumsum(np.isfinite(rate)[::-1])[::-1] > 0
    return Curve(sa[known], rate[known], coded_measure(about["imt"]["value"]))
