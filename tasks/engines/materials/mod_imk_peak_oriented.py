"""ModIMKPeakOriented: the modified IMK hinge on the peak-oriented path.

A step that takes the stress through zero, from a side whose peak is past yield, ends an excursion.
The side ahead then loses strength and hardening, its softening line moves in, and its peak moves
out. Unloading stiffness falls at every turn. The hinge breaks for good when a peak that it aims at
reaches θu, or when unloading is no stiffer than hardening.

As in OpenSees, Λc = 0 does not switch its mode off: it takes D of the cap at every excursion.
"""

import math
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials import ibarra, modified_imk, peak_oriented
from sidesway.tasks.engines.materials.material import Arguments, Material, layout
from sidesway.tasks.engines.materials.modified_imk import in_member, in_spring

_LAYOUT = layout(
    *ibarra.ROW_FIELDS,
    *modified_imk.ROW_FIELDS,
    *((mode, ibarra.MODE) for mode in ("basic", "capping", "accelerated", "softer")),
    ("positive", peak_oriented.SIDE),
    ("negative", peak_oriented.SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    modified_imk.start(row, arguments)
    for side in (row["positive"], row["negative"]):
        # Such a hinge outlives its unloading stiffness, and OpenSees then divides by zero.
        if side["hardening"] < 0 and row["softer"]["capacity"]:
            raise UnsupportedError("its negative hardening together with a Λk")
        side["turn_strain"], side["turn_stress"] = side["peak"], side["strength"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.broken:
        return between(0.0, 0.0, -math.inf, math.inf)
    if ibarra.is_unyielded(row, strain):
        return ibarra.unyielded(row, strain)
    if strain == row.strain:
        return point(row.stress, row.tangent)
    heading = math.copysign(1.0, strain - row.strain)
    ahead, behind = ibarra.facing(row, heading)
    if heading * row.heading < 0 and row.softer.capacity:
        _soften_unloading(row, behind, heading)
    line = ibarra.unbroken(peak_oriented.advance(row, heading, heading * strain), ahead)
    ibarra.absorb(row, strain, heading * line.stress)
    if ahead.peak >= ahead.ultimate:
        row.broken = 1.0
    if row.broken:
        return point(heading * line.stress, line.slope)
    if heading * line.stress * row.stress < 0:
        left, _ = ibarra.facing(row, row.stress)
        if left.peak > left.strength / row.stiffness:
            _deteriorate(row, ahead)
            return point(heading * line.stress, line.slope)
    return ibarra.unmirrored(line, heading, strain, line.slope)


@inline
def _soften_unloading(row: Row, behind: Row, heading: float) -> None:
    """By the energy that unloading will not give back."""
    stored = 0.5 * row.stress**2 / row.unloading
    spent = ibarra.exhausted(row.softer, row.total - stored)
    lost = 1.0 if spent else ibarra.loss(row.softer, row.excursion - stored, row.total - stored)
    row.stiffness_left *= 1 - lost
    row.unloading = in_spring(row, row.stiffness_left)
    if row.unloading <= behind.hardening or (spent and heading > 0):
        row.broken = 1.0


@inline
def _losses(row: Row) -> tuple[float, float, float]:
    """Basic, accelerated and capping. The first of them to be spent is the only one that acts."""
    if ibarra.exhausted(row.basic, row.total):
        return 1.0, 0.0, 0.0
    if ibarra.exhausted(row.accelerated, row.total):
        return 0.0, 1.0, 0.0
    if row.capping.capacity == 0 and row.total >= 0:
        return 0.0, 0.0, 1.0
    return (
        ibarra.bounded_loss(row.basic, row.excursion, row.total),
        ibarra.bounded_loss(row.accelerated, row.excursion, row.total),
        ibarra.bounded_loss(row.capping, row.excursion, row.total),
    )


@called
def _deteriorate(row: Row, side: Row) -> None:
    basic, accelerated, capping = _losses(row)
    peak_stress = ibarra.on_backbone(row, side, side.peak).stress
    side.strength *= 1 - basic * side.rate
    side.hardening = in_spring(row, in_member(row, side.hardening) * (1 - basic * side.rate))
    side.intercept *= 1 - capping * side.rate
    if row.series:
        _move_members_peak(row, side, peak_stress, accelerated)
    else:
        side.peak *= 1 + accelerated
    side.cap = ibarra.cap_between(side, row.stiffness, side.hardening, side.softening)
    row.excursion = 0.0


@inline
def _move_members_peak(row: Row, side: Row, peak_stress: float, accelerated: float) -> None:
    """Move the peak of the whole member, and take back its elastic part at the new strength."""
    stiffness = row.stiffness / (1 + row.series)
    hardening = stiffness * in_member(row, side.hardening)
    softening = stiffness * in_member(row, side.softening)
    side.cap = ibarra.cap_between(side, stiffness, hardening, softening)
    peak = (side.peak + peak_stress / stiffness) * (1 + accelerated)
    stress = ibarra.on_curve(side, stiffness, hardening, softening, row.floor, peak).stress
    side.peak = peak - stress / stiffness
    if peak >= side.ultimate:
        row.broken = 1.0


MATERIAL = Material(("ModIMKPeakOriented",), _LAYOUT, start, follow, scaled=modified_imk.scaled)
