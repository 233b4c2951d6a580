"""Holding the general engine against OpenSees, on the model at hand."""

import math
from itertools import accumulate
from operator import mul

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.general.engine import GeneralEngine
from sidesway.tasks.engines.general.kernel.vectors import LANES
from sidesway.tasks.engines.interface import Engine, Outcome, Request, Response
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.engines.searches import Search, carry_out
from sidesway.tasks.motions.record import Record

# OpenSees' own tangent is a little off in space, under loads along members and with joint offsets.
_SAG, _PERIOD, _DRIFT = 0.01, 0.005, 0.005
_CYCLES, _STEPS = 4, 240
# Most frames have yielded throughout by this drift, and few have begun to fall.
_AIM, _FARTHEST = 0.03, 0.05


def compiled(recording: Recording) -> GeneralEngine:
    """The engine, if gravity moves each node as it did in OpenSees."""
    engine = GeneralEngine(recording.commands, recording.layout)
    pairs = [
        (node, ours, recording.displacements[node][axis])
        for node, axis, ours in engine.displacements()
    ]
    node, ours, theirs = max(pairs, key=lambda pair: abs(pair[1] - pair[2]))
    allowed = _SAG * max(abs(pair[2]) for pair in pairs) + 1e-7 * min(recording.layout.heights)
    if not abs(ours - theirs) <= allowed:
        raise UnsupportedError(
            f"the self-check failed: gravity moves node {node} by {theirs:.4g} in OpenSees, and by "
            f"{ours:.4g} in the fast engine"
        )
    return engine


def compare(engine: Engine, reference: Engine, periods: Floats) -> tuple[float, float]:
    """The drift of a short, strong shaking, and the share by which the engines differ on it.

    `periods` are the reference's. Raises `UnsupportedError` unless the engines agree.
    """
    ours = engine.periods()
    # Of two modes with one period, either may be the one that is shaken.
    for period in periods[:2]:
        nearest = ours[abs(ours - period).argmin()] if period < periods[0] else ours[0]
        if abs(nearest / period - 1) > _PERIOD:
            raise UnsupportedError(
                f"the self-check failed: a period of {period:.5g} s in OpenSees is {nearest:.5g} s "
                "in the fast engine"
            )
    record = _shaking(periods[0])
    scale = _strong(engine, record)
    for _ in range(3):
        found, expected = (_request(each, record, scale).respond() for each in (engine, reference))
        if expected.outcome != Outcome.LOST:
            break
        scale /= 2
    error = abs(found.max_drift / expected.max_drift - 1) if expected.max_drift else math.inf
    if found.outcome != expected.outcome or not error <= _DRIFT:
        raise UnsupportedError(
            f"the self-check failed: a short run drifts {expected.max_drift:.5g} in OpenSees "
            f"({expected.outcome.name.lower()}), and {found.max_drift:.5g} in the fast engine"
        )
    return expected.max_drift, error


def _shaking(period: float) -> Record:
    """Growing waves around the first two modes, so that the peak comes last and depends on all."""
    turns = np.linspace(0, _CYCLES, _STEPS + 1)
    waves = np.sin(2 * np.pi * 0.8 * turns) + 0.5 * np.sin(2 * np.pi * 3.1 * turns)
    return Record("self-check", _CYCLES * period / _STEPS, waves * turns / _CYCLES)


def _request(engine: Engine, record: Record, scale: float) -> Request:
    return Request(engine, record, scale, record.dt, 10 * _FARTHEST)


def _strong(engine: Engine, record: Record) -> float:
    """The first scale that reaches the aim, or the last before the response turns sensitive."""
    scale, drift = 0.01, 0.0
    known: dict[float, tuple[Response, Response]] = {}
    while drift < _AIM and scale < 100:
        trial = scale * (growth := 1.25 if drift > _AIM / 8 else 2)
        if trial not in known:
            # Spare lanes take the trials that are likely to come next.
            ahead = LANES // 2 if hasattr(engine, "start") else 1
            known = _pairs(engine, record, list(accumulate([trial] + [growth] * (ahead - 1), mul)))
        first, second = known[trial]
        steady = abs(second.max_drift - first.max_drift) <= 0.01 * first.max_drift
        if first.outcome != Outcome.STABLE or first.max_drift > _FARTHEST or not steady:
            break
        scale, drift = trial, first.max_drift
    return scale


def _pairs(
    engine: Engine, record: Record, scales: list[float]
) -> dict[float, tuple[Response, Response]]:
    """The response at each scale, and at one a little above it."""

    def run(scale: float) -> Search[Response]:
        return (yield _request(engine, record, scale))

    found = []
    for result in carry_out([run(scale * more) for scale in scales for more in (1, 1.001)]):
        if isinstance(result, Exception):
            raise result
        found.append(result)
    return dict(zip(scales, zip(found[::2], found[1::2], strict=True), strict=True))
