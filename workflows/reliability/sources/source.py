"""Where a limit state's quantities come from, and the problem that they make with its variables."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from sidesway.storage.layout import Field
from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.reliability.problem import Problem, assemble, parse_limit_state
from sidesway.tasks.sampling.correlation import checked
from sidesway.workflows.reliability.settings import ProblemFile

Values = Mapping[str, Floats]
# Given a job's inputs and fields, this gives the function that runs it on rows of the inputs.
Evaluator = Callable[[Sequence[str], Mapping[str, Field], Any], Callable[[Floats], Values]]


@dataclass(frozen=True)
class Means:
    """What a problem may use while it is solved: the cluster, and a place to keep things open."""

    evaluator: Evaluator
    stack: ExitStack


@dataclass(frozen=True, eq=False)
class Source:
    """`evaluate` turns the `inputs` and the source's own `variables` into its `quantities`.

    `inputs` are declared in the file. The own variables are independent of those, and have this
    `correlation` among themselves.
    """

    quantities: Sequence[str]
    evaluate: Callable[[Values], Values]
    inputs: Sequence[str] = ()
    variables: Mapping[str, Any] = field(default_factory=dict)
    correlation: Floats | None = None


def combine(file: ProblemFile, source: Source) -> Problem:
    """The problem of the file's expression in the source's quantities."""
    for name in (*source.quantities, *source.variables):
        if name in file.variables:
            raise InputError(f"variables: {name} is supplied by the problem itself. Remove it.")
    variables = {**file.variables, **source.variables}
    expression = parse_limit_state(str(file.problem.limit_state), [*source.quantities, *variables])
    if not set(source.quantities) & set(expression.names):
        raise InputError(f"limit_state must use {' or '.join(source.quantities)}.")
    return assemble(
        lambda values: expression({**values, **source.evaluate(values)}),
        {*source.inputs, *source.variables, *expression.names},
        variables,
        _correlation(file, source),
    )


def _correlation(file: ProblemFile, source: Source) -> Floats:
    given, names = file.problem.correlation, list(file.variables)
    declared = np.eye(len(names)) if given is None else checked(given, names)
    own = np.eye(len(source.variables)) if source.correlation is None else source.correlation
    return block_diag(declared, own)
