"""What a stripes study will cost."""

from collections.abc import Generator

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Response
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.stripes import problem as stripes
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.stripes.settings import StripesStudy
from sidesway.workflows.stripes.solving import pose, solve
from sidesway.workflows.study.cost import Estimate, from_trials
from sidesway.workflows.study.stored import stored_analyses


def estimate(plan: Plan) -> Estimate:
    """The methods are run on a stand-in for the frame, to count the analyses that they ask for."""
    study = validate(StripesStudy, plan.study, plan.name)
    analyses, designs = stored_analyses(plan, study.stripes.collapse_drift), {}

    def stand_in(name: str, design: stripes.Design) -> Floats:
        designs[name] = design.sa.shape
        drift = 0.04 * design.sa
        return np.log(np.where(drift > study.stripes.collapse_drift, np.inf, drift))

    problem = pose(study, analyses, plan.datasets["samples"], stand_in)
    solve(problem, study.stripes, lambda method: stand_in)
    tasks = sum(samples * records for samples, records, _ in designs.values())
    runs = sum(int(np.prod(shape)) for shape in designs.values())
    generator = np.random.default_rng(0)

    def trial() -> Generator[float, Response, None]:
        for sa in generator.permutation(problem.intensities).tolist():
            _ = yield sa

    return from_trials(plan, tasks, runs, analyses, trial)
