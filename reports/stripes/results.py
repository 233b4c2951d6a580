"""What the parts of a stripes report read from the store."""

import numpy as np

from sidesway.storage.store import Store
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.stripes.damage import leading_method

# The most trusted first.
LABELS = {
    "monte-carlo": "Monte Carlo",
    "multiple-stripe": "Multiple-stripe",
    "adaptive": "Adaptive",
    "si-hdmr": "SI-HDMR",
    "cornell": "Cornell",
    "hdmr": "HDMR",
}


class Results:
    """`data` is the group `stripes`, and `leading` the most trusted method that has curves."""

    def __init__(self, store: Store) -> None:
        self.store, self.name = store, str(store.attributes.get("name", "study"))
        self.data = store.read("stripes")
        self.period = float(store.read("records")["period"])
        self.sa = self.data["sa"].to_numpy()
        self.states: list[str] = self.data["damage_state"].to_numpy().tolist()
        self.methods = [name for name in LABELS if name in self.data["method"]]
        self.leading = leading_method(self.data)

    @property
    def sa_label(self) -> str:
        return f"Sa({self.period:.2f} s), g"

    @property
    def titles(self) -> list[str]:
        """Each damage state's name with its limit."""
        limits = self.data["drift_limit"].to_numpy()
        return [f"{s} ({100 * d:.3g}% drift)" for s, d in zip(self.states, limits, strict=True)]

    @property
    def compared(self) -> list[str]:
        """The methods that have errors against Monte Carlo."""
        return self.methods[1:] if self.methods[0] == "monte-carlo" else []

    def of(self, variable: str, method: str) -> np.ndarray:
        return self.data[variable].sel({"method": method}).to_numpy()

    def fits(self, method: str) -> list[Fragility]:
        """The lognormal curves nearest a method's own, by damage state."""
        medians, dispersions = (self.of(name, method).tolist() for name in ("median", "dispersion"))
        return list(map(Fragility, medians, dispersions))

    def misfits(self, method: str) -> np.ndarray:
        """The largest gap in probability between each curve and its lognormal fit."""
        fitted = [fit.probability(self.sa) for fit in self.fits(method)]
        return np.abs(self.of("probability", method) - fitted).max(axis=1)
