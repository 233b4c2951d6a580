"""Measures of a ground motion's intensity, duration and spectral shape.

SciPy is imported where it is needed, since listing records should take no time.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.motions.record import Record

_G = 9.80665
# Multiples of the period: the middles of equal steps from 0.2 to 3.
SHAPE_BAND = 0.2 + 0.1 * (np.arange(28) + 0.5)
_FIV3_CUTOFF_HZ, _FIV3_WINDOW = 1.0, 0.7


def pgv(record: Record) -> float:
    """Peak ground velocity in cm/s, from rest and with no baseline correction."""
    return 100 * _G * float(np.abs(_integral(record.acceleration, record.dt)).max())


def arias(record: Record) -> float:
    """Arias intensity, π/2g ∫a² dt, in m/s."""
    return math.pi * _G / 2 * float(_integral(record.acceleration**2, record.dt)[-1])


def cav(record: Record) -> float:
    """Cumulative absolute velocity, ∫|a| dt, in m/s."""
    return _G * float(_integral(np.abs(record.acceleration), record.dt)[-1])


def significant_duration(record: Record, end: float) -> float:
    """The seconds from 5% of the Arias intensity to the share `end` of it."""
    energy = _integral(record.acceleration**2, record.dt)
    if not energy[-1]:
        return math.nan
    start, stop = np.interp([0.05, end], energy / energy[-1], record.dt * np.arange(record.npts))
    return float(stop - start)


def sa_ratio(
    record: Record, period: float, band: Floats = SHAPE_BAND, kind: str | None = "geomean"
) -> float:
    """Sa at the period over its geometric mean from 0.2 to 3 times that (Eads et al. 2016).

    `kind` says which Sa that is, for a record with two components.
    """
    from sidesway.tasks.motions.spectra import pair_spectrum

    if not (period and record.pga and record.npts > 1):
        return math.nan
    logs = np.log(pair_spectrum(record, period * np.append(1, band), kind))
    return math.exp(logs[0] - logs[1:].mean())


def fiv3(record: Record, period: float) -> float:
    """Filtered incremental velocity in cm/s (Dávalos and Miranda 2019)."""
    from scipy import signal

    if not period or record.dt >= 0.5 / _FIV3_CUTOFF_HZ:
        return math.nan
    sections = signal.butter(2, _FIV3_CUTOFF_HZ, fs=1 / record.dt, output="sos")
    velocity = _integral(signal.sosfilt(sections, record.acceleration), record.dt)
    time = record.dt * np.arange(record.npts)
    gain = np.interp(time + _FIV3_WINDOW * period, time, velocity) - velocity
    sums = (np.sort(side[signal.find_peaks(side)[0]])[-3:].sum() for side in (gain, -gain))
    return 100 * _G * float(max(sums))


def _integral(values: Floats, dt: float) -> Floats:
    return np.append(0.0, np.cumsum(values[1:] + values[:-1]) * dt / 2)


class Measure(NamedTuple):
    """Scaling a record by s multiplies the measure by s to the `power`."""

    label: str
    units: str
    power: int
    compute: Callable[[Record, float], float]
    needs_period: bool = False


MEASURES = {
    "pga": Measure("PGA", "g", 1, lambda record, _: record.pga),
    "pgv": Measure("PGV", "cm/s", 1, lambda record, _: pgv(record)),
    "arias": Measure("Arias", "m/s", 2, lambda record, _: arias(record)),
    "cav": Measure("CAV", "m/s", 1, lambda record, _: cav(record)),
    "d5_75": Measure("D5-75", "s", 0, lambda record, _: significant_duration(record, 0.75)),
    "d5_95": Measure("D5-95", "s", 0, lambda record, _: significant_duration(record, 0.95)),
    "sa_ratio": Measure("SaRatio", "1", 0, sa_ratio, needs_period=True),
    "fiv3": Measure("FIV3", "cm/s", 1, fiv3, needs_period=True),
}


def _components(record: Record) -> list[Record]:
    """The record's one or two components, each as a record of its own."""
    parts = (record.acceleration, record.across)
    return [replace(record, acceleration=part, across=None) for part in parts if part is not None]


def measure(record: Record, name: str, period: float = math.nan) -> float:
    """One of `MEASURES`. For two components it is the geometric mean of theirs."""
    values = [MEASURES[name].compute(part, period) for part in _components(record)]
    return math.prod(max(value, 0.0) for value in values) ** (1 / len(values))
