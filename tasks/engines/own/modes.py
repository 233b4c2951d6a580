"""The natural modes of whatever model is built, and which of them the ground motion excites.

OpenSees's own solvers need care. ARPACK fails unless there are more masses than modes asked for,
and looks only near zero, so it can miss instability. The full solver is slow and returns noise for
massless freedoms. So the matrices are taken out and solved here, unless they are too large.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.errors import InputError, UnstableError

# Dense matrices are quick up to the first size, and the last resort up to the second.
_FEW_EQUATIONS, _MOST_EQUATIONS = 1500, 5000
_MOST_MODES = 24
_TAG = 2**30 + 1
# Penalty and Lagrange terms come with every matrix. This factor lifts the masses clear of them.
_LIFT = 1e40
_LONGEST_PERIOD = 200.0
_FUNDAMENTAL_SHARE, _LEAST_SHARE = 0.10, 1e-6
_BUCKLES = "the model buckles under its gravity loads. Check its loads, sections and units."
# A mechanism is a mistake in the model, so it fails a task where buckling counts as collapse.
_MECHANISM = "the model is a mechanism{}. Check its supports, its connections and its units."
_FREEDOMS = {
    (2, 3): ("x", "y", "rotation"),
    (3, 6): ("x", "y", "z", "rotation about x", "rotation about y", "rotation about z"),
}


@dataclass(frozen=True)
class Modes:
    """Periods, longest first, and each mode's share of the mass that the ground motion shakes."""

    periods: Floats
    shares: Floats

    def lateral_periods(self) -> Floats:
        """From T1 down, without the modes that are sideways to the shaking, twisting or local."""
        first = int(np.argmax(self.shares >= min(_FUNDAMENTAL_SHARE, self.shares.max())))
        return self.periods[first:][self.shares[first:] > _LEAST_SHARE][:_MOST_MODES]


def find_modes(ops: Any, layout: Layout) -> Modes:
    """Uses the tangent stiffness under gravity. The model is not fit for an analysis afterward."""
    equations = sum(len(ops.nodeDisp(node)) for node in ops.getNodeTags())
    found = _solve_sparse(ops, layout) if equations > _FEW_EQUATIONS else None
    if found is None and equations > _MOST_EQUATIONS:
        raise InputError(
            "OpenSees finds no natural modes, and the model is too large to find them otherwise. "
            "Check its supports, and spread its mass over more nodes."
        )
    periods, shares = found or _solve_dense(ops, layout)
    if not shares.any():
        raise InputError(
            f"the model has no mass that is free to move in direction {layout.direction}. "
            "Give its floors mass, with ops.mass()."
        )
    return Modes(periods, shares)


def check_stable(ops: Any, direction: int, constraints: tuple[Any, ...]) -> None:
    """Raise for a model that buckles or is a mechanism, before its floors are known."""
    find_modes(ops, Layout([], [], 1.0, direction, None, constraints))


def _number(ops: Any, layout: Layout) -> None:
    ops.wipeAnalysis()
    ops.constraints(*layout.constraints)
    ops.numberer("RCM")


def _solve_dense(ops: Any, layout: Layout) -> tuple[Floats, Floats]:
    _number(ops, layout)
    stiffness, mass, inertia = _matrices(ops, layout.direction)
    massive = np.flatnonzero(np.diag(mass))
    if not inertia[massive].any():
        return np.zeros(0), np.zeros(0)
    # With M = L Lᵀ, the eigenvalues of Lᵀ K⁻¹ L are 1/ω², and massless freedoms drop out.
    scale = np.sqrt(np.abs(np.diag(mass)[massive]))
    weights, axes = np.linalg.eigh(mass[np.ix_(massive, massive)] / np.outer(scale, scale))
    if weights[0] < -1e-8:
        raise InputError("the model has a negative mass. Check its masses and their variables.")
    axes, weights = axes[:, weights > 1e-12], weights[weights > 1e-12]
    root = np.zeros((len(mass), len(weights)))
    root[massive] = scale[:, None] * axes * np.sqrt(weights)
    try:
        flexibility = root.T @ np.linalg.solve(stiffness, root)
        inverses, shapes = np.linalg.eigh((flexibility + flexibility.T) / 2)
    except np.linalg.LinAlgError:
        raise InputError(_MECHANISM.format(_loosest(ops, stiffness))) from None
    shares = (shapes.T @ (axes.T @ (inertia[massive] / scale) / np.sqrt(weights))) ** 2
    real = np.abs(inverses) > 1e-10 * np.abs(inverses).max()
    periods = checked_periods(1 / inverses[real][::-1], lambda: _loosest(ops, stiffness))
    return periods, (shares / shares.sum())[real][::-1]


