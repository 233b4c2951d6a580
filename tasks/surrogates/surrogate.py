"""A study's surrogates: fitted on Z, scored on rows that they have not seen, and kept as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import KFold, cross_val_predict

from sidesway.tasks.arrays import Floats
from sidesway.tasks.surrogates.base import Regressor
from sidesway.tasks.surrogates.features import Features
from sidesway.tasks.surrogates.gaussian_process import GaussianProcess
from sidesway.tasks.surrogates.gmdh import GMDH
from sidesway.tasks.surrogates.mlp import MLP
from sidesway.tasks.surrogates.response_surface import ResponseSurface
from sidesway.tasks.surrogates.training import Training

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Kind:
    """An estimator, and whether it takes the physical features or, as in the paper, Z."""

    estimator: type[Regressor]
    physical: bool = False


KINDS = {
    "rsm": Kind(ResponseSurface),
    "mlp": Kind(MLP),
    "gmdh": Kind(GMDH),
    "gp": Kind(GaussianProcess, physical=True),
    "physical_rsm": Kind(ResponseSurface, physical=True),
}
# The model "ensemble" is the mean of these.
ENSEMBLE = ("gp", "physical_rsm")


def members(model: str) -> Sequence[str]:
    return ENSEMBLE if model == "ensemble" else (model,)


@dataclass(frozen=True, eq=False)
class Member:
    """A fitted estimator, and what turns Z into its inputs."""

    estimator: Regressor
    features: Features

    def predict(self, z: Floats) -> Floats:
        return self.estimator.predict(self.features.of(z))

    def to_arrays(self) -> Arrays:
        learned = {key: value for key, value in vars(self.estimator).items() if key.endswith("_")}
        return self.features._asdict() | {key: np.asarray(v) for key, v in learned.items()}

    @classmethod
    def from_arrays(cls, kind: str, arrays: Arrays) -> "Member":
        estimator = KINDS[kind].estimator()
        # Into the instance's own dictionary, so that a stored name can reach no code.
        estimator.__dict__.update({key: v[()] for key, v in arrays.items() if key.endswith("_")})
        return cls(estimator, Features(*(arrays[name] for name in Features._fields)))


@dataclass(frozen=True, eq=False)
class Trained:
    """A member fitted to all rows, and each row's prediction by a fit that left its fold out."""

    member: Member
    held_out: Floats


def train(kind: str, target: str, training: Training, folds: int, seed: int) -> Trained:
    """Each fold starts from nothing: terms, neurons and lengths are all chosen inside it."""
    rows = training.rows(target)
    z, y = training.z[rows], training.values(target)[rows]
    features = training.physical if KINDS[kind].physical else Features.plain(np.eye(z.shape[1]))
    estimator = KINDS[kind].estimator()
    split = KFold(min(folds, len(y)), shuffle=True, random_state=seed % 2**32)
    held_out = cross_val_predict(estimator, features.of(z), y, cv=split)
    return Trained(Member(estimator.fit(features.of(z), y), features), held_out)


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A stored model of one `target`, with its cross-validated scores."""

    model: str
    target: str
    variables: tuple[str, ...]
    r_cv: float
    rmse_cv: float
    members: Sequence[Member]

    def predict(self, z: ArrayLike) -> Floats:
        """The target at independent standard normals (row, variable), like the store's `z`."""
        return predict(self.members, np.atleast_2d(np.asarray(z, dtype=float)))


def predict(members: Sequence[Member], z: Floats) -> Floats:
    return np.mean([member.predict(z) for member in members], axis=0)
