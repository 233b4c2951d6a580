"""Capacities by other criteria and on another intensity measure, with no new analyses."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.ida.capacity import capacities
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import pair_spectrum

# The variables of the cube that are needed here.
CAPACITY = ("collapse_sa", "collapse_cause")
POINTS = ("sa", "max_drift", "outcome")
_AVERAGED_PERIODS = 20


def stored_capacities(ida: xr.Dataset) -> Capacities:
    """The capacities by the study's own rules."""
    return Capacities(*(ida[name].to_numpy() for name in CAPACITY))


def capacities_by(ida: xr.Dataset, rules: IdaSettings) -> Capacities:
    """The capacities that these rules read from the stored points."""
    sa, drift, outcome = (ida[name].to_numpy() for name in POINTS)
    return Capacities(*capacities(sa, drift, outcome, rules))


def at_drift(rules: IdaSettings, drift: float) -> IdaSettings:
    """Rules for reaching a story drift ratio, or else collapsing first."""
    if not 0 < drift <= rules.stop_drift:
        raise InputError(
            f"A drift limit of {drift:g} is out of reach: the analyses stopped at a drift ratio "
            f"of {rules.stop_drift:g}. Give a ratio up to that, as in 0.02 for 2%."
        )
    return rules.model_copy(update={"collapse_drift": drift, "drift_rule": True})


def average_sa(
    records: Sequence[Record], shortest: float, longest: float, components: str | None = None
) -> Floats:
    """Each record's geometric mean Sa in g, over evenly spaced periods in seconds."""
    periods = np.linspace(shortest, longest, _AVERAGED_PERIODS)
    return np.exp([np.log(pair_spectrum(r, periods, components)).mean() for r in records])