def _loosest(ops: Any, stiffness: Floats) -> str:
    """Where the motion that meets the least resistance is largest, by inverse iteration."""
    scale = np.sqrt(np.abs(np.diag(stiffness)))
    if scale.all():
        shifted = stiffness / np.outer(scale, scale) + 1e-13 * np.eye(len(scale))
        motion = np.cos(np.arange(len(scale)))
        with suppress(np.linalg.LinAlgError):
            for _ in range(2):
                motion = np.linalg.solve(shifted, motion / np.abs(motion).max())
        sizes = np.abs(motion / scale)
    else:
        sizes = (scale == 0).astype(float)
    # The Transformation handler numbers a tied node's freedoms in another order.
    tied = set(ops.getConstrainedNodes())
    places = [
        (sizes[equation] * (0.5 if node in tied else 1), node, freedom)
        for node in ops.getNodeTags()
        for freedom, equation in enumerate(_equations(ops, node))
        if 0 <= equation < len(sizes)
    ]
    return _naming(ops, *max(places, key=lambda place: place[0])[1:]) if places else ""


def _equations(ops: Any, node: int) -> list[int]:
    return ops.nodeDOFs(node)[: len(ops.nodeDisp(node))]


def _loosest_in_mode(ops: Any) -> str:
    _, node, freedom = max(
        (abs(motion), node, freedom)
        for node in ops.getNodeTags()
        for freedom, motion in enumerate(ops.nodeEigenvector(node, 1))
    )
    return _naming(ops, node, freedom)


def _naming(ops: Any, node: int, freedom: int) -> str:
    names = _FREEDOMS.get((len(ops.nodeCoord(node)), len(ops.nodeDisp(node))))
    name = f" ({names[freedom]})" if names else ""
    return f": nothing holds node {node} in freedom {freedom + 1}{name}"


def checked_periods(squares: Floats, loosest: Callable[[], str]) -> Floats:
    """From the eigenvalues, ω²."""
    if np.abs(squares).min() < (2 * np.pi / _LONGEST_PERIOD) ** 2:
        raise InputError(_MECHANISM.format(loosest()))
    if squares.min() < 0:
        raise UnstableError(_BUCKLES)
    return 2 * np.pi / np.sqrt(squares)


def _matrices(ops: Any, direction: int) -> tuple[Floats, Floats, Floats]:
    """Stiffness, mass, and the load that a unit ground acceleration brings."""
    ops.system("FullGeneral")
    ops.algorithm("Linear")
    ops.integrator("GimmeMCK", 0.0, 0.0, 0.0)
    ops.analysis("Transient")
    ops.timeSeries("Constant", _TAG, "-factor", _LIFT)
    ops.pattern("UniformExcitation", _TAG, direction, "-accel", _TAG)
    ops.analyze(1, 0.0)  # With a zero matrix it fails at once, having set up the equations.
    inertia = np.ravel(ops.printB("-ret")) / _LIFT
    constraints, lifted, stiffness = (
        _assemble(ops, *pair) for pair in [(0, 0), (_LIFT, 0), (0, 1)]
    )
    if not (np.isfinite(stiffness).all() and np.isfinite(lifted).all()):
        raise InputError("the model's stiffness or mass is not a number. Check its properties.")
    # Beside a lifted load, what is left of the unbalance under gravity is nothing.
    return stiffness, (lifted - constraints) / _LIFT, np.where(abs(inertia) > 1e-20, inertia, 0)


def _assemble(ops: Any, mass: float, stiffness: float) -> Floats:
    ops.integrator("GimmeMCK", float(mass), 0.0, float(stiffness))
    return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))


def _solve_sparse(ops: Any, layout: Layout) -> tuple[Floats, Floats] | None:
    _number(ops, layout)
    for count in (_MOST_MODES, 12, 6, 3, 2, 1):
        try:
            squares = np.array(ops.eigen(count), ndmin=1)
        except ops.OpenSeesError:
            continue
        # Asked for more modes than it has masses, ARPACK may also return noise.
        if np.abs(squares).max() < 1e10 * np.abs(squares).min():
            break
    else:
        return None
    periods = checked_periods(squares, lambda: _loosest_in_mode(ops))
    percent = ops.modalProperties("-return")[f"partiMassRatiosM{'XYZ'[layout.direction - 1]}"]
    return periods, np.nan_to_num(percent) / 100
