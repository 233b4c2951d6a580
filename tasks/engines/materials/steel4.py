"""Steel4: Menegotto and Pinto's curve, as Zsarnóczay (2013) extends it for restrained braces.

From a reversal, the curve turns one corner at its strength and another at the ultimate strength.
The strength grows with the plastic strain so far, after a plateau, and along a third such curve.
An excursion of over two yield strains is remembered. A shorter one that would overshoot the last
remembered curve in its direction joins it, and all that came between is forgotten.

OpenSees reports a secant over a strain of 10⁻⁷, and we the tangent.
"""

import math

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, copy_bytes, point, toward
from sidesway.tasks.engines.materials.holders import reader
from sidesway.tasks.engines.materials.material import Material, offset_of
from sidesway.tasks.engines.materials.menegotto import STRAIGHT, corner
from sidesway.tasks.engines.materials.pieces import EPSILON, mirrored, side_of, sign_of
from sidesway.tasks.engines.materials.steel4_arguments import CURVE, LAYOUT, REMEMBERED, start

CURVE_SIZE = CURVE.itemsize
CURVES = offset_of(LAYOUT["positive"], "curves")
_curve_at = reader(CURVE)


@rule
def follow(row: Row, strain: float) -> Piece:
    step = strain - row.strain
    if row.heading == 0:
        if abs(step) < 10 * EPSILON:
            return between(row.modulus * row.prestrain, row.modulus, -EPSILON, EPSILON)
        row.heading = sign_of(step)
        side_of(row, row.heading).farthest = row.onset = row.yield_strain
        _begin_curve(row, side_of(row, row.heading))
    elif step * row.heading < 0:
        _reverse(row, side_of(row, row.heading), side_of(row, -row.heading))
    side, curve = side_of(row, row.heading), row.curve
    onward = row.heading * (strain + row.prestrain)
    way = onward - curve.origin
    if abs(way) < row.straight:
        end = row.heading * strain - way + row.straight
        piece = toward(curve.stress + row.modulus * way, row.modulus, 1.0, end)
    else:
        piece = _along(row, side, curve, onward)
    if row.joining:
        limit = _along(row, side, _remembered(side, 0), onward)
        if limit.stress < piece.stress:
            piece = limit
            _join(row, side, side_of(row, -row.heading))
        piece = point(piece.stress, piece.slope)
    if row.fresh and abs(way) > 2 * row.yield_strain:
        _remember(row, side, side_of(row, -row.heading))
    return mirrored(piece, row.heading)


@called
def _along(row: Row, side: Row, curve: Row, strain: float) -> Piece:
    """Each corner is so far from the origin, and moves away at some rate as the steel hardens."""
    strength, growth = _strength(row, side, curve, strain)
    way, span = strain - curve.origin, (strength - curve.stress) / row.modulus
    secant, tangent = corner(way / span, row.sharpness)
    slope = (1 - side.ratio) * (tangent + (secant - tangent) * way / span * growth)
    mean = (1 - side.ratio) * secant
    span += _hardening_span(row, side, strength)
    secant = tangent = 1.0
    if abs(way) > side.unbent * abs(span):
        secant, tangent = corner(way / span, side.ultimate_sharpness)
        slope += (secant - tangent) * way / span * growth * (side.ratio - 1)
    stress = curve.stress + row.modulus * way * (mean + side.ratio * secant)
    return point(stress, row.modulus * (slope + side.ratio * tangent))


@called
def _strength(row: Row, side: Row, curve: Row, strain: float) -> tuple[float, float]:
    """The stress at the first corner, and its slope as a share of the modulus."""
    gain, growth = _isotropic(row, side, row.plastic + max(strain - row.onset, 0.0))
    strength = curve.center + curve.extra + row.modulus * (row.yield_strain + gain)
    if strength > side.ultimate:
        return side.ultimate, 0.0
    return strength, growth if strain > row.onset else 0.0


