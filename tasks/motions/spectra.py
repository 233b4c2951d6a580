"""Elastic response spectra."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import ztbtrs

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record

# A peak can fall between samples. Looking this often a period misses at most 0.03% of it.
_LOOKS_PER_PERIOD = 128
_ANGLES = np.radians(np.arange(180))
_AXES = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

Components = Literal["geomean", "rotd50"]
COMPONENTS: dict[str, str] = {"geomean": "geometric mean", "rotd50": "RotD50"}


def spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """Pseudo-spectral acceleration in g at each period in seconds; at zero, the PGA.

    The oscillator starts at rest and is solved exactly for a record that is linear between its
    samples (Nigam and Jennings 1969). The peak is taken over the record's duration.
    """
    periods = _checked(periods, damping)
    peaks = [_peak(record, period, damping) for period in periods.flat]
    return np.reshape(peaks, periods.shape)


def pair_spectrum(
    record: Record, periods: ArrayLike, kind: str | None = "geomean", damping: float = 0.05
) -> Floats:
    """Sa of a record with two components: their geometric mean, or RotD50 (Boore 2010).

    With one component, or no `kind`, it is `spectrum`.
    """
    if record.across is None or kind is None:
        return spectrum(record, periods, damping)
    second = Record(record.name, record.dt, record.across)
    if kind == "geomean":
        return np.sqrt(spectrum(record, periods, damping) * spectrum(second, periods, damping))
    periods = _checked(periods, damping)
    peaks = [_rotd50(record, second, period, damping) for period in periods.flat]
    return np.reshape(peaks, periods.shape)


def _checked(periods: ArrayLike, damping: float) -> Floats:
    periods = np.atleast_1d(np.asarray(periods, dtype=float))
    if not np.all(np.isfinite(periods) & (periods >= 0)):
        raise InputError("Periods must be finite and at least 0 s.")
    if not 0 <= damping < 1:
        raise InputError(f"The damping ratio is {damping}. Give it from 0 up to 1, as in 0.05.")
    return periods


def _peak(record: Record, period: float, damping: float) -> float:
    return float(max(np.abs(look).max(initial=0) for look in _looks(record, period, damping)))


def _rotd50(first: Record, second: Record, period: float, damping: float) -> float:
    """The median, over the directions, of the peak along each."""
    peaks = np.zeros(len(_AXES))
    for looks in zip(*(_looks(r, period, damping) for r in (first, second)), strict=True):
        # A point inside the least of the peaks so far, or of a few directions', sets no peak.
        path = np.array(looks)
        if path.size:
            farthest = path[:, np.abs(_AXES[::30] @ path).argmax(axis=1)]
            peaks = np.maximum(peaks, np.abs(_AXES @ farthest).max(axis=1))
            outer = path[:, np.hypot(*path) > peaks.min()]
            for start in range(0, outer.shape[1], 4096):
                peaks = np.maximum(
                    peaks, np.abs(_AXES @ outer[:, start : start + 4096]).max(axis=1)
                )
    return float(np.median(peaks))


def _looks(record: Record, period: float, damping: float) -> Iterator[Floats]:
    """ω²u at one time into every step, for several such times.

    u = Im(q)/ωd, and q' = pq + a for the oscillator's complex pole p.
    """
    if not period:
        yield record.acceleration
        return
    omega = 2 * math.pi / period
    pole = omega * complex(-damping, math.sqrt(1 - damping**2))
    start, slope = record.acceleration[:-1], np.diff(record.acceleration) / record.dt

    def forced(time: float) -> np.ndarray:
        """q at `time` into each step, had the step begun at rest."""
        growth = np.expm1(pole * time) / pole
        return growth * start + (growth - time) / pole * slope

    # The recurrence from step to step is a bidiagonal system. LAPACK solves it as fast as
    # scipy.signal would filter it, and takes far less time to import.
    bands = np.ones((2, record.npts), dtype=complex, order="F")
    bands[1] = -np.exp(pole * record.dt)
    state = ztbtrs(bands, np.append(0, forced(record.dt))[:, None], uplo="L", diag="U")[0][:-1, 0]
    looks = min(math.ceil(_LOOKS_PER_PERIOD * record.dt / period), _LOOKS_PER_PERIOD)
    for time in record.dt * np.arange(1, looks + 1) / looks:
        yield (np.exp(pole * time) * state + forced(time)).imag * omega**2 / pole.imag
