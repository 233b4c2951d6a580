"""The [sampling] table of a study, and the samples that it stands for."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator
from scipy.linalg import block_diag

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import MAX_SAMPLES
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.labeled import labeled
from sidesway.tasks.sampling import Joint, Variable, hinge_factors, joint, study_normals
from sidesway.tasks.sampling.batches import FIRST, batched_normals
from sidesway.tasks.sampling.composite import central_composite

_NO_VARIABLES = Joint((), ())


class Sampling(Settings):
    """Declared variables take the place of the hinge factors, unless `hinge_factors` keeps both.

    `correlation` is that of the declared variables; with none, of the hinge factors' logarithms.
    The adaptive design adds samples, up to `samples`, until the total curve is within `precision`.
    """

    samples: int | None = Field(default=None, ge=0, le=MAX_SAMPLES)
    variables: dict[str, Variable] = Field(default_factory=dict, max_length=1000)
    correlation: list[list[float]] | None = None
    hinge_factors: bool | None = None
    design: Literal["latin-hypercube", "central-composite", "adaptive"] = "latin-hypercube"
    precision: float | None = Field(default=None, gt=0, le=0.25)

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        adaptive = self.design == "adaptive"
        if adaptive != (self.precision is not None):
            raise ValueError(
                'design = "adaptive" and precision go together. Give both or neither; '
                "precision = 0.01 asks for each probability of collapse to within ±0.01."
            )
        if adaptive and self.samples is not None and self.samples < FIRST:
            raise ValueError(
                f"samples is {self.samples}, but the adaptive design starts with {FIRST}. Allow it "
                "at least that many, or remove design and precision."
            )
        return self

    @model_serializer(mode="wrap")
    def _without_default_design(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that a store from before there were other designs still has the same inputs."""
        unsaid = ("design", "precision") if self.design == "latin-hypercube" else ()
        return {key: value for key, value in dump(self).items() if key not in unsaid}

    def inputs(self) -> dict[str, Any]:
        """What stored analyses depend on. Where an adaptive study stops changes none of them."""
        stop = {"samples", "precision"} if self.design == "adaptive" else None
        return self.model_dump(mode="json", exclude=stop)

    def normals(self, seed: int) -> Floats:
        """Z (sample, variable), with the mean model first. An adaptive study adds to it later."""
        dimension = len(self.distribution().names)
        if self.design == "latin-hypercube":
            return study_normals(self.samples or 0, dimension, seed)
        if not dimension:
            raise InputError(
                f"the {self.design} design needs random variables. Declare some under "
                "[sampling.variables]."
            )
        if self.design == "adaptive":
            return batched_normals([], dimension, seed)
        points = central_composite(dimension)
        if self.samples not in (None, len(points)):
            raise InputError(
                f"samples is {self.samples}, but a central composite design in {dimension} "
                f"variables has {len(points)} points. Leave samples out."
            )
        return np.vstack([np.zeros(dimension), points])

    def medians(self) -> dict[str, float]:
        return {
            name: float(variable.marginal().from_normal(np.zeros(1))[0])
            for name, variable in self.variables.items()
        }

    def distribution(self) -> Joint:
        if not self.variables:
            if self.hinge_factors:
                return hinge_factors(self.correlation)
            if self.correlation is not None:
                raise InputError("correlation is given, but no variables. Declare them.")
            return _NO_VARIABLES
        declared = joint(self.variables, self.correlation)
        return _side_by_side(hinge_factors(), declared) if self.hinge_factors else declared


def sample_dataset(distribution: Joint, z: Floats) -> xr.Dataset:
    dims = ("sample", "variable")
    value = distribution.values(z) if distribution.names else z
    return xr.Dataset(
        {
            "z": labeled(dims, z, "independent standard normal"),
            "value": labeled(dims, value, "value, in the variable's own unit"),
        },
        coords={
            "sample": np.arange(len(z)),
            "variable": np.array(distribution.names, dtype=object),
        },
    )


def mean_parameters(samples: xr.Dataset) -> Mapping[str, float]:
    """The values of sample 0, the mean model."""
    names, values = samples["variable"].to_numpy(), samples["value"].to_numpy()[0]
    return dict(zip(names.tolist(), values.tolist(), strict=True))


def _side_by_side(first: Joint, second: Joint) -> Joint:
    """Two sets of variables, independent of each other."""
    if shared := [name for name in second.names if name in first.names]:
        raise InputError(
            f"variables: {shared[0]} is one of the hinge factors. Remove it, or set "
            "hinge_factors = false and declare all that should vary."
        )
    factors = [np.eye(len(p.names)) if p.cholesky is None else p.cholesky for p in (first, second)]
    return Joint(
        first.names + second.names, first.marginals + second.marginals, block_diag(*factors)
    )
