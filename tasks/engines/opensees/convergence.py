"""When a step in OpenSees has converged, and when it only seems to have."""

from types import ModuleType

# Of the largest force or moment in an element, so that it holds in any units.
_UNBALANCE = 0.003
# A sound step may leave more than that, but its last iteration changes it by more than this.
_NO_PROGRESS = 0.01
_QUIET, _EUCLIDEAN, _MAY_GROW = 0, 2, -1


class Convergence:
    """Displacements decide, since rounding leaves a model with very stiff parts unbalanced."""

    def __init__(self, ops: ModuleType, tolerance: float) -> None:
        self._ops, self._tolerance, self._allowed = ops, tolerance, 0.0

    def limit(self, iterations: int) -> None:
        # With no tolerance on forces this is NormDispIncr, except that it keeps their norms too.
        options = _QUIET, _EUCLIDEAN, _MAY_GROW
        self._ops.test("NormDispOrUnbalance", self._tolerance, 0.0, iterations, *options)

    def stalled(self) -> bool:
        """Whether the step just passed left forces unbalanced, and was no longer reducing them."""
        norms, iterations = self._ops.testNorm(), self._ops.testIter()
        if iterations < 2:
            return False
        end = len(norms) // 2 + iterations
        before, left = map(float, norms[end - 2 : end])
        if left <= self._allowed or abs(left - before) > _NO_PROGRESS * left:
            return False
        # Elements are slow to read, so that is done last.
        self._allowed = max(self._allowed, _UNBALANCE * self._largest_force())
        return left > self._allowed

    def _largest_force(self) -> float:
        ops = self._ops
        forces = (force for tag in ops.getEleTags() for force in ops.eleResponse(tag, "force"))
        return float(max(map(abs, forces), default=0.0))
