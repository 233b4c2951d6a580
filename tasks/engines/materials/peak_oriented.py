"""The peak-oriented path of Ibarra, Medina and Krawinkler (2005), in the mirror of `ibarra`.

The hinge unloads elastically to zero stress, at the `origin` of the side ahead. From there it aims
at the backbone at that side's peak. If it last turned back from that side at a point above this
line, it goes by way of that point, the `turn`. It never climbs faster than it would unload.
"""

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.materials.ibarra import (
    CLOSE,
    Line,
    facing,
    lower,
    on_backbone,
    on_either_backbone,
    side_layout,
    until,
)

SIDE = side_layout("origin", "turn_strain", "turn_stress")


@called
def advance(row: Row, heading: float, strain: float) -> Line:
    """Move on to a strain, in the mirror."""
    ahead, behind = facing(row, heading)
    last_strain, last_stress = heading * row.strain, heading * row.stress
    turned = heading * row.heading < 0
    row.heading, row.yielded = heading, 1.0
    if turned:
        _place_origins(row, ahead, behind, last_strain, last_stress)
    if strain >= ahead.peak:
        line = on_backbone(row, ahead, strain)
        # This turn counts only once accelerated deterioration has moved the peak past it.
        ahead.peak, ahead.turn_strain, ahead.turn_stress = strain, strain + CLOSE, line.stress
        return line
    if abs(ahead.origin) <= CLOSE:
        return on_either_backbone(row, ahead, behind, strain)
    elastic = Line(last_stress + row.unloading * (strain - last_strain), row.unloading, ahead.peak)
    if strain > ahead.origin:
        return lower(elastic, _reloading(row, ahead, strain), strain)
    if turned and abs(row.unloading - row.tangent) > CLOSE and -last_strain != behind.peak:
        behind.turn_strain, behind.turn_stress = -last_strain, -last_stress
    return until(elastic, ahead.origin)


@inline
def _place_origins(row: Row, ahead: Row, behind: Row, strain: float, stress: float) -> None:
    """On turning back at this point."""
    if stress < 0:
        ahead.origin = strain - stress / row.unloading
        # An origin of zero stands for a side that has not left the backbone.
        moved = abs(ahead.peak - ahead.yield_stress / row.stiffness) >= CLOSE
        if moved and abs(ahead.origin) <= CLOSE:
            ahead.origin = 10 * CLOSE * row.heading
    if abs(behind.peak + strain) <= CLOSE:
        behind.origin = -ahead.origin - CLOSE


@inline
def _reloading(row: Row, side: Row, strain: float) -> Line:
    target = on_backbone(row, side, side.peak).stress
    slope = target / (side.peak - side.origin)
    if side.origin < side.turn_strain < side.peak and side.turn_stress < target:
        steeper = side.turn_stress / (side.turn_strain - side.origin)
        if steeper > slope and strain < side.turn_strain:
            return Line(steeper * (strain - side.origin), steeper, side.turn_strain)
        if steeper > slope:
            onward = (target - side.turn_stress) / (side.peak - side.turn_strain)
            return Line(side.turn_stress + onward * (strain - side.turn_strain), onward, side.peak)
    return Line(slope * (strain - side.origin), slope, side.peak)
