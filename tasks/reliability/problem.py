"""A reliability problem: a limit state, and the variables that it depends on."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.expressions import Expression, parse
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.reliability.functions import Function
from sidesway.tasks.sampling import Joint, joint

Evaluate = Callable[[Mapping[str, Floats]], Floats]


@dataclass(frozen=True, eq=False)
class Problem:
    """`evaluate` maps equally long arrays of `random` and `constants` to g; failure is g < 0.

    `correlation` is that of the random variables themselves.
    """

    evaluate: Evaluate
    random: Joint
    correlation: Floats
    constants: Mapping[str, float]
    unused: tuple[str, ...]


def define(
    limit_state: str | Callable[..., Any],
    variables: Mapping[str, Any],
    correlation: ArrayLike | None = None,
    vectorized: bool = False,
) -> Problem:
    """The problem whose limit state is an expression or a Python function."""
    if not isinstance(variables, Mapping):
        raise InputError("variables must be a dict from each name to its distribution.")
    function: Expression | Function
    if isinstance(limit_state, str):
        function = parse_limit_state(limit_state, variables)
    elif callable(limit_state):
        function = Function(limit_state, variables, vectorized)
    else:
        raise InputError(f"limit_state is {quote(limit_state)}. Give an expression or a function.")
    return assemble(function, function.names, variables, correlation)


def parse_limit_state(text: str, names: Collection[str]) -> Expression:
    expression = parse(text, names, "limit_state")
    if not expression.names:
        raise InputError("limit_state uses no variable. Write it in terms of them.")
    if expression.is_condition:
        raise InputError(
            "limit_state is a comparison, which is never negative. Write a margin that is "
            "negative at failure: capacity - demand for capacity < demand."
        )
    return expression


def assemble(
    evaluate: Evaluate,
    used: Collection[str],
    variables: Mapping[str, Any],
    correlation: ArrayLike | None = None,
) -> Problem:
    """Set aside the variables that are constant or not `used`, so that they change nothing."""
    whole = joint({name: as_variable(value) for name, value in variables.items()}, correlation)
    marginals = dict(zip(whole.names, whole.marginals, strict=True))
    constants = {name: m.mean for name, m in marginals.items() if name in used and m.std == 0}
    names = tuple(name for name in whole.names if name in used and name not in constants)
    kept = [whole.names.index(name) for name in names]
    physical = np.eye(len(marginals)) if correlation is None else np.array(correlation, float)
    physical = physical[np.ix_(kept, kept)]
    cholesky: Floats | None = None
    if whole.cholesky is not None and np.triu(physical, 1).any():
        cholesky = np.linalg.cholesky(whole.cholesky[kept] @ whole.cholesky[kept].T).astype(float)
    random = Joint(names, tuple(marginals[name] for name in names), cholesky)
    unused = tuple(name for name in whole.names if name not in used)
    return Problem(evaluate, random, physical, constants, unused)


def as_variable(value: Any) -> Any:
    """A plain number is a constant, in quotes too, as other numbers in a file may be."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return {"distribution": "normal", "mean": float(value), "std": 0.0}
    return value
