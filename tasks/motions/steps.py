"""From a column of times to an even time step."""

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.limits import MAX_RECORD_POINTS, check_limit


def looks_like_time(values: Floats) -> bool:
    """Whether the values rise as times do, allowing for rounding and the odd misplaced row."""
    rises = np.diff(values)
    if len(rises) < 20:
        return len(rises) > 0 and bool(np.all(rises > 0)) and values[0] >= 0
    return bool(np.mean(rises >= 0) > 0.9 and np.mean(rises > 0) > 0.15)


def even_step(times: Floats, expected: float | None = None) -> float | None:
    """The step, if the times are even but for the rounding of their last digit."""
    mean = float(times[-1] - times[0]) / (len(times) - 1)
    if not 1e-9 < mean < 1e9:
        return None
    digit = _last_digit(times)

    def fits(step: float, slack: float) -> bool:
        error = times - times[0] - step * np.arange(len(times))
        return bool(np.abs(error).max() <= max(slack, 0.02 * step))

    # Rounding as coarse as the step could hide a missing row, unless the step is known.
    slack = digit if digit < 0.3 * mean else 0
    if expected and fits(expected, max(slack, 0.51 * digit if digit < 1 else 0)):
        return expected
    candidates = (float(f"{mean:.3g}"), 1 / max(round(1 / mean), 1), float(f"{mean:.10g}"))
    drift = max(slack, 1e-6 * mean) / (len(times) - 1)
    return next((s for s in candidates if abs(s - mean) <= drift and fits(s, slack)), None)


def resample(times: Floats, values: Floats, dt: float | None, source: str) -> tuple[float, Floats]:
    """Unevenly spaced values at the step that the user asked for, linearly interpolated."""
    steps = np.diff(times)
    if steps.min() <= 0:
        at = int(np.argmax(steps <= 0))
        raise InputError(
            f"{source}: the time step is uneven: time goes from {times[at]:g} to "
            f"{times[at + 1]:g} s at point {at + 2}. Put the rows in order or, if the times are "
            "only rounded, give the true step with --dt (in a study, dt)."
        )
    usual = float(np.median(steps))
    at = int(np.argmax(np.abs(steps - usual)))
    uneven = f"the time step is uneven ({steps[at]:g} s after {times[at]:g} s, mostly {usual:g} s)"
    if dt is None:
        raise InputError(
            f"{source}: {uneven}. Restore any missing rows, or give --dt (in a study, dt) to "
            "interpolate to an even step."
        )
    count = float(times[-1] - times[0]) / dt + 1 + 1e-6
    check_limit(count, MAX_RECORD_POINTS, "points", source, "Give a longer --dt.")
    if count < 2:
        raise InputError(f"{source}: the record is shorter than one step. Give a shorter --dt.")
    warn(f"{source}: {uneven}; interpolated to {dt:g} s.")
    return dt, np.interp(times[0] + dt * np.arange(int(count)), times, values)


def _last_digit(times: Floats) -> float:
    """The value of the last decimal place that the times were written to."""
    for places in range(7):
        if np.allclose(times, times.round(places), rtol=0, atol=1e-9):
            return 10.0**-places
    return 0.0
