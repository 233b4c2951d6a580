"""A model at rest, then under gravity, and its static steps."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.general.bank import Bank, State
from sidesway.tasks.engines.general.equations import Equations
from sidesway.tasks.engines.general.kernel.layout import NOTE
from sidesway.tasks.engines.general.modes import Solution, solve_modes
from sidesway.tasks.engines.general.pattern import pattern_of
from sidesway.tasks.engines.general.plan import plan_for
from sidesway.tasks.engines.interface import Outcome

# Of the loads. A static step is solved twice at least, since no mass steadies its matrix.
_TOLERANCE, _FEWEST = 1e-9, 2
_ONE_STEP = np.zeros((1, 1))


class Statics:
    """One model in the first lane of a bank. `values` are that lane's, and `at` their places."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        pattern, weights = pattern_of(equations)
        self.plan = plan_for(pattern)
        self.at, self._bank = self.plan.at, Bank(self.plan)
        self.state = self._bank.state(0)
        self.values = self.state.values
        self.values[self.plan.weights] = weights
        self._loads = equations.reduced(p.forces for p in equations.model.patterns)
        self._put_at_rest()
        self.reassemble()

    def load(self, factors: Mapping[int, float]) -> None:
        """Set the loads, as a factor on each of the model's patterns."""
        at, values, patterns = self.at, self.values, self.equations.model.patterns
        forces = self._loads.T @ np.array([factors.get(i, 0.0) for i in range(len(patterns))])
        size = self.equations.size
        values[at["pasts"]["load"][self.plan.rank]] = forces[:size]
        values[at["ends"]["load"]] = forces[size:]
        values[at["leans"]["tension"][: len(self.equations.leans)]] = [
            sum(f * patterns[i].tensions.get(row.element or 0, 0.0) for i, f in factors.items())
            for row in self.equations.leans
        ]
        loaded = self.equations.members.loaded if self.equations.members else {}
        for tag in {tag for pattern in patterns for tag in pattern.inner}:
            inner = sum(f * patterns[i].inner.get(tag, 0.0) for i, f in factors.items())
            values[at["members"]["value"][loaded[tag]]] = inner

    def step(self, force: float = 0.0) -> bool:
        """Find equilibrium. `force` is the size of any load that the patterns do not hold."""
        size = force + abs(self.values[self.at["pasts"]["load"]]).sum()
        self._bank.start(0, _ONE_STEP, _TOLERANCE * size or math.inf, fewest=_FEWEST)
        return self._bank.run()[0].outcome == Outcome.STABLE

    def reassemble(self) -> None:
        """Take the present axial forces into the matrix."""
        rows, leans, values = self.at["rows"], self.at["leans"], self.values
        axial, own = rows[self.plan.tables.axial_rows], rows[len(self.state.notes) :][: len(leans)]
        tension = values[axial["slope"]] * values[axial["strain"]] + values[axial["intercept"]]
        slope = (tension + values[leans["tension"]]) * values[leans["factor"]]
        values[own["slope"]], values[own["damping"]] = slope, slope * values[leans["beta"]]
        values[own["intercept"]] = values[leans["previous"]] = 0.0

    def modes(self, fewest: int = 0) -> Solution:
        """From the tangent stiffness, as the model stands."""
        self.reassemble()
        equations, strains = self.equations, self.equations.strains
        tangent = sparse.diags_array(self.values[self.at["rows"]["slope"]])
        if self.plan.members:
            tangent += self.plan.members.coupled(self.values[self.at["members"]["value"]])
        stiffness = (strains.T @ tangent @ strains).tocsc()
        try:
            return solve_modes(stiffness, equations.mass, equations.shaking, fewest)
        except np.linalg.LinAlgError:
            raise UnsupportedError("the fast engine finds the model to be a mechanism") from None

    def displacements(self) -> Floats:
        """Of the unknowns, and then of the arms' ends."""
        values, arms = self.values, self.at["arms"]
        x, y, rest_x, rest_y, turn = (
            values[arms[f]] for f in ("x", "y", "rest_x", "rest_y", "turn")
        )
        ends = np.column_stack([x - rest_x + turn * rest_y, y - rest_y - turn * rest_x])
        return np.append(values[self.at["unknowns"]["displacement"][self.plan.rank]], ends)

    def _put_at_rest(self) -> None:
        at, values, equations = self.at, self.values, self.equations
        values[at["rows"]["slope"]] = [row.slope for row in equations.rows]
        values[at["rows"]["damping"]] = [row.damping for row in equations.rows]
        movers = np.argsort(self.plan.rank)[self.plan.movers]
        values[at["shaking"]["value"]] = equations.shakings[:, movers].ravel()
        leans = at["leans"][: len(equations.leans)]
        values[leans["factor"]] = [row.weight for row in equations.leans]
        values[leans["beta"]] = [r.rayleigh.current + r.rayleigh.committed for r in equations.leans]
        reaches = np.reshape([arm.reach for arm in equations.unknowns.arms], (-1, 2))
        for axis, reach in zip("xy", reaches.T, strict=True):
            for field in (axis, f"rest_{axis}", f"base_{axis}"):
                values[at["arms"][field]] = reach
        values[at["ends"]["shaking"]] = equations.end_shaking
        values[at["springs"]["low"]] = math.inf
        notes, place = np.zeros(len(equations.springs), NOTE), 0
        for note, row in zip(notes, equations.springs, strict=True):
            assert row.material is not None
            note["place"], note["weight"], note["elastic"] = 8 * place, row.weight, row.slope
            note["dashpot"] = row.dashpot
            note["constant"] = row.rayleigh.initial * row.slope
            note["current"] = row.rayleigh.current * row.weight
            note["committed"] = row.rayleigh.committed * row.weight
            self.state.materials[place : place + len(row.material)] = row.material
            place += len(row.material)
        self.state.notes[:] = notes
        if members := equations.members:
            values[at["members"]["value"][: len(members.values)]] = members.values
            self.state.fibers[:] = members.materials

    def damp_modes(self, ratios: Sequence[float], found: Solution) -> None:
        """Each mode's row has the shape Mφ, scaled so that its force is the sum of its loads."""
        values, moved = self.values, self.displacements()
        for mode, (ratio, square) in enumerate(zip(ratios, found.squares, strict=False)):
            lean = len(self.equations.leans) + mode
            row = len(self.equations.springs) + lean
            places, unknowns = self.plan.terms(row)
            shape = (self.equations.mass @ found.shapes[:, mode])[unknowns]
            size = abs(shape).sum()
            values[places] = shape / size
            values[self.at["rows"]["strain"][row]] = values[places] @ moved[unknowns]
            viscosity = 2 * ratio * math.sqrt(max(square, 0.0)) * size**2
            values[self.at["leans"]["viscosity"][lean]] = viscosity

    def least_pivot(self, state: State) -> float:
        """The smallest ratio of a pivot to its diagonal entry, in this state's matrix."""
        bank = Bank(self.plan)
        bank.load(0, state)
        bank.start(0, _ONE_STEP, math.inf)
        bank.run()
        values = bank.state(0).values
        pivots, entries = (values[self.at[name]["value"]] for name in ("pivots", "diagonal"))
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(abs(pivots / entries)).min())


def standing(equations: Equations) -> Statics:
    """The model after its script's static analyses, with its modal damping."""
    statics, model = Statics(equations), equations.model
    ratios, after = model.modal_damping or ([], -1)
    found, applied = None, None
    # Members have a tangent only once they have been tried.
    if equations.members and not (model.steps and after):
        statics.step()
    for count, factors in enumerate([*model.steps, model.held]):
        if count == after:
            found = statics.modes(len(ratios))
        statics.load(factors)
        # A step that changes nothing would leave it to rounding which fibers have unloaded.
        if count < len(model.steps) and factors != applied and not statics.step():
            raise UnsupportedError("the fast engine finds no equilibrium under the gravity loads")
        applied = factors
    if found:
        statics.damp_modes(ratios, found)
    statics.reassemble()
    return statics
