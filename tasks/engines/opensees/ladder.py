"""Taking one step in OpenSees, by whatever means converges."""

from collections.abc import Callable
from types import ModuleType

from sidesway.tasks.engines.opensees.convergence import Convergence

_Rung = tuple[tuple[str | int, ...], int]

# Each rung is an algorithm and its most iterations. The initial stiffness is slow, but it is the
# one that gets past a hinge's snap-back.
FIRST_RUNG = (("Newton",), 30)
_RUNGS = (
    (("KrylovNewton",), 50),
    (("NewtonLineSearch", "-type", "Bisection"), 50),
    (("SecantNewton",), 50),
    (("ModifiedNewton", "-initial"), 2000),
)
# Krylov is cut short: once stalled, it can leap to an equilibrium with every hinge broken.
_WITHOUT_TANGENT = (
    (("KrylovNewton", "-iterate", "noTangent", "-increment", "initial", "-maxDim", 6), 60),
    (("ModifiedNewton", "-initial"), 500),
)
_PARTS = 4
_DEEPEST = 3


class Ladder:
    """Newton, then sturdier algorithms, then the same again on quarters of the step.

    `attempt` tries a step of the given size and returns zero if it converged, as `analyze` does.

    An IMK hinge that breaks keeps its last secant as its tangent, which may be thousands of times
    its elastic stiffness. Newton's corrections are then so small that they pass the test, and the
    hinge locks. So once a step has stalled like that, the tangent is no longer tried first.

    On a large model the last rung takes seconds to fail, where a shorter step soon gets through.
    So once it has failed, it is kept for the shortest steps.
    """

    def __init__(self, ops: ModuleType, attempt: Callable[[float], int], tolerance: float) -> None:
        self._sparing = False
        self._ops, self._attempt, self._test = ops, attempt, Convergence(ops, tolerance)
        self._rungs: list[_Rung] = [FIRST_RUNG, *_RUNGS]
        self._use(*FIRST_RUNG)

    def step(self, size: float, depth: int = 0) -> bool:
        rungs = self._rungs[1 : -1 if self._sparing and depth < _DEEPEST else None]
        if self._converges(size) or self._climb(size, rungs):
            return True
        self.spare()
        return depth < _DEEPEST and all(self.step(size / _PARTS, depth + 1) for _ in range(_PARTS))

    def spare(self) -> None:
        """From now on, keep the last rung for the shortest steps."""
        self._sparing = True

    def _climb(self, size: float, rungs: list[_Rung]) -> bool:
        try:
            for rung in rungs:
                self._use(*rung)
                if self._converges(size):
                    return True
            return False
        finally:
            self._use(*self._rungs[0])

    def _converges(self, size: float) -> bool:
        if self._attempt(size) == 0:
            if self._rungs[0] == FIRST_RUNG and self._test.stalled():
                self._rungs = [*_WITHOUT_TANGENT, *self._rungs]
                self._use(*self._rungs[0])
            return True
        # OpenSees takes the nodes back after a failed step, but not the Transformation handler's
        # own copy of them. Unless that is rebuilt, tied nodes part silently from then on.
        self._ops.domainChange()
        return False

    def _use(self, algorithm: tuple[str | int, ...], iterations: int) -> None:
        self._test.limit(iterations)
        self._ops.algorithm(*algorithm)
