"""From the Sa that scaled the records to the Sa of a hazard curve (Baker and Cornell 2006).

A hazard curve is usually of two horizontal components together. One of them strays from that, and
not at random: where its Sa is the higher, its spectrum is peaked and so its capacity is high too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.total import pool
from sidesway.tasks.motions.measures import measure
from sidesway.tasks.motions.p695 import read_set
from sidesway.tasks.motions.pairs import find_pairs, joined
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.spectra import pair_spectrum, spectrum

Component = Literal["single", "geomean", "rotd50"]
UNSTATED = (
    "The study does not say which Sa its hazard curve is of, so it is taken to be the records' "
    "own. If it is another, the rates are off by a tenth or more. Set component in [hazard] to "
    '"rotd50", "geomean" or "single".'
)


@dataclass(frozen=True)
class Conversion:
    """The default converts nothing.

    `by_record` is ln of the hazard's Sa over each record's own, and `bias` its usual value. What is
    not known of it has the deviation `unknown`. `covariance` is that of a component's ln Sa,
    ln SaRatio and ln D5-75 about its pair's.
    """

    by_record: Sequence[float] = (0.0,)
    bias: float = 0.0
    unknown: float = 0.0
    covariance: Sequence[Sequence[float]] = ((0.0,) * 3,) * 3

    def of_capacities(self, logs: Floats, censored: Flags) -> Fragility:
        """The curve of ln Sa (sample, record), on the hazard's Sa."""
        return self.widened(pool(logs + self.by_record, censored).curve)

    def widened(self, curve: Fragility) -> Fragility:
        return Fragility(curve.median, math.hypot(curve.dispersion, self.unknown))

    def of_curve(self, curve: Fragility) -> Fragility:
        """With no capacities to go by, a component must be taken to stray at random."""
        median = curve.median * math.exp(self.bias)
        return Fragility(median, math.sqrt(curve.dispersion**2 + self.covariance[0][0]))


def conversion(
    records: Sequence[Record], sa: Floats, period: float, component: Component | None
) -> Conversion:
    """How to bring capacities under these records, whose own intensities are `sa`, to a hazard."""
    together = any(record.across is not None for record in records)
    if together and component == "single":
        raise InputError(
            'hazard.component is "single", but the model is shaken by two components at once. '
            'Give a curve of "geomean" or "rotd50".'
        )
    if component is None or component == "single":
        return Conversion()
    if together:
        ratios = np.log([pair_spectrum(record, period, component)[0] for record in records] / sa)
        return Conversion(ratios.tolist(), float(ratios.mean()))
    usual = read_set("farfield")
    ratios, logs = _ratios(usual, period, component), _logs(usual, period)
    covariance = np.cov(_about_pairs(logs, ratios), bias=True).tolist()
    if _all_paired(records):
        return Conversion(
            _ratios(records, period, component).tolist(), ratios.mean(), 0, covariance
        )
    # The other components are not at hand, but a record's shape tells much of how it compares.
    slope, shapes = np.polyfit(logs[1], ratios, 1)[0], _logs(records, period)[1]
    likely = ratios.mean() + slope * (shapes - shapes.mean())
    return Conversion(likely.tolist(), ratios.mean(), np.std(ratios - slope * logs[1]), covariance)


def _all_paired(records: Sequence[Record]) -> bool:
    """Half of a pair is no fair draw: it is often the stronger half."""
    pairs, single = find_pairs(records)
    return not single and all(records[one].dt == records[other].dt for one, other in pairs)


def _ratios(records: Sequence[Record], period: float, component: str) -> Floats:
    """ln of its pair's Sa over each record's own."""
    together = np.empty(len(records))
    for pair in find_pairs(records)[0]:
        together[list(pair)] = pair_spectrum(joined(*(records[i] for i in pair)), period, component)
    return np.log(together / [spectrum(record, period)[0] for record in records])


def _logs(records: Sequence[Record], period: float) -> Floats:
    """ln Sa, ln SaRatio and ln D5-75, as rows."""
    others = ([measure(r, name, period) for r in records] for name in ("sa_ratio", "d5_75"))
    return np.log([[spectrum(record, period)[0] for record in records], *others])


def _about_pairs(logs: Floats, ratios: Floats) -> Floats:
    """Each of `logs` less its pair's, for a set that lists the two of a pair together."""
    gaps = logs - logs.reshape(3, -1, 2).mean(axis=2).repeat(2, axis=1)
    # RotD50 differs from the geometric mean at one period, and next to nothing over a band of them.
    gaps[:2] -= ratios + gaps[0]
    return gaps
