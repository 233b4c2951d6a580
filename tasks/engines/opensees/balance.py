"""Whether the forces in OpenSees balance, which its test on displacements takes on trust."""

from types import ModuleType

# Of the largest force or moment in an element, so that it holds in any units.
_TOLERANCE = 0.003


class Balance:
    """For one analysis. Reading the elements is slow, so it waits until the answer could be no."""

    def __init__(self, ops: ModuleType) -> None:
        self._ops, self._allowed = ops, 0.0

    def holds(self) -> bool:
        unbalance = max(map(abs, self._ops.printB("-ret")), default=0.0)
        if unbalance > self._allowed:
            self._allowed = max(self._allowed, _TOLERANCE * self._largest_force())
        return unbalance <= self._allowed

    def _largest_force(self) -> float:
        ops = self._ops
        forces = (force for tag in ops.getEleTags() for force in ops.eleResponse(tag, "force"))
        return float(max(map(abs, forces), default=0.0))
