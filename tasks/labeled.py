"""Variables as a store wants them: each with its units and a description."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike


def labeled(
    dims: str | Sequence[str], values: ArrayLike, long_name: str, units: str = "1"
) -> xr.Variable:
    return xr.Variable(dims, values, {"units": units, "long_name": long_name})


def flagged(
    dims: str | Sequence[str], codes: ArrayLike, long_name: str, meanings: str = "no yes"
) -> xr.Variable:
    """Codes from 0 up, with a word of `meanings` for each, as the CF conventions have them."""
    variable = labeled(dims, np.asarray(codes, np.int8), long_name)
    variable.attrs |= {"flag_values": list(range(len(meanings.split()))), "flag_meanings": meanings}
    return variable