@called
def _isotropic(row: Row, side: Row, plastic: float) -> tuple[float, float]:
    """The gain in yield strain, and its derivative."""
    past, fading = plastic - row.plateau * row.yield_strain, side.first_growth - side.last_growth
    if past <= 0:
        return 0.0, 0.0
    secant = tangent = 0.0
    if fading:
        share = side.first_growth * past / (side.saturation * row.yield_strain)
        secant, tangent = corner(share, side.growth_sharpness)
    return past * (side.last_growth + fading * secant), side.last_growth + fading * tangent


@inline
def _hardening_span(row: Row, side: Row, strength: float) -> float:
    slope = side.ratio * row.modulus
    return (side.ultimate - strength) / slope if slope > 10 * EPSILON else math.inf


@inline
def _reverse(row: Row, behind: Row, ahead: Row) -> None:
    curve, old = row.curve, row.heading
    strain, stress = old * (row.strain + row.prestrain), old * row.stress
    strength, _ = _strength(row, behind, curve, strain)
    past = strain - curve.origin - (strength - curve.stress) / row.modulus
    # Where the new curve's first tangent meets the old one's asymptotes.
    top, overrun = strength, past - _hardening_span(row, behind, strength)
    if overrun >= 0:
        top, row.overrun = behind.ultimate, row.overrun + old * overrun
    elif past >= 0:
        top = stress + (strength + behind.ratio * row.modulus * past - stress) / (1 - behind.ratio)
    row.plastic += max(strain - row.onset, 0.0)
    behind.farthest, ahead.farthest = max(behind.farthest, strain), max(ahead.farthest, -strain)
    # Unequal hardening ratios set the two hardening lines apart as the plastic strain grows.
    spread = 1 / (1 - row.positive.ratio) - 1 / (1 - row.negative.ratio)
    offset = old * (row.modulus * strain - stress) - row.modulus * row.overrun
    gains = _isotropic(row, behind, row.plastic)[0] - _isotropic(row, ahead, row.plastic)[0]
    curve.origin, curve.stress = -strain, -stress
    curve.center = strength - curve.center - top + spread * offset
    curve.extra += row.modulus * gains
    row.heading, row.onset = -old, math.inf
    row.onset = (_strength(row, ahead, curve, -strain)[0] + stress) / row.modulus - strain
    _begin_curve(row, ahead)


@called
def _begin_curve(row: Row, side: Row) -> None:
    curve, last = row.curve, _remembered(side, 0)
    ductility = abs(side.farthest - row.onset) / row.yield_strain
    row.sharpness = side.r0 * (1 - side.r1 * ductility / (side.r2 + ductility))
    span = min(row.onset - curve.origin, (side.ultimate - curve.stress) / row.modulus)
    straight = span * min(STRAIGHT ** (1 / row.sharpness), side.unbent)
    row.straight, row.fresh = min(straight, 2 * row.yield_strain), row.remembers
    lead = curve.origin - last.origin - (curve.stress - last.stress) / row.modulus
    row.joining = last.number > 0 and lead > 10 * EPSILON


@inline
def _remembered(side: Row, age: int) -> Row:
    return _curve_at(address_of(side) + CURVES + age * CURVE_SIZE)


@inline
def _copy(target: Row, source: Row) -> None:
    copy_bytes(address_of(target), address_of(source), CURVE_SIZE)


@inline
def _remember(row: Row, side: Row, other: Row) -> None:
    row.curve.number = 1 + max(_remembered(side, 0).number, _remembered(other, 0).number)
    for age in range(REMEMBERED - 1, 0, -1):
        _copy(_remembered(side, age), _remembered(side, age - 1))
    _copy(_remembered(side, 0), row.curve)
    row.fresh = row.joining = 0.0


@inline
def _join(row: Row, side: Row, other: Row) -> None:
    _copy(row.curve, _remembered(side, 0))
    while _remembered(other, 0).number > row.curve.number:
        for age in range(REMEMBERED - 1):
            _copy(_remembered(other, age), _remembered(other, age + 1))
        _remembered(other, REMEMBERED - 1).number = 0.0
    row.fresh = row.joining = row.straight = 0.0


MATERIAL = Material(("Steel4",), LAYOUT, start, follow)
