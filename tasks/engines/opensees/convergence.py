"""When a step in OpenSees has converged, and whether its forces then balance."""

from types import ModuleType

# Of the largest force or moment in an element, so that it holds in any units.
_UNBALANCE = 0.003
_QUIET, _EUCLIDEAN, _MAY_GROW = 0, 2, -1


class Convergence:
    """Displacements decide, since rounding leaves a model with very stiff parts unbalanced."""

    def __init__(self, ops: ModuleType, tolerance: float) -> None:
        self._ops, self._tolerance, self._allowed = ops, tolerance, 0.0

    def limit(self, iterations: int) -> None:
        # With no tolerance on forces this is NormDispIncr, except that it keeps their norms too.
        options = _QUIET, _EUCLIDEAN, _MAY_GROW
        self._ops.test("NormDispOrUnbalance", self._tolerance, 0.0, iterations, *options)

    def balanced(self) -> bool:
        """Of the step that has just converged. Elements are slow to read, so that is done last."""
        norms = self._ops.testNorm()
        unbalance = float(norms[len(norms) // 2 + self._ops.testIter() - 1])
        if unbalance > self._allowed:
            self._allowed = max(self._allowed, _UNBALANCE * self._largest_force())
        return unbalance <= self._allowed

    def _largest_force(self) -> float:
        ops = self._ops
        forces = (force for tag in ops.getEleTags() for force in ops.eleResponse(tag, "force"))
        return float(max(map(abs, forces), default=0.0))
